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

/** What a column holds. Several may be true of one. */
export enum ColumnRole {
  /** Anything, and a cell that is a URL is a link. */
  text = 0,
  links = 1,
  ttl = 2,
  expires = 4,
  lifetime = 6,
  /** Not even a URL in it is a link. */
  ignored = 8,
  /** It lies beyond the header. */
  extra = 16,
}

/** Where a catalog's scanner stands, before and after a run of ordinary rows, and what it knows of them. */
export class RowRun {
  at: usize = 0;
  line: i32 = 0;
  delimiter: i32 = 0;
  /** A byte for each column: its ColumnRoles. The last is for all later columns too. */
  roles: usize = 0;
  lastRole: i32 = 0;
  /** A cell no longer than this could be its column's heading again. */
  longestHeading: usize = 0;
  /** Relative entries are file names. */
  isLiteral: i32 = 0;
  /** For each byte, whether it can be a part of padding. */
  paddingBytes: usize = 0;
  /** A ByteSet. */
  whitespace: usize = 0;
  /** The lifetime of the row that is being read. */
  ttlStart: usize = 0;
  ttlEnd: usize = 0;
  expiresStart: usize = 0;
  expiresEnd: usize = 0;
}

export const UNQUOTED: usize = 0;
export const MOST_CELLS: i32 = 200_000;
export const LONGEST_CELL: usize = 4_194_304;
