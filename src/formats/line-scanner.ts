import { CR, FIRST_NON_ASCII, LF, SPACE } from '../kernel/ascii.js';
import { ByteSet } from '../kernel/byte-set.js';
import { bytes } from '../kernel/memory.js';
import { dropPadding, skipPadding } from '../text/padding.js';
import { RecordScanner } from './record-scanner.js';
import type { LinkSink, ScanContext } from './scanner.js';

const LINE_ENDS = new ByteSet(/[\r\n]/);

/** For formats with one item a line. Lines end in LF, CRLF or CR. */
export abstract class LineScanner extends RecordScanner {
  protected line = 1;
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

  protected needsNoToken(_lineStart: number, _at: number): boolean {
    return false;
  }

  protected scan(from: number, to: number, isLast: boolean, sink: LinkSink): number {
    let at = this.isAfterCarriageReturn && bytes[from] === LF ? from + 1 : from;
    while (at < to && !sink.isFull) {
      const afterRun = this.readRun(at, to, sink);
      if (afterRun > at) {
        at = afterRun;
        continue;
      }
      const end = LINE_ENDS.find(at, to);
      if (end === to && !isLast) break;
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
