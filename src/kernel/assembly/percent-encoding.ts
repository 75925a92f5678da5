// A path that no player will repair, and the path that nginx makes of it.

import { DOT, PERCENT, SLASH } from '../ascii';
import { byteAt, copy, fillSet, find, flipMembers, isMember, putByte } from './bytes';

export const PLAIN_IN_NAME = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-._~!$&'()*+,;=@/";
export const NEEDS_ESCAPE = memory.data(32, 16);
fillSet(NEEDS_ESCAPE, PLAIN_IN_NAME, true);
flipMembers(NEEDS_ESCAPE, ':');
export const HEX_DIGITS = memory.data(32, 16);
fillSet(HEX_DIGITS, '0123456789ABCDEFabcdef', false);
export const NOT_HEX = memory.data(32, 16);
fillSet(NOT_HEX, '0123456789ABCDEFabcdef', true);

/** For each byte, its `%XX` as one word. */
const ESCAPES = memory.data(256 * 4, 4);
for (let byte = 0; byte < 256; byte++) {
  store<i32>(byte * 4, PERCENT | (hexDigit(byte >> 4, true) << 8) | (hexDigit(byte & 15, true) << 16), ESCAPES);
}

export function hexDigit(value: i32, isUpperCase: bool): i32 {
  return value + (value < 10 ? 0x30 : isUpperCase ? 0x37 : 0x57);
}

/** The value of a byte that is a hex digit. */
export function hexValue(byte: i32): i32 {
  return (byte & 15) + 9 * (byte >> 6);
}

export function isEscapeAt(at: usize, to: usize): bool {
  return (
    byteAt(at) === PERCENT &&
    at + 2 < to &&
    isMember(HEX_DIGITS, byteAt(at + 1)) &&
    isMember(HEX_DIGITS, byteAt(at + 2))
  );
}

/** Copies a path to `target`, percent-encoded, and returns the copy's end. Valid escapes stay if `keepsEscapes`. */
export function percentEncode(target: usize, from: usize, to: usize, keepsEscapes: bool): usize {
  for (let at = from; at < to; ) {
    const byte = byteAt(at);
    if (byte > 0x7f || (isMember(NEEDS_ESCAPE, byte) && !(keepsEscapes && isEscapeAt(at, to)))) {
      store<i32>(target, load<i32>(byte * 4, ESCAPES), 0, 1);
      target += 3;
      at++;
    } else {
      const plainEnd = find(NEEDS_ESCAPE, at + 1, to);
      target = copy(target, at, plainEnd);
      at = plainEnd;
    }
  }
  return target;
}

/**
 * Decodes an encoded path where it lies, merges its slashes and resolves its dot segments. Returns its new end.
 * Nothing before `from` needs that.
 */
export function normalise(start: usize, from: usize, end: usize): usize {
  let target = max(from, start + 1);
  for (let at = target; at < end; at++) {
    let byte = byteAt(at);
    if (byte === PERCENT) {
      byte = (hexValue(byteAt(at + 1)) << 4) | hexValue(byteAt(at + 2));
      at += 2;
    }
    if (byte === SLASH) target = withoutDotSegment(start, target);
    if (byte !== SLASH || byteAt(target - 1) !== SLASH) target = putByte(target, byte);
  }
  return withoutDotSegment(start, target);
}

/** The end of a path once a last segment of `.` or `..` is resolved. */
function withoutDotSegment(start: usize, end: usize): usize {
  if (byteAt(end - 1) !== DOT) return end;
  if (byteAt(end - 2) === SLASH) return end - 1;
  if (byteAt(end - 2) !== DOT || byteAt(end - 3) !== SLASH) return end;
  let parentEnd = max(end - 3, start + 1);
  while (byteAt(parentEnd - 1) !== SLASH) parentEnd--;
  return parentEnd;
}
