// `trim()` and `\s` will not do: they take 0xA0 for a space, and here it is a byte of some other character.

import { CR, LF, SPACE, TAB } from '../../kernel/ascii.js';
import { ByteSet } from '../../kernel/byte-set.js';
import { bytes } from '../../kernel/memory.js';

const LINE_ENDS = new ByteSet(/[\r\n]/);

export function isSpace(code: number): boolean {
  return code <= SPACE && (code === SPACE || code === LF || code === CR || code === TAB);
}

/** Where `text` starts and ends without its padding. The two are equal if it is blank. */
export function unpaddedSpan(text: string): [start: number, end: number] {
  let start = 0;
  let end = text.length;
  while (start < end && isSpace(text.charCodeAt(start))) start++;
  while (end > start && isSpace(text.charCodeAt(end - 1))) end--;
  return [start, end];
}

export function unpadded(text: string): string {
  return text.slice(...unpaddedSpan(text));
}

export function skipSpaces(from: number, to: number): number {
  let at = from;
  while (at < to && isSpace(bytes[at]!)) at++;
  return at;
}

export function dropSpaces(from: number, to: number): number {
  let at = to;
  while (at > from && isSpace(bytes[at - 1]!)) at--;
  return at;
}

/** LF, CRLF and CR each end one line. */
export function endsLine(at: number): boolean {
  return bytes[at] === LF || (bytes[at] === CR && bytes[at + 1] !== LF);
}

export function countLineEnds(from: number, to: number): number {
  let count = 0;
  for (let at = from; at < to; at++) {
    at = LINE_ENDS.find(at, to);
    if (at < to && endsLine(at)) count++;
  }
  return count;
}
