// Looks for what could be a URL in the bytes that are not links.

import { BACKSLASH, COLON, SLASH } from '../ascii';
import { bytesEqual } from './bytes';
import { batch, rowAt } from './table';

/** The first `:/` in [from, to), or `:\` as JSON may spell it; else `to`. */
export function findUrl(from: usize, to: usize): usize {
  for (let at = from; at < to; at += 16) {
    const hits = bytesEqual(at, COLON) & (bytesEqual(at + 1, SLASH) | bytesEqual(at + 1, BACKSLASH));
    if (hits !== 0) return min(at + ctz(hits), to);
  }
  return to;
}

/** The first row from `first` on that has one in the bytes before it, counting from `from`; else the batch's end. */
export function findUrlBetweenLinks(from: usize, first: i32): i32 {
  for (let index = first, last = batch().last; index < last; index++) {
    const row = rowAt(index);
    if (findUrl(from, row.start) < row.start) return index;
    from = row.end;
  }
  return batch().last;
}
