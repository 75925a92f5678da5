import { CR, FIRST_NON_ASCII, LF, SPACE } from '../kernel/ascii.js';
import { ByteSet } from '../kernel/byte-set.js';
import { bytes, input, textAt } from '../kernel/memory.js';
import { dropPadding, skipPadding } from '../text/padding.js';
import { RecordScanner } from './record-scanner.js';
import type { LinkSink, ScanContext } from './scanner.js';

const LINE_ENDS = new ByteSet(/[\r\n]/);

/** From an address up to another. */
export type Range = readonly [from: number, to: number];

/** For formats with one item a line. Lines end in LF, CRLF or CR. */
export abstract class LineScanner extends RecordScanner {
  protected line = 1;
  /** The last line, if no line end follows it. */
  protected unterminatedLine = '';
  /** The line last asked about, and its token-free ranges that lie ahead, last first. */
  private asked: { readonly lineStart: number; readonly ranges: Range[] } | undefined;
  private isAfterCarriageReturn = false;

  constructor(protected readonly context: ScanContext) {
    super();
  }

  /** Reads a line that is not blank, without its padding. */
  protected abstract readLine(start: number, end: number, sink: LinkSink): void;

  /** Reads many lines at once, where the format has a quick way to, and returns their end. */
  protected readRun(at: number, _to: number, _sink: LinkSink): number {
    return at;
  }

  /** The parts of a line in which a URL is known to need no token, in order. */
  protected abstract tokenFreeRanges(start: number, end: number): Range[];

  protected needsNoToken(lineStart: number, at: number): boolean {
    if (this.asked?.lineStart !== lineStart) {
      const end = LINE_ENDS.find(at, input.end);
      const start = skipPadding(lineStart, end, this.context.charset);
      this.asked = { lineStart, ranges: this.tokenFreeRanges(start, end).reverse() };
    }
    const { ranges } = this.asked;
    while (ranges.length > 0 && ranges.at(-1)![1] <= at) ranges.pop();
    return ranges.length > 0 && ranges.at(-1)![0] <= at;
  }

  protected scan(from: number, to: number, isLast: boolean, sink: LinkSink): number {
    this.asked = undefined;
    let at = this.isAfterCarriageReturn && bytes[from] === LF ? from + 1 : from;
    while (at < to && !sink.isFull) {
      const afterRun = this.readRun(at, to, sink);
      if (afterRun > at) {
        at = afterRun;
        continue;
      }
      const end = LINE_ENDS.find(at, to);
      if (end === to && !isLast) break;
      if (end === to) this.unterminatedLine = textAt(skipPadding(at, end, this.context.charset), end);
      if (isVisible(bytes[at]!) && isVisible(bytes[end - 1]!)) this.readLine(at, end, sink);
      else this.readPaddedLine(at, end, sink);
      this.line++;
      at = end + 1 < to && bytes[end] === CR && bytes[end + 1] === LF ? end + 2 : Math.min(end + 1, to);
    }
    if (at > from) this.isAfterCarriageReturn = bytes[at - 1] === CR;
    return at;
  }

  private readPaddedLine(from: number, to: number, sink: LinkSink): void {
    const start = skipPadding(from, to, this.context.charset);
    if (start < to) this.readLine(start, dropPadding(start, to, this.context.charset), sink);
  }
}

function isVisible(byte: number): boolean {
  return byte > SPACE && byte < FIRST_NON_ASCII;
}
