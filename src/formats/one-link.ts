import type { Problem } from '../errors.js';
import { kernel } from '../kernel/memory.js';
import { MEDIA_EXTENSION, pathOf } from './media-names.js';

const WRAPPED = /^(?![a-z][a-z\d+.-]*:|\.{0,2}\/)[^?/]*https?:\/\//i;
const SPACED = /[\0- ]https?:\/\//i;
const JOINED = new RegExp(`([#|;,，；、\u3000\u00a0]|${MEDIA_EXTENSION})(https?|rtmps?|rtsp):\\/\\/`, 'i');
const JOINED_NAMES = new RegExp(`${MEDIA_EXTENSION}[|;,\\r\\n]`, 'i');
const LAST_NAME = new RegExp(`${MEDIA_EXTENSION}$`, 'i');

export function startsAsUrl(start: number, end: number): boolean {
  return kernel.afterProtocol(start, end) > start;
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
