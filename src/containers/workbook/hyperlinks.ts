import { isUrl } from '../../formats/csv/headings.js';
import { requireFewItems } from '../../formats/xlsx/part-reader.js';
import { cellName, type Range, rangeName } from '../../formats/xlsx/references.js';
import type { Relationship } from '../../formats/xlsx/relationships.js';
import { selfClosed, withAttributes } from '../../formats/xlsx/tags.js';
import type { Hyperlink, Row } from '../../formats/xlsx/worksheet.js';
import type { SheetChecksum } from './checksum.js';
import type { WorkbookContext } from './context.js';
import type { Link } from './link-list.js';
import type { Part } from './package.js';

type AddLink = (text: string, range: Range) => Link | undefined;

/** The rows of a hyperlink, from `firstRow` on, that have one lifetime. */
interface Stretch {
  readonly firstRow: number;
  readonly lifetime: string;
  readonly target: Link | undefined;
  readonly display: Link | undefined;
  readonly tooltip: Link | undefined;
}

interface Entry {
  readonly hyperlink: Hyperlink;
  readonly target: string;
  readonly stretches: Stretch[];
}

/**
 * A sheet's hyperlinks, whose URLs are in its relationships. One that spans rows with different lifetimes is split,
 * and a relationship is copied if its users come to differ.
 */
export class Hyperlinks {
  /** By first row. */
  private readonly entries: readonly Entry[];
  private next = 0;
  private lastRow = 0;
  /** Those on the current row. */
  private current: Entry[] = [];
  private readonly firstUrls = new Map<string, string>();

  constructor(
    hyperlinks: readonly Hyperlink[],
    private readonly relationships: ReadonlyMap<string, Relationship>,
    private readonly context: WorkbookContext,
  ) {
    this.entries = hyperlinks
      .map((hyperlink) => ({ hyperlink, target: relationships.get(hyperlink.id)?.target ?? '', stretches: [] }))
      .sort((a, b) => a.hyperlink.range.firstRow - b.hyperlink.range.firstRow);
    for (const { hyperlink, target } of this.entries.slice(0, 10_000)) {
      if (isUrl(target)) this.firstUrls.set(cellName(hyperlink.range.firstRow, hyperlink.range.firstColumn), target);
    }
  }

  get isEmpty(): boolean {
    return this.firstUrls.size === 0;
  }

  /** Only for the head of the sheet. A heading may lead to a page of help, which is no reason to pass it over. */
  urlAt(row: number, column: number): string | undefined {
    const url = this.firstUrls.get(cellName(row, column));
    return url !== undefined && row > 1 && !this.context.job.hosts.isForeign(url) ? url : undefined;
  }

  /** Only for the current row. */
  covers(row: number, column: number): boolean {
    return this.current.some(
      ({ hyperlink: { range } }) => range.firstRow <= row && range.firstColumn <= column && column <= range.lastColumn,
    );
  }

  enterRow({ number, cells }: Row, lifetime: string, add: AddLink): void {
    const { entries } = this;
    // Rows out of order could not be given ranges.
    if (entries.length === 0 || number <= this.lastRow) return;
    this.lastRow = number;
    this.current = this.current.filter(({ hyperlink }) => hyperlink.range.lastRow >= number);
    for (; this.next < entries.length && entries[this.next]!.hyperlink.range.firstRow <= number; this.next++) {
      if (entries[this.next]!.hyperlink.range.lastRow >= number) this.current.push(entries[this.next]!);
    }
    this.context.budget.spend(4 * this.current.length * cells.length);
    for (const entry of this.current) {
      if (entry.stretches.at(-1)?.lifetime !== lifetime) this.addStretch(entry, number, lifetime, add);
    }
  }

