import { LinksealError } from '../../errors.js';
import { CR, FIRST_NON_ASCII, LF, QUOTE, SPACE } from '../../kernel/ascii.js';
import { type ByteSet, IndexedByteSet } from '../../kernel/byte-set.js';
import { bytes, Constant, textAt, viewOf } from '../../kernel/memory.js';
import { LIMITS, limitExceeded } from '../../limits.js';
import type { Charset } from '../../text/charset.js';
import { dropPadding, isSecondByte, skipPadding } from '../../text/padding.js';

export const DELIMITERS: readonly string[] = [',', '\t', ';', '|', '^', '~'];
export const INCOMPLETE = -1;

const CELL_ENDS = new Map(
  DELIMITERS.map((delimiter) => [delimiter, new IndexedByteSet(new RegExp(`[\r\n${delimiter}]`))]),
);
const QUOTES_AND_LINE_ENDS = new IndexedByteSet(/["\r\n]/);
const BYTE_ORDER_MARK = new Constant('\xef\xbb\xbf');
const LONGEST_CELL = LIMITS['cell length'];
const BAR = 0x7c;
const UNQUOTED = 0;

/** Cuts rows into cells (RFC 4180), allowing padding around quotes and a bare quote inside a cell. */
export class RowReader {
  /** The line on which the next row starts, and the one on which this row did. */
  nextLine = 1;
  line = 1;
  cellCount = 0;

  /** The cell chosen by `select`: all of it, and its content without quotes or padding. */
  cellStart = 0;
  cellEnd = 0;
  start = 0;
  end = 0;
  isQuoted = false;

  private readonly delimiter: number;
  private readonly cellEnds: ByteSet;
  private rowStart = 0;
  /** For each cell: its opening quote, its closing quote, and its end. */
  private bounds = new Int32Array(3 * 16);
  private innerLines = 0;
  private isAfterCarriageReturn = false;

  constructor(
    delimiter: string,
    private readonly charset: Charset,
  ) {
    this.delimiter = delimiter.charCodeAt(0);
    this.cellEnds = CELL_ENDS.get(delimiter)!;
  }

  /** Reads the row at `from` and returns where the next starts, or INCOMPLETE. */
  read(from: number, to: number, isLast: boolean): number {
    this.cellCount = 0;
    if (this.isAfterCarriageReturn && bytes[from] === LF) {
      this.isAfterCarriageReturn = false;
      return from + 1;
    }
    this.rowStart = from;
    this.innerLines = 0;
    let end = from - 1;
    do {
      end = this.readCell(end + 1, to, isLast);
      if (end === INCOMPLETE) return INCOMPLETE;
    } while (end < to && bytes[end] === this.delimiter);

    this.line = this.nextLine;
    this.nextLine += this.innerLines + 1;
    this.isAfterCarriageReturn = end < to && bytes[end] === CR;
    return Math.min(end + 1, to);
  }

  private readCell(from: number, to: number, isLast: boolean): number {
    const line = this.nextLine + this.innerLines;
    let opening = openingQuote(from, to);
    const closing = opening === UNQUOTED ? from - 1 : this.closingQuote(opening, to);
    let end = this.cellEnds.find(closing + 1, to);
    if (this.delimiter === BAR) end = this.skipSecondBytes(from, end, to);

    if (end - from > LONGEST_CELL) throw limitExceeded('cell length', 'look for a quote that is not closed', { line });
    if (end === to && !isLast) return INCOMPLETE;
    if (closing === to) throw unclosedQuote(line);
    if (opening !== UNQUOTED && skipPadding(closing + 1, end, this.charset) < end) {
      // A title such as `"Go" again` is harmless, but a lost quote can swallow the links up to the next one.
      if (/[\r\n]|:\/\//.test(textAt(from, end))) throw unclosedQuote(line);
      opening = UNQUOTED;
    }
    this.addCell(opening, closing, end);
    return end;
  }

  private closingQuote(opening: number, to: number): number {
    for (let at = opening + 1; ; at++) {
      at = QUOTES_AND_LINE_ENDS.find(at, to);
      if (at === to) return to;
      if (bytes[at] !== QUOTE) this.innerLines += Number(bytes[at] === CR || bytes[at - 1] !== CR);
      else if (at + 1 < to && bytes[at + 1] === QUOTE) at++;
      else return at;
    }
  }

  private skipSecondBytes(from: number, firstEnd: number, to: number): number {
    let end = firstEnd;
    while (end < to && bytes[end] === BAR && isSecondByte(from, end, this.charset))
      end = this.cellEnds.find(end + 1, to);
    return end;
  }

  private addCell(opening: number, closing: number, end: number): void {
    const at = 3 * this.cellCount++;
    if (at === this.bounds.length) this.grow();
    this.bounds[at] = opening;
    this.bounds[at + 1] = closing;
    this.bounds[at + 2] = end;
  }

  private grow(): void {
    const most = LIMITS['cells in a row'];
    if (this.cellCount > most) throw limitExceeded('cells in a row', 'check the line ends', { line: this.nextLine });
    const bounds = new Int32Array(Math.min(this.bounds.length * 2, 3 * most));
    bounds.set(this.bounds);
    this.bounds = bounds;
  }

  /** The first byte inside a cell's quotes, or of the cell: a cheap way to rule it out. */
  firstByte(index: number): number {
    const opening = this.bounds[3 * index]!;
    return bytes[opening === UNQUOTED ? this.startOf(index) : opening + 1]!;
  }

  select(index: number): void {
    const opening = this.bounds[3 * index]!;
    this.cellStart = this.startOf(index);
    this.cellEnd = this.bounds[3 * index + 2]!;
    this.isQuoted = opening !== UNQUOTED;
    const end = this.isQuoted ? this.bounds[3 * index + 1]! : this.cellEnd;
    this.start = skipPadding(this.isQuoted ? opening + 1 : this.cellStart, end, this.charset);
    this.end = dropPadding(this.start, end, this.charset);
  }

  /** The selected cell's content, for comparing and showing. */
  text(): string {
    const text = this.charset.decodeLoosely(viewOf(this.start, this.end));
    return this.isQuoted ? text.replaceAll('""', '"') : text;
  }

  private startOf(index: number): number {
    return index === 0 ? this.rowStart : this.bounds[3 * index - 1]! + 1;
  }
}

function openingQuote(from: number, to: number): number {
  let at = bytes[from]! >= FIRST_NON_ASCII && BYTE_ORDER_MARK.begins(from, to) ? from + BYTE_ORDER_MARK.length : from;
  while (at < to && bytes[at] === SPACE) at++;
  return at < to && bytes[at] === QUOTE ? at : UNQUOTED;
}

function unclosedQuote(line: number): LinksealError {
  const remedy = 'close it, and write a quote inside a cell as two';
  return new LinksealError('syntax', `the quote that opens a cell here is not closed; ${remedy}`, { line });
}
