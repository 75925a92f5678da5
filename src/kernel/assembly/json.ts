// JSON strings, and the `\/` that PHP writes for every slash.

import { BACKSLASH, SLASH, SPACE } from '../ascii';
import { byteAt, bytesEqual, copy32, fillSet, findByte, findEither, members, putByte } from './bytes';

const STRING_STOPS = memory.data(32, 16);
fillSet(STRING_STOPS, '"', false);
for (let control = 0; control < SPACE; control++) {
  store<u8>(STRING_STOPS + (control & 15), byteAt(STRING_STOPS + (control & 15)) | (1 << (control >> 4)));
}

/** The first quote, control character or escape other than `\/` in [from, to), or `to`. */
export function findJsonStop(from: usize, to: usize): usize {
  for (let at = from; at < to; at += 16) {
    const hits = members(STRING_STOPS, at) | (bytesEqual(at, BACKSLASH) & ~bytesEqual(at + 1, SLASH));
    if (hits !== 0) return min(at + ctz(hits), to);
  }
  return to;
}

/** Copies [from, to) with `/` for each `\/`. Returns 0 if it has another escape or a bare slash. */
export function unescapeSlashes(target: usize, from: usize, to: usize): usize {
  while (from < to) {
    const limit = min(from + 32, to);
    const stop = findEither(BACKSLASH, SLASH, from, limit);
    copy32(target, from);
    target += stop - from;
    from = stop;
    if (stop === limit) continue;
    if (byteAt(stop) === SLASH || byteAt(stop + 1) !== SLASH) return 0;
    target = putByte(target, SLASH);
    from += 2;
  }
  return target;
}

/** Copies [from, to) with `\/` for each `/`. */
export function escapeSlashes(target: usize, from: usize, to: usize): usize {
  while (from < to) {
    const limit = min(from + 32, to);
    const stop = findByte(SLASH, from, limit);
    copy32(target, from);
    target += stop - from;
    from = stop;
    if (stop === limit) continue;
    target = putByte(putByte(target, BACKSLASH), SLASH);
    from++;
  }
  return target;
}
