// `trim()` and `\s` will not do: they take 0xA0 for a space, and here it is a byte of some other character.

import { CR, LF, SPACE, TAB } from '../../kernel/ascii.js';

function isSpace(code: number): boolean {
  return code === SPACE || code === LF || code === CR || code === TAB;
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

export function isBlank(text: string): boolean {
  return !/[^ \t\r\n]/.test(text);
}

/** LF, CRLF and CR each end one line. */
export function countLineEnds(text: string): number {
  let count = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === LF || (code === CR && text.charCodeAt(at + 1) !== LF)) count++;
  }
  return count;
}
