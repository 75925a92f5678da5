// The bulk of a catalog: rows whose links need no second look. It stops at any other row, which formats/csv/ then reads.

import { COLON, CR, LF, LOWER_H, QUOTE, SLASH, SPACE } from '../ascii';
import { CellRun, ColumnRole, RowRun, UNQUOTED } from '../csv-layout';
import { LONGEST_LINK, MOST_ROWS, ROW_RUN } from '../layout';
import { byteAt, find, findAny, findByte, findEither } from './bytes';
import { closingQuote, openingQuote } from './cells';
import { isOrdinaryEntry, isOrdinaryUrl } from './entries';
import { placeLink, rowAt } from './table';

const CELL_RUN = memory.data(i32(offsetof<CellRun>()), 4);

function run(): RowRun {
  return changetype<RowRun>(ROW_RUN);
}

/** Adds the rows' links to the table from `first` on, moves the RowRun past them, and returns the table's new length. */
export function readRows(to: usize, kind: i32, baseId: i32, first: i32): i32 {
  const cells = changetype<CellRun>(CELL_RUN);
  let count = first;
  let added = first;
  let column = 0;
  let from = run().at;
  clearRow(cells);
  while (true) {
    const opening = openingQuote(from, to);
    const closing = opening === UNQUOTED ? from - 1 : closingQuote(cells, opening, to);
    const end = findAny(run().delimiter, CR, LF, closing + 1, to);
    // A line end in the block's last byte could be half of a CRLF.
    if (end + 1 >= to) break;
    if (end - run().at > LONGEST_LINK) break;
    if (opening !== UNQUOTED) if (closing + 1 !== end) break;

    const role = byteAt(run().roles + min(column++, run().lastRole));
    const start = opening === UNQUOTED ? from : opening + 1;
    if (role !== ColumnRole.text || mayStartUrl(start)) {
      added = readCell(role, start, opening === UNQUOTED ? end : closing, from, end, added);
      if (added < 0) break;
    }
    from = end + 1;
    if (byteAt(end) === run().delimiter) continue;

    for (; count < added; count++) finishCellLink(count, kind, baseId);
    from += usize(byteAt(end) === CR) & usize(byteAt(from) === LF);
    run().at = from;
    run().line += cells.innerLines + 1;
    column = 0;
    clearRow(cells);
  }
  return count;
}

function clearRow(cells: CellRun): void {
  cells.innerLines = 0;
  run().ttlStart = run().ttlEnd = run().expiresStart = run().expiresEnd = 0;
}

function mayBePadding(at: usize): bool {
  return byteAt(run().paddingBytes + byteAt(at)) !== 0;
}

function mayStartUrl(at: usize): bool {
  return bool(i32((byteAt(at) | 0x20) === LOWER_H) | i32(mayBePadding(at)));
}

/** Reads the content [start, end) of a cell. Returns the table's length with any link in it, or -1 if it needs care. */
function readCell(role: i32, start: usize, end: usize, cellStart: usize, cellEnd: usize, count: i32): i32 {
  let isPlain = true;
  if (i32(mayBePadding(start)) | i32(mayBePadding(end - 1))) {
    while (start < end && byteAt(start) <= SPACE) start++;
    while (start < end && byteAt(end - 1) <= SPACE) end--;
    isPlain = !mayBePadding(start) && !mayBePadding(end - 1);
  }
  if (start === end) return count;
  if (role & ColumnRole.extra) return -1;
  if (role & ColumnRole.lifetime) {
    if (!isPlain) return -1;
    noteLifetime(role, start, end);
  }
  if (role & ColumnRole.links) {
    if (!isPlain || end - start <= run().longestHeading) return -1;
  } else if (role & ColumnRole.ignored || !mayStartUrl(start) || findEither(COLON, SLASH, start, end) === end) {
    return count;
  } else if (!isPlain || !isOrdinaryUrl(start, end) || find(run().whitespace, start, end) < end) {
    return -1;
  }
  if (count === MOST_ROWS || !isOrdinaryLink(start, end, start > cellStart)) return -1;
  const row = placeLink(count, start, end);
  row.outerStart = cellStart;
  row.outerEnd = cellEnd;
  return count + 1;
}

function isOrdinaryLink(start: usize, end: usize, mayBeQuoted: bool): bool {
  if (mayBeQuoted) if (findByte(QUOTE, start, end) < end) return false;
  return isOrdinaryEntry(start, end, run().isLiteral !== 0);
}

function noteLifetime(role: i32, start: usize, end: usize): void {
  if (role & ColumnRole.ttl) {
    run().ttlStart = start;
    run().ttlEnd = end;
  }
  if (role & ColumnRole.expires) {
    run().expiresStart = start;
    run().expiresEnd = end;
  }
}

/** A lifetime may stand after its link, so these columns wait for the row's end. */
function finishCellLink(index: i32, kind: i32, baseId: i32): void {
  const row = rowAt(index);
  row.kind = kind;
  row.line = run().line;
  row.ttlStart = run().ttlStart;
  row.ttlEnd = run().ttlEnd;
  row.expiresStart = run().expiresStart;
  row.expiresEnd = run().expiresEnd;
  row.baseId = baseId;
  row.neededFor = row.flags = 0;
}