  /** Adds those that stand on empty rows, and has URLs that no cell leads to searched for missed links. */
  finish(add: AddLink): void {
    for (const entry of this.entries) if (entry.stretches.length === 0) this.addStretch(entry, 0, '', add);
    const used = new Set(this.entries.map(({ hyperlink }) => hyperlink.id));
    for (const { id, target } of this.relationships.values()) {
      if (!used.has(id) && isUrl(target)) this.context.links.add('text', target, 0, 0);
    }
  }

  /** Call once the links have their results. */
  write(sheet: Part, relationshipsPart: Part, checksum: SheetChecksum): void {
    const idFor = this.idAllocator(relationshipsPart);
    for (const { hyperlink, target, stretches } of this.entries) {
      const { tag, range } = hyperlink;
      const isSplit = stretches.some((it) =>
        [it.target, it.display, it.tooltip].some((link) => link && link.result !== link.text),
      );
      const tags = (isSplit ? stretches : stretches.slice(0, 1)).map((stretch, index, { length }) => {
        const isLast = index === length - 1;
        const lastRow = isLast ? range.lastRow : stretches[index + 1]!.firstRow - 1;
        const shown = {
          range: { ...range, firstRow: stretch.firstRow, lastRow },
          display: stretch.display?.result ?? hyperlink.display,
          tooltip: stretch.tooltip?.result ?? hyperlink.tooltip,
        };
        const newTarget = stretch.target?.result ?? target;
        checksum.addHyperlink(shown, newTarget);
        const id = idFor(hyperlink.id, newTarget);
        const xml = withAttributes(tag.xml, {
          ref: length > 1 ? rangeName(shown.range) : undefined,
          id: ifChanged(hyperlink.id, id),
          display: ifChanged(hyperlink.display, shown.display),
          tooltip: ifChanged(hyperlink.tooltip, shown.tooltip),
          uid: isLast ? undefined : null,
        });
        return isLast ? xml : selfClosed(xml);
      });
      const xml = tags.join('');
      if (xml !== tag.xml) this.context.edits.add(sheet, [{ ...tag, xml }]);
    }
  }

  private addStretch({ hyperlink, target, stretches }: Entry, row: number, lifetime: string, add: AddLink): void {
    const firstRow = stretches.length === 0 ? hyperlink.range.firstRow : row;
    const range = { ...hyperlink.range, firstRow };
    const link = add(target, range);
    const linkOf = (text: string | undefined): Link | undefined =>
      text === undefined ? undefined : text === target ? link : add(text, range);
    this.context.budget.spend(hyperlink.tag.xml.length + (this.relationships.get(hyperlink.id)?.tag.xml.length ?? 0));
    const [display, tooltip] = [linkOf(hyperlink.display), linkOf(hyperlink.tooltip)];
    requireFewItems(stretches.push({ firstRow, lifetime, target: link, display, tooltip }));
  }

  /** The first user of a relationship decides its target. Each other target gets a copy. */
  private idAllocator(part: Part): (id: string, target: string) => string {
    const { relationships } = this;
    const claimed = new Map<string, string>();
    const copies = new Map<string, string>();
    let serial = relationships.size;
    return (id, target) => {
      const relationship = relationships.get(id);
      if (!relationship || claimed.get(id) === target) return id;
      const { tag } = relationship;
      if (!claimed.has(id)) {
        claimed.set(id, target);
        if (target === relationship.target) return id;
        this.context.edits.add(part, [{ ...tag, xml: withAttributes(tag.xml, { Target: target }) }]);
        return id;
      }
      const key = `${id} ${target}`;
      if (copies.has(key)) return copies.get(key)!;
      do serial++;
      while (relationships.has(`rId${serial}`));
      copies.set(key, `rId${serial}`);
      const xml = selfClosed(withAttributes(tag.xml, { Id: `rId${serial}`, Target: target }));
      this.context.edits.add(part, [{ start: tag.start, end: tag.start, xml }]);
      return `rId${serial}`;
    };
  }
}

function ifChanged(before: string | undefined, after: string | undefined): string | undefined {
  return before === after ? undefined : after;
}
