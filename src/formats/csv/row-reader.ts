import { LinksealError } from '../../errors.js';
import { BAR, CR, LF } from '../../kernel/ascii.js';
import { Cell, CellRun, LONGEST_CELL, MOST_CELLS, UNQUOTED } from '../../kernel/csv-layout.js';
import { bytes, kernel, Region, textAt, viewOf, words } from '../../kernel/memory.js';
import { structAt, wordsIn } from '../../kernel/struct.js';
import { limitExceeded } from '../../limits.js';
import type { Charset } from '../../text/charset.js';
import { dropPadding, skipPadding } from '../../text/padding.js';

export const INCOMPLETE = -1;

const { readCells } = kernel;
const CELL_WORDS = wordsIn(Cell);
// The words of a Cell.
const [OPENING, CLOSING, END] = [0, 1, 2];
const RUN_SIZE = 4 * (wordsIn(CellRun) + CELL_WORDS * (MOST_CELLS + 1));
/** A row lasts until the next is read into the same place. The sweep reads rows while the scanner is inside one. */
const PLACES = ['scanner', 'sweep'] as const;
const runs = new Region(PLACES.length * RUN_SIZE);
const cellRuns = PLACES.map((_, place) => structAt(runs.start + place * RUN_SIZE, CellRun));

/** Reads rows one by one. kernel/assembly/cells.ts cuts them into cells. */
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
  private readonly address: number;
  private readonly run: CellRun;
  private readonly firstWord: number;
  private rowStart = 0;
  private isAfterCarriageReturn = false;

  constructor(
    delimiter: string,
    private readonly charset: Charset,
    place: (typeof PLACES)[number] = 'scanner',
  ) {
    this.delimiter = delimiter.charCodeAt(0);
    this.address = runs.start + PLACES.indexOf(place) * RUN_SIZE;
    this.run = cellRuns[PLACES.indexOf(place)]!;
    this.firstWord = this.address / 4 + wordsIn(CellRun);
  }

  /** In GBK and its like, the second byte of a character can be a `|`. */
  get hasFalseBars(): boolean {
    return this.delimiter === BAR && this.charset.isDoubleByte;
  }

  /** Whether the LF of the last row's CRLF stands here. */
  isInsideLineEnd(at: number): boolean {
    return this.isAfterCarriageReturn && bytes[at] === LF;
  }

  /** Whole rows have been read elsewhere, up to this line. */
  skipTo(line: number): void {
    this.nextLine = line;
    this.isAfterCarriageReturn = false;
  }

  /** Reads the row at `from` and returns where the next starts, or INCOMPLETE. */
  read(from: number, to: number, isLast: boolean): number {
    const { run } = this;
    this.cellCount = 0;
    if (this.isInsideLineEnd(from)) {
      this.isAfterCarriageReturn = false;
      return from + 1;
    }
    this.rowStart = from;
    run.count = run.innerLines = 0;
    const hasFalseBars = Number(this.hasFalseBars);
    let end = from - 1;
    do {
      end = readCells(this.address, end + 1, to, this.delimiter, hasFalseBars);
      if (run.isLastDoubtful && !this.isWhole(run.count - 1, to, isLast)) return INCOMPLETE;
    } while (end < to && bytes[end] === this.delimiter);

    this.cellCount = run.count;
    this.line = this.nextLine;
    this.nextLine += run.innerLines + 1;
    this.isAfterCarriageReturn = end < to && bytes[end] === CR;
    return Math.min(end + 1, to);
  }

  /** Whether a doubtful cell ends in this block. Throws if it is faulty. */
  private isWhole(index: number, to: number, isLast: boolean): boolean {
    const line = this.nextLine + this.run.linesBeforeLast;
    const [from, closing, end] = [this.startOf(index), this.boundOf(index, CLOSING), this.boundOf(index, END)];
    if (end - from > LONGEST_CELL) throw limitExceeded('cell length', 'look for a quote that is not closed', { line });
    if (end === to && !isLast) return false;
    if (closing === to) throw unclosedQuote(line);
    if (this.boundOf(index, OPENING) !== UNQUOTED && skipPadding(closing + 1, end, this.charset) < end) {
      // A title such as `"Go" again` is harmless, but a lost quote can swallow the links up to the next one.
      if (/[\r\n]|:\/\//.test(textAt(from, end))) throw unclosedQuote(line);
      words[this.firstWord + index * CELL_WORDS + OPENING] = UNQUOTED;
    }
    if (index === MOST_CELLS) throw limitExceeded('cells in a row', 'check the line ends', { line: this.nextLine });
    return true;
  }

  private boundOf(index: number, word: number): number {
    return words[this.firstWord + index * CELL_WORDS + word]!;
  }

  /** The first byte inside a cell's quotes, or of the cell: a cheap way to rule it out. */
  firstByte(index: number): number {
    const opening = this.boundOf(index, OPENING);
    return bytes[opening === UNQUOTED ? this.startOf(index) : opening + 1]!;
  }

  select(index: number): void {
    const opening = this.boundOf(index, OPENING);
    this.cellStart = this.startOf(index);
    this.cellEnd = this.boundOf(index, END);
    this.isQuoted = opening !== UNQUOTED;
    const end = this.isQuoted ? this.boundOf(index, CLOSING) : this.cellEnd;
    this.start = skipPadding(this.isQuoted ? opening + 1 : this.cellStart, end, this.charset);
    this.end = dropPadding(this.start, end, this.charset);
  }

  /** The selected cell's content, for comparing and showing. */
  text(): string {
    const text = this.charset.decodeLoosely(viewOf(this.start, this.end));
    return this.isQuoted ? text.replaceAll('""', '"') : text;
  }

  private startOf(index: number): number {
    return index === 0 ? this.rowStart : this.boundOf(index - 1, END) + 1;
  }
}

function unclosedQuote(line: number): LinksealError {
  const remedy = 'close it, and write a quote inside a cell as two';
  return new LinksealError('syntax', `the quote that opens a cell here is not closed; ${remedy}`, { line });
}
