// XML's escapes, as far as an ordinary link has them.

import { AMPERSAND } from '../ascii';
import { copy, findByte, wordAt } from './bytes';
import { rowAt } from './table';

/** `amp;` as one little-endian word. */
const AMP = 0x3b706d61;
const AMP_LENGTH: usize = 4;

export function isEscapedAmpersand(at: usize): bool {
  return i32(wordAt(at + 1)) === AMP;
}

/** Copies [from, to), in which each `&` starts an `&amp;`, with a plain `&` for each. */
export function unescapeAmpersands(target: usize, from: usize, to: usize): usize {
  while (from < to) {
    const end = min(findByte(AMPERSAND, from, to) + 1, to);
    target = copy(target, from, end);
    from = end + AMP_LENGTH;
  }
  return target;
}

/** Gives each of the rows [first, last) that has an `&amp;` its text at `target`, and returns the end of the last. */
export function unescapeRows(target: usize, first: i32, last: i32): usize {
  for (let index = first; index < last; index++) {
    const row = rowAt(index);
    if (findByte(AMPERSAND, row.start, row.end) === row.end) continue;
    row.textStart = target;
    row.textEnd = target = unescapeAmpersands(target, row.start, row.end);
  }
  return target;
}
