import { FIRST_NON_ASCII, SPACE } from '../kernel/ascii.js';
import { bytes, Constant, textAt } from '../kernel/memory.js';
import type { Charset } from './charset.js';

/** No-break, zero-width and ideographic spaces and the byte-order mark, which come along with pasted text. */
const WIDE_SPACES: Readonly<Record<string, readonly string[]>> = {
  'utf-8': ['\xc2\xa0', '\xe2\x80\x8b', '\xe2\x80\xaf', '\xe3\x80\x80', '\xef\xbb\xbf'],
  gbk: ['\xa1\xa1'],
  gb18030: ['\xa1\xa1'],
};
const SINGLE_BYTE_SPACES = ['\xa0'];
/** The bytes that padding is made of, in any encoding. */
const PADDING_BYTES: ReadonlySet<number> = new Set([
  ...Array(SPACE + 1).keys(),
  ...Buffer.from([...Object.values(WIDE_SPACES).flat(), ...SINGLE_BYTE_SPACES].join(''), 'latin1'),
]);
/** The same for the kernel: a 1 or a 0 for each byte. */
export const paddingBytes: Constant = new Constant(
  String.fromCharCode(...Array.from({ length: 256 }, (_, byte) => Number(PADDING_BYTES.has(byte)))),
);

/** The first address in [from, to) that is not padding, or `to`. */
export function skipPadding(from: number, to: number, charset: Charset): number {
  let at = from;
  while (at < to) {
    const byte = bytes[at]!;
    const width = byte <= SPACE ? 1 : byte < FIRST_NON_ASCII ? 0 : wideSpace(at, to, charset, false);
    if (width === 0) break;
    at += width;
  }
  return at;
}

/** The end of [from, to) without its final padding. */
export function dropPadding(from: number, to: number, charset: Charset): number {
  let end = to;
  while (end > from) {
    const byte = bytes[end - 1]!;
    const width = byte <= SPACE ? 1 : byte < FIRST_NON_ASCII ? 0 : wideSpace(from, end, charset, true);
    if (width === 0) break;
    end -= width;
  }
  return end;
}

function wideSpace(from: number, to: number, charset: Charset, atEnd: boolean): number {
  for (const space of WIDE_SPACES[charset.name] ?? (charset.isDoubleByte ? [] : SINGLE_BYTE_SPACES)) {
    const start = atEnd ? to - space.length : from;
    const fits = start >= from && start + space.length <= to;
    if (fits && bytes[start] === space.charCodeAt(0) && textAt(start, start + space.length) === space) {
      return space.length;
    }
  }
  return 0;
}

/** Whether the byte at `at` is the second half of a character that starts at or after `from`. */
export function isSecondByte(from: number, at: number, charset: Charset): boolean {
  let leads = 0;
  while (at - leads > from && bytes[at - leads - 1]! > FIRST_NON_ASCII) leads++;
  return leads % 2 === 1 && charset.isDoubleByte;
}
