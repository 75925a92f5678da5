import { CR, FIRST_NON_ASCII, LF, SPACE } from '../kernel/ascii.js';
import { ByteSet } from '../kernel/byte-set.js';
import { LINE_RUN } from '../kernel/layout.js';
import { LineRun, type LineSyntax } from '../kernel/line-layout.js';
import { bytes, input, kernel, textAt } from '../kernel/memory.js';
import { structAt } from '../kernel/struct.js';
import type { Kind } from '../links/kind.js';
import { dropPadding, paddingBytes, skipPadding } from '../text/padding.js';
import { RecordScanner } from './record-scanner.js';
import type { LinkSink, RunReader, ScanContext } from './scanner.js';

const LINE_ENDS = new ByteSet(/[\r\n]/);
const SHORTEST_GOOD_RUN = 3;
const LONGEST_WAIT = 64;

export const lineRun: LineRun = structAt(LINE_RUN, LineRun);

/** Tells the kernel where a run begins. `kind` is that of a link with a line of its own. */
export function startLineRun(at: number, line: number, kind: Kind, playback = 0): void {
  lineRun.at = at;
  lineRun.line = line;
  lineRun.kind = kind;
  lineRun.paddingBytes = paddingBytes.address();
  lineRun.playback = playback;
  lineRun.ttlStart = lineRun.ttlEnd = 0;
}

/** From an address up to another. */
export type Range = readonly [from: number, to: number];

/** For formats with one item a line. Lines end in LF, CRLF or CR. */
export abstract class LineScanner extends RecordScanner implements RunReader {
  protected line = 1;
  /** How many links the kernel has read in runs. */
  protected linksInRuns = 0;
  /** The last line, if no line end follows it. */
  protected unterminatedLine = '';
  /** The line last asked about, and its token-free ranges that lie ahead, last first. */
  private asked: { readonly lineStart: number; readonly ranges: Range[] } | undefined;
  private isAfterCarriageReturn = false;
  private poorRuns = 0;
  private linesBeforeRun = 0;

  constructor(protected readonly context: ScanContext) {
    super();
  }

  /** Reads a line that is not blank, without its padding. */
  protected abstract readLine(start: number, end: number, sink: LinkSink): void;

  /** Reads the ordinary lines from `at` on with `takeRun`, unless what came before forbids it. Returns their end. */
  protected abstract readRun(at: number, sink: LinkSink): number;

  protected takeRun(at: number, syntax: LineSyntax, kind: Kind, sink: LinkSink, playback = 0): number {
    startLineRun(at, this.line, kind, playback);
    lineRun.syntax = syntax;
    lineRun.isLiteral = Number(this.context.literalPaths);
    sink.takeRun(this);
    this.line = lineRun.line;
    return lineRun.at;
  }

  addLinks(baseId: number, first: number): number {
    const count = kernel.readLines(input.end, baseId, first);
    this.linksInRuns += count - first;
    return count;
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
      if (this.linesBeforeRun-- === 0) at = this.tryRun(at, sink);
      if (at === to || sink.isFull) break;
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

  /** Where hardly a line is ordinary, each try is wasted, so the wait for the next one grows. */
  private tryRun(at: number, sink: LinkSink): number {
    const { line } = this;
    const end = this.readRun(at, sink);
    this.poorRuns = this.line - line < SHORTEST_GOOD_RUN ? this.poorRuns + 1 : 0;
    this.linesBeforeRun = Math.min(this.poorRuns >> 4, LONGEST_WAIT);
    return end;
  }

  private readPaddedLine(from: number, to: number, sink: LinkSink): void {
    const start = skipPadding(from, to, this.context.charset);
    if (start < to) this.readLine(start, dropPadding(start, to, this.context.charset), sink);
  }
}

function isVisible(byte: number): boolean {
  return byte > SPACE && byte < FIRST_NON_ASCII;
}
