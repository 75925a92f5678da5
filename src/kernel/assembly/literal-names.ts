// With --literal-paths, `#`, `?` and `%` in a relative entry stand for themselves, unless it is a signed link.
// formats/entries.ts has the whole rule.

import { AMPERSAND, EQUALS, HYPHEN, QUESTION_MARK, SLASH } from '../ascii';
import { byteAt, fillSet, find, findByte, findEither } from './bytes';
import { NOT_HEX } from './percent-encoding';

export const NOT_LITERAL = memory.data(32, 16);
fillSet(NOT_LITERAL, '#?%', false);
const NOT_BASE64URL = memory.data(32, 16);
fillSet(NOT_BASE64URL, 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_', true);
const MD5_IN_HEX: usize = 32;
const MD5_IN_BASE64: usize = 22;
const LONGEST_TIME: usize = 16;

/** Whether an entry with no `#` reads the same as a file's name and as a link. */
export function readsLiterally(start: usize, end: usize): bool {
  return find(NOT_LITERAL, start, end) === end || hasQueryToken(start, end) || hasPathToken(start, end);
}

function hasQueryToken(start: usize, end: usize): bool {
  for (let at = findByte(QUESTION_MARK, start, end) + 1; at < end; ) {
    const valueEnd = findByte(AMPERSAND, at, end);
    const equals = findEither(EQUALS, QUESTION_MARK, at, valueEnd);
    const isParameter = equals > at && equals < valueEnd && byteAt(equals) === EQUALS;
    if (isParameter && endsInMd5(equals + 1, valueEnd)) return true;
    at = valueEnd + 1;
  }
  return false;
}

function endsInMd5(start: usize, end: usize): bool {
  if (end - start < MD5_IN_HEX) return end - start === MD5_IN_BASE64 && find(NOT_BASE64URL, start, end) === end;
  const hash = end - MD5_IN_HEX;
  const standsApart = hash === start || byteAt(hash - 1) === HYPHEN;
  return standsApart && find(NOT_HEX, hash, end) === end && findEither(EQUALS, QUESTION_MARK, start, hash) === hash;
}

/** A hash and a time, in either order. */
function hasPathToken(start: usize, end: usize): bool {
  const firstEnd = find(NOT_HEX, start + 1, end);
  const secondEnd = find(NOT_HEX, firstEnd + 1, end);
  if (secondEnd >= end || byteAt(start) !== SLASH || byteAt(firstEnd) !== SLASH || byteAt(secondEnd) !== SLASH)
    return false;
  const first = firstEnd - start - 1;
  const second = secondEnd - firstEnd - 1;
  return max(first, second) === MD5_IN_HEX && min(first, second) - 1 < LONGEST_TIME;
}
