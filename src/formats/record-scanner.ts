import { CR, LF } from '../kernel/ascii.js';
import { bytes, input } from '../kernel/memory.js';
import { LIMITS, limitExceeded } from '../limits.js';
import { Backlog, NO_BYTES } from '../text/backlog.js';
import type { LinkSink, Scanner } from './scanner.js';

const WINDOW = 128 * 1024;
/** Room for the longest record and the byte that ends it. */
const LARGEST_WINDOW = LIMITS['line length'] + 1;
const CHEAP_TO_RESCAN = 256;

/** For formats made of lines or rows: carries an unfinished record over to the next chunk. */
export abstract class RecordScanner implements Scanner {
  private readonly carried = new Backlog();
  private chunk = NO_BYTES;
  private isLast = false;
  /** How many bytes held no whole record. Waiting for twice as many keeps rescanning linear. */
  private stalledOn = 0;
  /** How far the lines of the last block have been counted. */
  private readonly counted = { at: 0, lineStart: 0, line: 1 };
  private endsInCarriageReturn = false;

  /** Reports the links of the whole records from `from` on, and returns the end of the last. */
  protected abstract scan(from: number, to: number, isLast: boolean, sink: LinkSink): number;
  /** The line on which the next record starts. */
  protected abstract readonly line: number;

  /** Whether the URL at `at`, on the line that starts at `lineStart`, is known to need no token. */
  protected abstract needsNoToken(lineStart: number, at: number): boolean;

  push(chunk: Buffer, isLast: boolean): void {
    this.chunk = chunk;
    this.isLast = isLast;
  }

  next(sink: LinkSink): boolean {
    while (this.isWorthScanning()) {
      const size = this.load(Math.min(Math.max(WINDOW, this.stalledOn * 2), LARGEST_WINDOW));
      const isAll = size === this.carried.length + this.chunk.length;
      this.counted.at = this.counted.lineStart =
        input.start + Number(this.endsInCarriageReturn && bytes[input.start] === LF);
      this.counted.line = this.line;
      input.end = this.scan(input.start, input.end, this.isLast && isAll, sink);
      this.stalledOn = input.length > 0 ? 0 : size;
      if (input.length > 0) return this.consume(input.length);
      if (size === LARGEST_WINDOW) {
        throw limitExceeded('line length', 'check that the file has line ends', { line: this.line });
      }
      if (isAll) break;
    }
    if (this.chunk.length > 0) this.carried.append(this.chunk);
    this.chunk = NO_BYTES;
    return false;
  }

  finish(_sink: LinkSink): void {}

  lineOfStrayUrl(at: number): number | undefined {
    const { counted } = this;
    for (; counted.at < at; counted.at++) {
      const byte = bytes[counted.at];
      if (byte !== LF && (byte !== CR || bytes[counted.at + 1] === LF)) continue;
      counted.line++;
      counted.lineStart = counted.at + 1;
    }
    return this.needsNoToken(counted.lineStart, at) ? undefined : counted.line;
  }

  private isWorthScanning(): boolean {
    const available = this.carried.length + this.chunk.length;
    if (available === 0) return false;
    return this.isLast || this.stalledOn < CHEAP_TO_RESCAN || available >= Math.min(this.stalledOn * 2, LARGEST_WINDOW);
  }

  private load(size: number): number {
    input.clear();
    if (this.carried.length > 0) input.putBytes(this.carried.view().subarray(0, size));
    const room = size - input.length;
    input.putBytes(this.chunk.length > room ? this.chunk.subarray(0, room) : this.chunk);
    return input.length;
  }

  private consume(count: number): true {
    this.endsInCarriageReturn = bytes[input.end - 1] === CR;
    const fromCarried = Math.min(count, this.carried.length);
    this.carried.drop(fromCarried);
    this.chunk = count - fromCarried < this.chunk.length ? this.chunk.subarray(count - fromCarried) : NO_BYTES;
    return true;
  }
}
