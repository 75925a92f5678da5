// What the kernel and formats/csv/ agree on. Both compilers read this file, as they do layout.ts.

/** The cells of a catalog's row that have been read so far. Its Cells follow it. */
export class CellRun {
  count: i32 = 0;
  /** The line ends inside quotes: all of them, and those before the last cell. */
  innerLines: i32 = 0;
  linesBeforeLast: i32 = 0;
  isLastDoubtful: i32 = 0;
}

export class Cell {
  /** Where its quotes stand, unless the first is UNQUOTED. */
  opening: usize = 0;
  closing: usize = 0;
  end: usize = 0;
}

export const UNQUOTED: usize = 0;
export const MOST_CELLS: i32 = 200_000;
export const LONGEST_CELL: usize = 4_194_304;
