// What makes the rest of a link's path ordinary: nothing in it to resolve, and little to encode.
// Whatever these functions turn down is left to the general rule in links/. AssemblyScript.

import { bytesEqual, members, splat } from './bytes';

const SPACE: u8 = 0x20;
const PERCENT: u8 = 0x25;
const DOT: u8 = 0x2e;
const SLASH: u8 = 0x2f;
const TWO: u8 = 0x32;
export const QUESTION_MARK: u8 = 0x3f;
const UPPER_HEX = memory.data<u8>([48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 65, 66, 67, 68, 69, 70]);

export function hexDigits(at: usize): i32 {
  const bytes = v128.load(at);
  const isDigit = i8x16.le_u(i8x16.sub(bytes, splat(0x30)), splat(9));
  const isLetter = i8x16.le_u(i8x16.sub(v128.or(bytes, splat(0x20)), splat(0x61)), splat(5));
  return i8x16.bitmask(v128.or(isDigit, isLetter));
}

/**
 * Where the ordinary path that starts at `from` stops: at a byte of the set `special`
 * that starts no valid escape, or at a segment that could be a dot segment.
 */
export function endOfName(special: usize, from: usize, to: usize): usize {
  let startsSegment = 1;
  for (let at = from; at < to; at += 16) {
    const slashes = bytesEqual(at, SLASH);
    const segmentStarts = (slashes << 1) | startsSegment;
    startsSegment = slashes >> 15;
    let stops = members(special, at) | (segmentStarts & bytesEqual(at, DOT));
    const percents = bytesEqual(at, PERCENT);
    if (percents !== 0) {
      const fit = (1 << i32(min<usize>(to - at, 18))) - 1;
      const escapes = percents & (fit >> 2) & hexDigits(at + 1) & hexDigits(at + 2);
      stops &= ~(escapes & ~(segmentStarts & bytesEqual(at + 1, TWO)));
    }
    if (stops !== 0) return min(at + ctz(stops), to);
  }
  return to;
}

/** Whether the name's first or second folder is as long as a hash, and so could be part of a path token. */
export function mayHoldToken(from: usize, to: usize, hashLength: usize): bool {
  if (to - from <= hashLength) return false;
  let start = from;
  for (let at = from, folders = 0; at < to && folders < 2; at++) {
    if (load<u8>(at) !== SLASH) continue;
    if (at - start === hashLength) return true;
    start = at + 1;
    folders++;
  }
  return false;
}

/** Copies a name to `target` with its spaces and everyday UTF-8 percent-encoded, and returns the copy's end. */
export function encodeName(target: usize, from: usize, to: usize): usize {
  for (let at = from; at < to; ) {
    const width = encodedWidth(at, to);
    if (width === 0) store<u8>(target++, load<u8>(at++));
    for (const stop = at + width; at < stop; at++, target += 3) {
      const byte = u32(load<u8>(at));
      store<u32>(
        target,
        PERCENT | (u32(load<u8>(UPPER_HEX + (byte >> 4))) << 8) | (u32(load<u8>(UPPER_HEX + (byte & 15))) << 16),
      );
    }
  }
  return target;
}

/** The bytes to encode at `at`. Lead bytes whose sequences need more checks (E0, ED, F0 and up) give none. */
function encodedWidth(at: usize, to: usize): usize {
  const lead = load<u8>(at);
  if (lead < 0x80) return usize(lead === SPACE);
  const rest = load<u16>(at, 1);
  if (lead >= 0xc2 && lead <= 0xdf) return at + 2 <= to && (rest & 0xc0) === 0x80 ? 2 : 0;
  const isReplacement = lead === 0xef && rest === 0xbdbf;
  const isLead = lead >= 0xe1 && lead <= 0xef && lead !== 0xed;
  return isLead && at + 3 <= to && (rest & 0xc0c0) === 0x8080 && !isReplacement ? 3 : 0;
}
