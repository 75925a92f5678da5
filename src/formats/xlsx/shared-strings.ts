import { LinksealError, quote } from '../../errors.js';
import { LIMITS, limitExceeded } from '../../limits.js';
import { IntegerList } from './integer-list.js';
import { grammarOf, PartReader, requireFewItems } from './part-reader.js';
import type { Tag } from './tags.js';
import { type Run, requireShortText, runAt, textOf } from './text.js';

/** A `t` in `rPh` is a reading aid for Japanese, and no part of the text. */
const GRAMMAR = grammarOf('sst', { sst: ['si'], si: ['t', 'r'], r: ['t'] }, ['t']);
const USUAL_ITEM = /<si><t(?: xml:space="preserve")?>[^<]+<\/t><\/si>/y;
const WORTH_CACHING = 1024;

/** The table of strings that cells refer to by index. It stays in memory as bytes, and is decoded on demand. */
export class SharedStrings extends PartReader {
  readonly xml: Buffer;
  rootTag: Tag | undefined;
  /** The start and end of each item, and of each run. */
  private readonly items = new IntegerList();
  private readonly runs = new IntegerList();
  /** Where each item's runs begin in `runs`. */
  private readonly firstRuns = new IntegerList();
  private readonly longTexts = new Map<number, string>();
  private filled = 0;
  private runStart = 0;

  constructor(size: number) {
    super(GRAMMAR);
    if (size > LIMITS['shared strings size']) {
      throw limitExceeded('shared strings size', 'split the workbook, or save it as CSV');
    }
    this.xml = Buffer.allocUnsafe(size);
  }

  get count(): number {
    return this.firstRuns.length;
  }

  override write(chunk: Buffer, isLast: boolean): void {
    this.filled += chunk.copy(this.xml, this.filled);
    super.write(chunk, isLast);
  }

  protected open(role: string): void {
    if (role === 't') this.runStart = this.tagEnd;
    else if (role === 'sst') this.rootTag = this.tag();
    else if (role === 'si') {
      this.addItem(this.tagStart);
    }
  }

  protected override close(role: string): void {
    if (role === 'si') this.items.push(this.tagEnd);
    else if (role === 't' && this.runStart < this.tagStart) {
      this.addRun(this.runStart, this.tagStart);
    }
  }

  protected override readUsual(parent: string, xml: string, from: number): number {
    let at = from;
    for (USUAL_ITEM.lastIndex = at; parent === 'sst' && USUAL_ITEM.test(xml); at = USUAL_ITEM.lastIndex) {
      const end = this.offsetOf(USUAL_ITEM.lastIndex);
      this.addItem(this.offsetOf(at));
      this.items.push(end);
      this.addRun(this.offsetOf(xml.indexOf('>', at + '<si>'.length) + 1), end - '</t></si>'.length);
    }
    return at;
  }

  private addItem(start: number): void {
    this.items.push(start);
    this.firstRuns.push(this.runs.length);
    requireFewItems(this.count);
  }

  private addRun(start: number, end: number): void {
    this.runs.push(start);
    this.runs.push(end);
  }

  indexFrom(stored: string): number {
    const index = Number(stored);
    if (Number.isInteger(index) && index >= 0 && index < this.count) return index;
    throw new LinksealError('syntax', `a cell refers to the shared string ${quote(stored)}, which is not there`);
  }

  textAt(index: number): string {
    const { start, end } = this.extentOf(index);
    const isLong = end - start > WORTH_CACHING;
    const text = (isLong ? this.longTexts.get(index) : undefined) ?? textOf(this.runsOf(index));
    requireShortText(text.length);
    if (isLong) this.longTexts.set(index, text);
    return text;
  }

  runsOf(index: number): Run[] {
    const { runs, firstRuns } = this;
    const end = index + 1 < firstRuns.length ? firstRuns.at(index + 1) : runs.length;
    const first = firstRuns.at(index);
    if (end === first + 2) return [runAt(runs.at(first), runs.at(first + 1), 0, 0, this.xml)];
    const found: Run[] = [];
    for (let at = first; at < end; at += 2) found.push(runAt(runs.at(at), runs.at(at + 1), 0, 0, this.xml));
    return found;
  }

  extentOf(index: number): { start: number; end: number } {
    return { start: this.items.at(2 * index), end: this.items.at(2 * index + 1) };
  }
}
