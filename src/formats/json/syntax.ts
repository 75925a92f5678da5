// The tokens of JSON (RFC 8259), and the words for a text that breaks its grammar.

import { LinksealError, quote } from '../../errors.js';
import { BACKSLASH, DOT, HYPHEN, isDigit, QUOTE, ZERO } from '../../kernel/ascii.js';
import { ByteSet } from '../../kernel/byte-set.js';
import { bytes, kernel, textAt, viewOf } from '../../kernel/memory.js';
import type { Charset } from '../../text/charset.js';
import { isSecondByte } from '../../text/padding.js';

/** The token may go on past the bytes at hand. */
export const INCOMPLETE = -1;
export const INVALID = -2;
export const BACKSLASHES: ByteSet = new ByteSet(/\\/);

const { findJsonStop } = kernel;
const PLUS = 0x2b;
const LOWER_E = 0x65;
const LOWER_U = 0x75;
const membersOf = (pattern: RegExp): Uint8Array =>
  Uint8Array.from({ length: 256 }, (_, byte) => Number(pattern.test(String.fromCharCode(byte))));
const SHORT_ESCAPES = membersOf(/["\\/bfnrt]/);
const HEX_DIGITS = membersOf(/[\da-f]/i);
const LITERALS = ['true', 'false', 'null'];

/** The closing quote of the string whose text starts at `from`. */
export function endOfString(from: number, to: number, charset: Charset, line: number): number {
  for (let at = from; ; ) {
    const stop = findJsonStop(at, to);
    if (stop === to) return INCOMPLETE;
    if (bytes[stop] === QUOTE) return stop;
    if (bytes[stop] !== BACKSLASH) {
      const cause = 'a string holds a line break, a tab or another control character';
      throw invalidJson(`${cause}; close its quotes, or write that as an escape such as \\n`, line);
    }
    at = isSecondByte(at, stop, charset) ? stop + 1 : endOfEscape(stop, to, line);
    if (at >= to) return INCOMPLETE;
  }
}

function endOfEscape(at: number, to: number, line: number): number {
  const end = at + (bytes[at + 1] === LOWER_U ? 6 : 2);
  if (end > to || SHORT_ESCAPES[bytes[at + 1]!]) return end;
  let digit = at + 2;
  while (digit < end && HEX_DIGITS[bytes[digit]!]) digit++;
  if (digit === at + 6) return end;
  throw invalidJson('a backslash starts no escape; write it as \\\\', line);
}

/** The end of the number, `true`, `false` or `null` at `from`. */
export function endOfScalar(from: number, to: number, isLast: boolean): number {
  const first = bytes[from]!;
  if (first === HYPHEN || isDigit(first)) return endOfNumber(from, to, isLast);
  for (const literal of LITERALS) {
    let length = 0;
    while (from + length < to && bytes[from + length] === literal.charCodeAt(length)) length++;
    if (length === literal.length) return from + length;
    if (from + length === to) return INCOMPLETE;
  }
  return INVALID;
}

function endOfNumber(from: number, to: number, isLast: boolean): number {
  let digits = bytes[from] === HYPHEN ? from + 1 : from;
  let at = digits < to && bytes[digits] === ZERO ? digits + 1 : skipDigits(digits, to);
  if (at > digits && at < to && bytes[at] === DOT) {
    digits = at + 1;
    at = skipDigits(digits, to);
  }
  if (at > digits && at < to && (bytes[at]! | 0x20) === LOWER_E) {
    digits = at + 1 < to && (bytes[at + 1] === PLUS || bytes[at + 1] === HYPHEN) ? at + 2 : at + 1;
    at = skipDigits(digits, to);
  }
  if (at === to && !(isLast && at > digits)) return INCOMPLETE;
  return at > digits ? at : INVALID;
}

function skipDigits(from: number, to: number): number {
  let at = from;
  while (at < to && isDigit(bytes[at]!)) at++;
  return at;
}

export function invalidJson(fault: string, line: number): LinksealError {
  return new LinksealError('syntax', `this is not valid JSON: ${fault}`, { line });
}

/** Only one character is shown, as the rest of a word may not have been read yet. */
export function unexpected(at: number, expected: string, line: number): LinksealError {
  const found = bytes[at]! > 0x7f ? 'a character outside ASCII' : quote(textAt(at, at + 1));
  const remedy = /[/#]/.test(found)
    ? 'remove the comment'
    : /"[NI]"/.test(found)
      ? 'write null for NaN, None or Infinity'
      : /['<]/.test(found)
        ? 'export the data as JSON, with double quotes'
        : 'look for a comma, a quote or a bracket too many or too few';
  return invalidJson(`${found} stands where ${expected} should; ${remedy}`, line);
}

/** What the string with the text [from, to) says, for comparing and showing. */
export function looseTextOf(from: number, to: number, charset: Charset): string {
  const written = charset.decodeLoosely(viewOf(from, to));
  try {
    return written.includes('\\') ? JSON.parse(`"${written}"`) : written;
  } catch {
    // A wrong encoding can swallow half of an escape.
    return written;
  }
}
