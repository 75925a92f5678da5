// Turns text in a legacy encoding, such as GBK, into UTF-8, by the table that text/to-utf8.ts fills as it is needed.

import { FIRST_NON_ASCII } from '../ascii';
import { CHARACTERS } from '../layout';
import { byteAt, putByte } from './bytes';

let unknown: usize = 0;

/** Where `putAsUtf8` last met a character that the table lacks. */
export function unknownCharacter(): usize {
  return unknown;
}

/** Copies [from, to) as UTF-8, and returns the copy's end; or 0 if the table lacks one of its characters. */
export function putAsUtf8(target: usize, from: usize, to: usize): usize {
  while (from < to) {
    const byte = byteAt(from);
    if (byte < FIRST_NON_ASCII) {
      target = putByte(target, byte);
      from++;
      continue;
    }
    const character = load<u32>(entryFor(from, to));
    if (character === 0) {
      unknown = from;
      return 0;
    }
    store<u32>(target, character, 0, 1);
    target += (character >> 24) & 3;
    from += character >> 26;
  }
  return target;
}

/** Notes that the bytes at `from` start with a character that takes `length` of them, and has this UTF-16 code. */
export function addCharacter(from: usize, to: usize, length: u32, code: i32): void {
  const entry = entryFor(from, to);
  const utf8Length = u32(putUtf8(entry, code) - entry);
  putByte(entry + 3, utf8Length | (length << 2));
}

/** Writes a character from U+0080 to U+FFFF, and returns its end. */
export function putUtf8(target: usize, code: i32): usize {
  const lead =
    code < 0x800
      ? putByte(target, 0xc0 | (code >> 6))
      : putByte(putByte(target, 0xe0 | (code >> 12)), 0x80 | ((code >> 6) & 0x3f));
  return putByte(lead, 0x80 | (code & 0x3f));
}

/** By two bytes. An entry has three bytes of UTF-8, two bits for how many of them count, and the length that it replaces. */
function entryFor(at: usize, to: usize): usize {
  return CHARACTERS + 4 * (((byteAt(at) - FIRST_NON_ASCII) << 8) | (at + 1 < to ? byteAt(at + 1) : 0));
}
