import { IntegerList } from '../../formats/xlsx/integer-list.js';
import type { SharedStrings } from '../../formats/xlsx/shared-strings.js';
import { withAttributes } from '../../formats/xlsx/tags.js';
import { editsOf } from '../../formats/xlsx/text.js';
import type { Cell } from '../../formats/xlsx/worksheet.js';
import type { Edits } from './edits.js';
import type { Part } from './package.js';
import { TextStore } from './text-store.js';

/** Cells that come to the same text go on sharing it, as far as this many texts back. */
const MOST_REMEMBERED = 4096;
/** A long value in a query, or a hash in a path. */
const TOKEN = /[?&][\w-]+=[^&\s]{20}|\/[\da-f]{32}\//i;

/**
 * Gives cells new shared strings. A string that no cell keeps is changed where it stands, so no old token stays
 * behind. Each other value becomes a copy at the end of the table.
 */
export class StringEdits {
  private readonly uses: Int32Array;
  /** For each cell that changes: its sheet, its string, where it holds that index, and its new text. */
  private readonly sheets: Part[] = [];
  private readonly indexes = new IntegerList();
  private readonly extents = new IntegerList();
  private readonly texts = new TextStore();

  constructor(private readonly strings: SharedStrings) {
    this.uses = new Int32Array(strings.count);
  }

  noteUse(index: number): void {
    this.uses[index]!++;
  }

  change(sheet: Part, { runs, sharedString: index }: Cell, text: string): void {
    this.sheets.push(sheet);
    this.indexes.push(index);
    this.extents.push(runs[0]!.start);
    this.extents.push(runs.at(-1)!.end);
    this.texts.add(text);
  }

  /** Call after the last sheet. */
  finish(part: Part, edits: Edits): void {
    const { strings, uses } = this;
    this.emptyUnusedLinks(part, edits);
    const keepers = uses.slice();
    for (let change = 0; change < this.indexes.length; change++) keepers[this.indexes.at(change)]!--;
    const recent = new Map<string, number>();
    const tableEnd = strings.extentOf(strings.count - 1).end;
    let count = strings.count;
    for (let change = 0; change < this.indexes.length; change++) {
      const index = this.indexes.at(change);
      const text = this.texts.textAt(change);
      const key = uses[index]! > 1 ? `${index} ${text}` : undefined;
      let newIndex = key === undefined ? undefined : recent.get(key);
      if (newIndex === undefined) {
        newIndex = keepers[index]!++ === 0 ? index : count++;
        if (newIndex === index) edits.add(part, editsOf(strings.runsOf(index), text));
        else edits.add(part, [{ start: tableEnd, end: tableEnd, xml: this.copyOf(index, text) }]);
        if (recent.size === MOST_REMEMBERED) recent.clear();
        if (key !== undefined) recent.set(key, newIndex);
      }
      if (newIndex === index) continue;
      const [start, end] = [this.extents.at(2 * change), this.extents.at(2 * change + 1)];
      edits.add(this.sheets[change]!, [{ start, end, xml: String(newIndex) }]);
    }
    if (count === strings.count) return;
    const root = strings.rootTag!;
    edits.add(part, [{ ...root, xml: withAttributes(root.xml, { uniqueCount: String(count) }) }]);
  }

  /** Some libraries never remove a string, so the table can hold links that were signed long ago. */
  private emptyUnusedLinks(part: Part, edits: Edits): void {
    const { strings, uses } = this;
    for (let index = uses.indexOf(0); index >= 0; index = uses.indexOf(0, index + 1)) {
      if (TOKEN.test(strings.textAt(index))) edits.add(part, editsOf(strings.runsOf(index), ''));
    }
  }

  private copyOf(index: number, text: string): string {
    const { strings } = this;
    const item = strings.extentOf(index);
    let [copy, copied] = ['', item.start];
    for (const { start, end, xml } of editsOf(strings.runsOf(index), text)) {
      copy += strings.xml.toString('utf8', copied, start) + xml;
      copied = end;
    }
    return copy + strings.xml.toString('utf8', copied, item.end);
  }
}
