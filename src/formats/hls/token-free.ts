import { HASH } from '../../kernel/ascii.js';
import { bytes, textAt } from '../../kernel/memory.js';
import type { Charset } from '../../text/charset.js';
import { beforeBackup, beforeHeaders } from '../iptv-suffixes.js';
import type { Range } from '../line-scanner.js';
import { type AttributeCursor, HlsAttributes, IptvAttributes, skipName } from './attributes.js';

const LONGEST_KEY = 200;
const TAG = /^#(EXT|KODIPROP|[Ee]xt(inf|m3u|-x-))/;
/** A variable's value is signed where it is used. */
const WHOLE_LINE =
  /^#(EXTHTTP:|EXT-X-DEFINE:|EXTVLCOPT: ?:?http-(referr?er|origin|user-agent)|KODIPROP:[^=]*(licen[sc]e|drm|headers|user.agent))/i;
const ATTRIBUTE = /^(keyformat|class|(.*[-_])?(id|referr?er|origin|user[-_]?agent)|.*(licen[sc]e|scheme-?id).*)$/i;

/** The parts of a playlist's line where no player fetches a URL from the CDN. */
export function tokenFreeRanges(start: number, end: number, charset: Charset): Range[] {
  if (bytes[start] !== HASH) return headersIn(start, end, charset);
  const head = textAt(start, Math.min(start + LONGEST_KEY, end));
  if (!TAG.test(head) || WHOLE_LINE.test(head)) return [[start, end]];
  const valueStart = skipName(start + 1, end) + 1;
  if (head.startsWith('#EXT-X-')) return attributesIn(new HlsAttributes(), valueStart, end, charset);
  if (!/^#EXT(INF|M3U)/.test(head)) return [];
  const attributes = new IptvAttributes();
  const ranges = attributesIn(attributes, valueStart, end, charset);
  // A title is only shown, unless it is an attribute or a link in the wrong place.
  const isTitle = head.startsWith('#EXTINF') && !/=["']|\.m3u8/.test(textAt(attributes.at, end));
  return isTitle ? [...ranges, [attributes.at, end]] : ranges;
}

function attributesIn(attributes: AttributeCursor, from: number, to: number, charset: Charset): Range[] {
  const ranges: Range[] = [];
  for (attributes.open(from, to); attributes.next(); ) {
    const { start, end } = attributes;
    if (ATTRIBUTE.test(attributes.name().slice(0, LONGEST_KEY))) ranges.push([start, end]);
    else if (attributes.isNamed('CATCHUP-SOURCE')) ranges.push([beforeHeaders(start, end, charset), end]);
  }
  return ranges;
}

function headersIn(from: number, to: number, charset: Charset): Range[] {
  const ranges: Range[] = [];
  for (let start = from; start < to; ) {
    const end = beforeBackup(start, to);
    ranges.push([beforeHeaders(start, end, charset), end]);
    start = end + 1;
  }
  return ranges;
}
