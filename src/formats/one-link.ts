import type { Problem } from '../errors.js';
import { ByteSet } from '../kernel/byte-set.js';
import { Constant, textAt } from '../kernel/memory.js';

const HTTPS = new Constant('https://');
const HTTP = new Constant('http://');
export const WHITESPACE: ByteSet = new ByteSet(/[\0- ]/);
const COLONS = new ByteSet(/:/);

export function startsAsUrl(start: number, end: number): boolean {
  if (HTTPS.begins(start, end) || HTTP.begins(start, end)) return true;
  return /^https?:\/\//i.test(textAt(start, Math.min(start + HTTPS.length, end)));
}

/**
 * A cell or line that people type can hold a URL with something else around it.
 * Signing all of it as one path would look fine and never play.
 */
export function crowdedLinkProblem(start: number, end: number, line: number): Problem | undefined {
  const isSuspect = HTTPS.begins(start, end) || HTTP.begins(start, end) ? WHITESPACE : COLONS;
  if (!isSuspect.occursIn(start, end)) return undefined;
  const text = textAt(start, end);
  const isWrapped = /^(?![a-z][a-z\d+.-]*:|\.{0,2}\/)[^?/]*https?:\/\//i.test(text);
  if (!isWrapped && !/[\0- ]https?:\/\//i.test(text)) return undefined;
  return { line, code: 'syntax', message: 'a URL stands beside other text here; give each link a place of its own' };
}
