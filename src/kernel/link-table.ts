import { kernel, Region } from './memory.js';

/** A row's columns, as assembly/stencil.ts reads them. */
export const Column = {
  start: 0,
  end: 1,
  /** A stencil takes only rows that agree with it in these three. */
  kind: 2,
  ttl: 3,
  expires: 4,
  /** Not zero once a stencil has taken the row. */
  claimedBy: 5,
  newStart: 6,
  newEnd: 7,
  line: 8,
  neededFor: 9,
} as const;

export const COLUMNS = 10;
export const MOST_ROWS = 1024;

export const tableAddress: number = new Region(MOST_ROWS * COLUMNS * 4).start;
/** The links that a scanner has found and nothing has worked on yet, row after row. */
export const table: Int32Array = new Int32Array(kernel.buffer, tableAddress, MOST_ROWS * COLUMNS);
