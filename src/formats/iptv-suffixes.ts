// What IPTV players read after a link: `$label`, `|Header=value`, and `#` with a backup link.

import { ByteSet } from '../kernel/byte-set.js';
import { textAt } from '../kernel/memory.js';
import type { Charset } from '../text/charset.js';
import { dropPadding, isSecondByte } from '../text/padding.js';
import { isMediaName, pathOf } from './media-names.js';

const BARS = new ByteSet(/\|/);
const HASHES = new ByteSet(/#/);
const DOLLARS = new ByteSet(/\$/);
const LOOKAHEAD = 64;
/** Each try reads the whole link, so their number is bounded. */
const MOST_DOLLARS = 16;
const FILE_NAME = /\.([a-z][a-z\d]{1,4}|3gp)($|[?#$])/i;
const TOKEN = /[\da-f]{32}|=[\w-]{22}(==)?&/i;

/** The `#` before the next backup link, or `end`. */
export function beforeBackup(start: number, end: number): number {
  for (let hash = HASHES.find(start, end); hash < end; hash = HASHES.find(hash + 1, end)) {
    if (/^# ?[a-z][a-z\d]{1,15}:\/\//i.test(textAt(hash, Math.min(hash + LOOKAHEAD, end)))) return hash;
  }
  return end;
}

export function beforeHeaders(start: number, end: number, charset: Charset): number {
  for (let bar = BARS.find(start, end); bar < end; bar = BARS.find(bar + 1, end)) {
    const startsHeaders = /^\| ?[\w-]+=/.test(textAt(bar, Math.min(bar + LOOKAHEAD, end)));
    if (startsHeaders && !isSecondByte(start, bar, charset)) return dropPadding(start, bar, charset);
  }
  return end;
}

/** Outside an IPTV list, only a `$` that can hardly be anything else starts a label. */
export function beforeLabel(start: number, end: number, isIptv: boolean, charset: Charset): number {
  let dollar = DOLLARS.find(start + 1, end);
  for (let tries = 0; dollar < end && tries < MOST_DOLLARS; tries++) {
    const linkEnd = dropPadding(start, dollar, charset);
    if (isLabel(textAt(start, linkEnd), textAt(dollar + 1, end), isIptv)) return linkEnd;
    dollar = DOLLARS.find(dollar + 1, end);
  }
  return end;
}

/** The answer must not change when the link gains a token. */
function isLabel(link: string, label: string, isIptv: boolean): boolean {
  if (label.startsWith('{') || /[?&][\w.-]+=/.test(label) || /[?&=/]$/.test(link)) return false;
  const path = pathOf(link);
  const query = link.slice(path.length);
  if (query.includes('#')) return isIptv && isMediaName(path);
  if (isMediaName(path)) {
    if (query === '') return !(label.includes('/') && FILE_NAME.test(label));
    return isIptv || TOKEN.test(query) || /[\x80-\xff]/.test(label);
  }
  return isIptv && (query.includes('=') || !(label.includes('/') || FILE_NAME.test(label)));
}
