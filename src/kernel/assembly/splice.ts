// The splice stage: copies the input block to the output, with new links in place of old ones.

import { copy, find } from './bytes';
import { rowAt } from './table';

/** The first of the rows [first, last) whose new link has a byte of the set, or `last`. */
export function nextNewLinkWith(set: usize, first: i32, last: i32): i32 {
  for (let index = first; index < last; index++) {
    const row = rowAt(index);
    if (row.newEnd !== 0) if (find(set, row.newStart, row.newEnd) < row.newEnd) return index;
  }
  return last;
}

/** Copies the input from `from` to `to` with the new links of the rows [first, last), and returns the copy's end. */
export function splice(target: usize, from: usize, to: usize, first: i32, last: i32): usize {
  for (let index = first; index < last; index++) {
    const row = rowAt(index);
    if (row.newEnd === 0) continue;
    target = copy(copy(target, from, row.start), row.newStart, row.newEnd);
    from = row.end;
  }
  return copy(target, from, to);
}
