import { FIRST_NON_ASCII, HEX_VALUES, PERCENT } from '../kernel/ascii.js';
import { bytes, scratch } from '../kernel/memory.js';
import type { Charset } from '../text/charset.js';
import { ambiguousPath, NEEDS_ESCAPE } from './reference.js';

const BACKSLASH = 0x5c;
const UPPER_HEX = Buffer.from('0123456789ABCDEF');
const IS_PLAIN = Uint8Array.from({ length: 256 }, (_, byte) => Number(!NEEDS_ESCAPE.test(String.fromCharCode(byte))));

export function isEscapeAt(at: number, to: number): boolean {
  return at + 2 < to && bytes[at] === PERCENT && (HEX_VALUES[bytes[at + 1]!]! | HEX_VALUES[bytes[at + 2]!]!) >= 0;
}

/** `encodePath` on bytes: appends the UTF-8 path in [from, to) to `scratch`, percent-encoded. */
export function putEncodedPath(from: number, to: number, charset: Charset): void {
  let end = scratch.end;
  for (let at = from; at < to; ) {
    const byte = bytes[at]!;
    if (IS_PLAIN[byte] === 1 || isEscapeAt(at, to)) {
      bytes[end++] = byte;
      at++;
      continue;
    }
    if (byte === BACKSLASH) throw ambiguousPath('a backslash');
    const width = byte < FIRST_NON_ASCII ? 1 : characterWidth(at, to);
    if (width === 0) throw charset.unreadable();
    for (const stop = at + width; at < stop; at++, end += 3) {
      bytes[end] = PERCENT;
      bytes[end + 1] = UPPER_HEX[bytes[at]! >> 4]!;
      bytes[end + 2] = UPPER_HEX[bytes[at]! & 15]!;
    }
  }
  scratch.end = end;
}

const SMALLEST_OF_WIDTH = [0, 0, 0x80, 0x800, 0x10000];
const REPLACEMENT_CHARACTER = 0xfffd;

/** The length of the UTF-8 character at `at`; 0 if there is none, or it marks text that was lost before. */
function characterWidth(at: number, to: number): number {
  const width = Math.clz32(~bytes[at]! << 24);
  if (width < 2 || width > 4 || at + width > to) return 0;
  let point = bytes[at]! & (0x7f >> width);
  for (let next = at + 1; next < at + width; next++) {
    if (bytes[next]! >> 6 !== 2) return 0;
    point = (point << 6) | (bytes[next]! & 0x3f);
  }
  const isSurrogate = point >> 11 === 0xd800 >> 11;
  const isValid = point >= SMALLEST_OF_WIDTH[width]! && point <= 0x10ffff && !isSurrogate;
  return isValid && point !== REPLACEMENT_CHARACTER ? width : 0;
}
