// The splice stage: copies the input block to the output, with new links in place of old ones.

import { ESCAPE_SIZE } from '../layout';
import { byteAt, copy, find, members, wordAt } from './bytes';
import { batch, rowAt } from './table';

/** Writes anew those new links of the rows [first, last) that have a byte of the set, by a table of escapes. */
export function escapeNewLinks(first: i32, last: i32, set: usize, escapes: usize): void {
  for (let index = first; index < last; index++) {
    const row = rowAt(index);
    const start = row.newStart;
    if (row.newEnd === 0) continue;
    if (find(set, start, row.newEnd) === row.newEnd) continue;
    row.newStart = batch().scratchEnd;
    row.newEnd = batch().scratchEnd = putEscaped(row.newStart, start, row.newEnd, set, escapes);
  }
}

function putEscaped(target: usize, from: usize, to: usize, set: usize, escapes: usize): usize {
  for (let searched = from; searched < to; searched += 16) {
    const limit = min(searched + 16, to);
    for (let marks = members(set, searched); searched + ctz(marks) < limit; marks &= marks - 1) {
      const stop = searched + ctz(marks);
      const entry = wordAt(escapes + byteAt(stop) * ESCAPE_SIZE);
      target = copy(target, from, stop);
      store<u64>(target, entry, 0, 1);
      target += usize(entry >> 56);
      from = stop + 1;
    }
  }
  return copy(target, from, to);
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
