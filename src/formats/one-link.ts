import type { Problem } from '../errors.js';
import { COLON, SLASH } from '../kernel/ascii.js';
import { bytes } from '../kernel/memory.js';
import { MEDIA_EXTENSION, pathOf } from './media-names.js';
import { beginsWith } from './words.js';

const WRAPPED = /^(?![a-z][a-z\d+.-]*:|\.{0,2}\/)[^?/]*https?:\/\//i;
const SPACED = /[\0- ]https?:\/\//i;
const JOINED = new RegExp(`([#|;,，；、\u3000\u00a0]|${MEDIA_EXTENSION})(https?|rtmps?|rtsp):\\/\\/`, 'i');
const JOINED_NAMES = new RegExp(`${MEDIA_EXTENSION}[|;,\\r\\n]`, 'i');
const LAST_NAME = new RegExp(`${MEDIA_EXTENSION}$`, 'i');

/** The address after `http://` or `https://`, or `start` if neither stands there. */
export function afterProtocol(start: number, end: number): number {
  if (!beginsWith(start, end, 'HTTP')) return start;
  const colon = bytes[start + 4] === COLON || !beginsWith(start + 4, end, 'S') ? start + 4 : start + 5;
  const isUrl = colon + 2 < end && bytes[colon] === COLON && bytes[colon + 1] === SLASH && bytes[colon + 2] === SLASH;
  return isUrl ? colon + 3 : start;
}

export function startsAsUrl(start: number, end: number): boolean {
  return afterProtocol(start, end) > start;
}

/**
 * A cell or line that people type can hold a link with something else around it.
 * Signing all of it as one path would look fine and never play.
 */
export function isCrowded(text: string): boolean {
  if (WRAPPED.test(text) || SPACED.test(text)) return true;
  if (/^data:/i.test(text)) return false;
  // A parameter may hold a list of URLs.
  if (JOINED.test(text.split(/=https?:\/\//i, 1)[0]!)) return true;
  // Packagers name several renditions in one path: `a_,1.mp4,2.mp4,.urlset/master.m3u8`.
  const path = pathOf(text);
  return JOINED_NAMES.test(path) && LAST_NAME.test(path) && !/^[^/]*\/\/|\.(urlset|csmil)\//.test(path);
}

export function crowdedProblem(line: number): Problem {
  return { line, code: 'syntax', message: 'a URL stands beside other text here; give each link a place of its own' };
}
