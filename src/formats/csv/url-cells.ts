import { ByteSet } from '../../kernel/byte-set.js';
import { input } from '../../kernel/memory.js';
import { isCrowded, startsAsUrl } from '../one-link.js';
import type { RowReader } from './row-reader.js';

export const WHITESPACE: ByteSet = new ByteSet(/[\0- ]/);
/** A URL with spaces in its path, as opposed to a sentence that starts with a URL. */
const URL_OF_FILE = /^[^\t\r\n?#]*\.\w{2,5}([?#]\S*)?$/;

/** Whether a cell that starts with a URL holds nothing else. */
export function isJustUrl(text: string): boolean {
  return (!/[\0- ]/.test(text) || URL_OF_FILE.test(text)) && !isCrowded(text);
}

/** Walks the cells of the last block once more, to tell which of its URLs fill a cell. */
export class UrlCells {
  private column = 0;
  private cellEnd = -1;
  private isUrl = false;

  constructor(
    private readonly row: RowReader,
    private nextRow: number,
  ) {}

  /** Addresses ascend. */
  holds(at: number): boolean {
    const { row } = this;
    if (at < this.cellEnd) return this.isUrl;
    while (at >= this.nextRow) {
      this.nextRow = row.read(this.nextRow, input.end, true);
      this.column = 0;
    }
    do row.select(this.column++);
    while (row.cellEnd <= at && this.column < row.cellCount);
    this.cellEnd = row.cellEnd;
    this.isUrl = startsAsUrl(row.start, row.end) && isJustUrl(row.text());
    return this.isUrl;
  }
}
