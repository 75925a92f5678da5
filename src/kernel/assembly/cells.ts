// Cuts a catalog's row into cells (RFC 4180), allowing spaces before a quote and a bare quote inside a cell.

import { BAR, CR, LF, QUOTE, SPACE } from '../ascii';
import { Cell, CellRun, LONGEST_CELL, MOST_CELLS, UNQUOTED } from '../csv-layout';
import { byteAt, findAny, wordAt } from './bytes';

const BYTE_ORDER_MARK = 0xbfbbef;

/**
 * Adds the cells from `from` on to the CellRun at `address`, and returns the end of the last. It stops at the row's
 * end, or after a cell that may be faulty, which formats/csv/row-reader.ts then judges.
 */
export function readCells(address: usize, from: usize, to: usize, delimiter: i32, hasFalseBars: bool): usize {
  const run = changetype<CellRun>(address);
  let count = run.count;
  let end: usize;
  let isDoubtful: bool;
  do {
    const opening = openingQuote(from, to);
    run.linesBeforeLast = run.innerLines;
    const closing = opening === UNQUOTED ? from - 1 : closingQuote(run, opening, to);
    end = findAny(delimiter, CR, LF, closing + 1, to);
    if (hasFalseBars) end = afterSecondBytes(from, end, to);

    const cell = changetype<Cell>(address + offsetof<CellRun>() + count++ * offsetof<Cell>());
    cell.opening = opening;
    cell.closing = closing;
    cell.end = end;
    const hasTextAfterQuote = opening !== UNQUOTED && closing + 1 !== end;
    isDoubtful = end === to || end - from > LONGEST_CELL || hasTextAfterQuote || count > MOST_CELLS;
    from = end + 1;
  } while (!isDoubtful && byteAt(end) === delimiter);
  run.count = count;
  run.isLastDoubtful = i32(isDoubtful);
  return end;
}

export function openingQuote(from: usize, to: usize): usize {
  let at = from;
  if (load<i8>(at) > QUOTE) return UNQUOTED;
  if ((i32(wordAt(at)) & 0xffffff) === BYTE_ORDER_MARK) at += 3;
  while (at < to && byteAt(at) === SPACE) at++;
  return at < to && byteAt(at) === QUOTE ? at : UNQUOTED;
}

/** Counts the lines on its way. `to` if the quote is not closed. */
export function closingQuote(run: CellRun, opening: usize, to: usize): usize {
  let at = findAny(QUOTE, CR, LF, opening + 1, to);
  for (; at < to; at = findAny(QUOTE, CR, LF, at + 1, to)) {
    if (byteAt(at) !== QUOTE) run.innerLines += i32(byteAt(at) === CR || byteAt(at - 1) !== CR);
    else if (at + 1 < to && byteAt(at + 1) === QUOTE) at++;
    else break;
  }
  return at;
}

/** In GBK and its like, the second byte of a character can be a `|`. */
function afterSecondBytes(from: usize, end: usize, to: usize): usize {
  for (; end < to && byteAt(end) === BAR; end = findAny(BAR, CR, LF, end + 1, to)) {
    let leads: usize = 0;
    while (end - leads > from && byteAt(end - leads - 1) > 0x80) leads++;
    if (leads % 2 === 0) break;
  }
  return end;
}
