// XML's escapes, as far as an ordinary link has them.

import { AMPERSAND } from '../ascii';
import { byteAt, copy, find, findByte, wordAt } from './bytes';

/** `amp;` as one little-endian word. */
const AMP = 0x3b706d61;
const AMP_LENGTH: usize = 4;
/** A table of escapes has this many bytes for each ASCII byte: the length of its escape, and then that. */
const ESCAPE_SIZE = 8;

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

/** Copies [from, to) with each byte of the set replaced from the table of escapes. */
export function escapeBytes(target: usize, from: usize, to: usize, set: usize, escapes: usize): usize {
  for (let at = find(set, from, to); at < to; at = find(set, from, to)) {
    const entry = escapes + byteAt(at) * ESCAPE_SIZE;
    target = copy(copy(target, from, at), entry + 1, entry + 1 + byteAt(entry));
    from = at + 1;
  }
  return copy(target, from, to);
}
