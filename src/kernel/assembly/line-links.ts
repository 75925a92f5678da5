// Adds the links that a run of lines holds to the link table.

import { CR, LF, SLASH } from '../ascii';
import { LINE_RUN, MOST_ROWS } from '../layout';
import { LineRun, LineSyntax, LONGEST_SPREADSHEET_ERROR } from '../line-layout';
import { byteAt, findByte, isLetter } from './bytes';
import { isOrdinaryEntry, mayBePadded } from './entries';
import { placeLink, rowAt } from './table';

/** What a line's reader gives, in place of the table's new length, for a line that it leaves to the scanner. */
export const NEEDS_CARE = -1;

export function lineRun(): LineRun {
  return changetype<LineRun>(LINE_RUN);
}

/** Past the CR, LF or CRLF at `end`. */
export function afterLineEnd(end: usize): usize {
  if (byteAt(end) === CR) if (byteAt(end + 1) === LF) return end + 2;
  return end + 1;
}

/** Adds the link [start, end) to a table of `count` rows, unless it is empty or may be padded, or the table is full. */
export function addLink(start: usize, end: usize, kind: i32, count: i32): i32 {
  if (i32(mayBePadded(lineRun().paddingBytes, start, end)) | i32(start === end) | i32(count === MOST_ROWS)) {
    return NEEDS_CARE;
  }
  placeLink(count, start, end).kind = kind;
  return count + 1;
}

/** The same for what a person may have written, which need not be one link. */
export function addEntry(start: usize, end: usize, count: i32): i32 {
  const isOrdinary = isOrdinaryEntry(start, end, lineRun().isLiteral !== 0);
  return isOrdinary ? addLink(start, end, lineRun().kind, count) : NEEDS_CARE;
}

/** Passes over a line that starts with `#` and is no tag, unless it could be a spreadsheet's `#N/A`. */
export function readComment(start: usize, end: usize, count: i32): i32 {
  const mayBeError = end - start <= LONGEST_SPREADSHEET_ERROR && isLetter(byteAt(start + 1));
  if (mayBeError || mayBePadded(lineRun().paddingBytes, start, end)) return NEEDS_CARE;
  // People switch a channel off by making a comment of its link.
  if (lineRun().syntax === LineSyntax.m3u) if (findByte(SLASH, start, end) < end) lineRun().awaitsLink = 0;
  return count;
}

/** Fills the columns that wait until the link's whole line is read. */
export function finishLineLink(index: i32, baseId: i32): void {
  const row = rowAt(index);
  row.line = lineRun().line;
  row.neededFor = lineRun().playback;
  row.ttlStart = lineRun().ttlStart;
  row.ttlEnd = lineRun().ttlEnd;
  row.expiresStart = row.expiresEnd = 0;
  row.baseId = baseId;
  row.flags = 0;
}
