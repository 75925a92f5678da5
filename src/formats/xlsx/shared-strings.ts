import { LinksealError, quote } from '../../errors.js';
import { LIMITS, limitExceeded } from '../../limits.js';
import { grammarOf, PartReader, requireFewItems } from './part-reader.js';
import type { Tag } from './tags.js';
import { type Run, requireShortText, runAt, textOf } from './text.js';

/** A `t` in `rPh` is a reading aid for Japanese, and no part of the text. */
const GRAMMAR = grammarOf('sst', { sst: ['si'], si: ['t', 'r'], r: ['t'] }, ['t']);
const WORTH_CACHING = 1024;

/** The table of strings that cells refer to by index. It stays in memory as bytes, and is decoded on demand. */
export class SharedStrings extends PartReader {
  readonly xml: Buffer;
  rootTag: Tag | undefined;
  /** The start and end of each item, and of each run. */
  private readonly items: number[] = [];
  private readonly runs: number[] = [];
  /** Where each item's runs begin in `runs`. */
  private readonly firstRuns: number[] = [];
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
      this.items.push(this.tagStart);
      requireFewItems(this.firstRuns.push(this.runs.length));
    }
  }

  protected override close(role: string): void {
    if (role === 'si') this.items.push(this.tagEnd);
    else if (role === 't' && this.runStart < this.tagStart) {
      requireFewItems(this.runs.push(this.runStart, this.tagStart) / 4);
    }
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
    const end = index + 1 < firstRuns.length ? firstRuns[index + 1]! : runs.length;
    const found: Run[] = [];
    for (let at = firstRuns[index]!; at < end; at += 2) found.push(runAt(runs[at]!, runs[at + 1]!, 0, 0, this.xml));
    return found;
  }

  extentOf(index: number): { start: number; end: number } {
    return { start: this.items[2 * index]!, end: this.items[2 * index + 1]! };
  }
}
