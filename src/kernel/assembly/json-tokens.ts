// The tokens of JSON (RFC 8259).

import { BACKSLASH, DOT, HYPHEN, PLUS, QUOTE, SLASH, SPACE, ZERO } from '../ascii';
import { byteAt, bytesEqual, bytesWithin, fillSet, isMember, members, wordAt } from './bytes';
import { HEX_DIGITS } from './percent-encoding';

const SHORT_ESCAPES = memory.data(32, 16);
fillSet(SHORT_ESCAPES, '"\\/bfnrt', false);
const LOWER_E = 0x65;
const LOWER_U = 0x75;
// Texts as little-endian words.
const TRUE: u64 = 0x65757274;
const FALSE: u64 = (u64(0x65) << 32) | 0x736c6166;
export const NULL: u64 = 0x6c6c756e;

/**
 * The closing quote of the string whose text starts at `from`; else a control character, the backslash of a bad
 * escape, or `to`. In GBK and its like, the second byte of a character can be a backslash.
 */
export function endOfString(from: usize, to: usize, isDoubleByte: bool): usize {
  let at = findStop(from, to);
  while (at < to && byteAt(at) === BACKSLASH) {
    const next = isDoubleByte && isSecondByte(from, at) ? at + 1 : endOfEscape(at, to);
    if (next === at) break;
    from = next;
    // Text outside ASCII is often one escape after another.
    at = from < to && byteAt(from) === BACKSLASH ? from : findStop(from, to);
  }
  return at;
}

/** The first quote, control character or escape other than `\/` in [from, to), or `to`. */
function findStop(from: usize, to: usize): usize {
  let hits = stopsAt(from);
  while (hits === 0 && from + 16 < to) {
    from += 16;
    hits = stopsAt(from);
  }
  return min(from + ctz(hits), to);
}

function stopsAt(at: usize): i32 {
  return bytesEqual(at, QUOTE) | bytesWithin(at, 0, SPACE) | (bytesEqual(at, BACKSLASH) & ~bytesEqual(at + 1, SLASH));
}

function isSecondByte(from: usize, at: usize): bool {
  let leads: usize = 0;
  while (at - leads > from && byteAt(at - leads - 1) > 0x80) leads++;
  return leads % 2 === 1;
}

/** `at` if it is none. */
function endOfEscape(at: usize, to: usize): usize {
  if (byteAt(at + 1) !== LOWER_U)
    return at + 1 === to || isMember(SHORT_ESCAPES, byteAt(at + 1)) ? min(at + 2, to) : at;
  return at + 6 > to || (members(HEX_DIGITS, at + 2) & 15) === 15 ? min(at + 6, to) : at;
}

/** The end of the number, `true`, `false` or `null` at `from`. Past `to` if it is unfinished, and `from` if it is none. */
export function endOfScalar(from: usize, to: usize, isLast: bool): usize {
  const first = byteAt(from);
  if (first === HYPHEN || isDigit(first)) return endOfNumber(from, to, isLast);
  const literal = first === i32(TRUE & 0xff) ? TRUE : first === i32(NULL & 0xff) ? NULL : FALSE;
  const length: usize = literal === FALSE ? 5 : 4;
  const matching = usize(ctz(wordAt(from) ^ literal) >> 3);
  return matching >= min(length, to - from) ? from + length : from;
}

function endOfNumber(from: usize, to: usize, isLast: bool): usize {
  let digits = from + usize(byteAt(from) === HYPHEN);
  let at = digits < to && byteAt(digits) === ZERO ? digits + 1 : skipDigits(digits, to);
  if (at > digits && at < to && byteAt(at) === DOT) {
    digits = at + 1;
    at = skipDigits(digits, to);
  }
  if (at > digits && at < to && (byteAt(at) | 0x20) === LOWER_E) {
    digits = at + 1 + usize(at + 1 < to && (byteAt(at + 1) === PLUS || byteAt(at + 1) === HYPHEN));
    at = skipDigits(digits, to);
  }
  if (at === to && !(isLast && at > digits)) return to + 1;
  return at > digits ? at : from;
}

function skipDigits(at: usize, to: usize): usize {
  let others = ~bytesWithin(at, ZERO, 10);
  while ((others & 0xffff) === 0 && at < to) {
    at += 16;
    others = ~bytesWithin(at, ZERO, 10);
  }
  return min(at + ctz(others), to);
}

function isDigit(byte: i32): bool {
  return u32(byte - ZERO) < 10;
}
