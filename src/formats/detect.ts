import { LinksealError } from '../errors.js';
import { FORMAT_NAMES, type FormatName, formatByName } from './names.js';
import { compoundFileError } from './workbook-names.js';

const HLS_ONLY = /^\s?#EXT-X-(TARGETDURATION|STREAM-INF|MEDIA-SEQUENCE)/m;
const IPTV_ONLY =
  /^\s?#(EXTINF: ?-1|EXTINF:[^,\r\n]{0,40} [\w-]+=|EXTVLCOPT|KODIPROP|EXTGRP|EXTM3U [\w-]+=)|\| ?[\w-]+=/m;
const JSON_START = /^(\{\s*["}]|\[\s*([[{"\]]|(-?\d[\d.]*|true|false|null)\s*,))/;
const ANY_URL = /^[a-z][a-z\d+.-]*:\/\//i;
const FILE_PATH = /^[^\s,;]*\.\w{2,5}(\?\S*)?$/;
/** A delimiter right after a file name, or a tab, starts another cell. */
const NEXT_CELL = /\t|^[^?]*\.\w{2,4} ?[,;|]|[,;|] ?https?:/;

/** Names a document's format from a sample of its head and its file name. Content outweighs the name. */
export function detectFormat(sample: Buffer, name: string): FormatName {
  const text = sample.toString('latin1');
  if (!text.startsWith('#') || text.includes('\0')) refuseBinary(text, name);
  const head = text.replace(/^(\xef\xbb\xbf)+/, '').trimStart();
  const named = formatByName(name);
  if (head.startsWith('#EXT')) return playlistFormat(head, named);

  // Under a playlist's name, JSON is a server's error text. A `.txt` in a folder is read unasked, and JSON must not be.
  if ((named === undefined || named === 'json') && JSON_START.test(head)) return 'json';
  if ((named === undefined || named === 'vtt' || named === 'json') && /^WEBVTT(\s|$)/.test(head)) return 'vtt';
  if (/^<[?!a-z]/i.test(head) && (named !== 'csv' || /^<(\?xml|!doctype|html)/i.test(head))) {
    return xmlFormat(head, named);
  }
  if (named !== 'csv' && /^[ \t]{0,20}#EXT(M3U|INF|-X-)/m.test(head)) return playlistFormat(head, named);
  if (/^\[playlist\]/im.test(head) && named !== 'csv') return 'pls';
  if (named === 'hls' || named === 'm3u') return playlistFormat(head, named);
  if (named !== undefined && named !== 'text') return named;

  const lines = head
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .filter((line) => line !== '' && !line.startsWith('#'));
  const isLink = (line: string): boolean =>
    (ANY_URL.test(line) || FILE_PATH.test(line.slice(0, 2000))) && !NEXT_CELL.test(line);
  // The sample may cut its last line short.
  const isList = lines.every((line, index) => isLink(line) || (index > 20 && index === lines.length - 1));
  if (isList && lines.some((line) => ANY_URL.test(line) || line.includes('/'))) return 'lines';
  if (!/^[[{]/.test(head) && isTable(lines)) return 'csv';
  throw unknownFormat('this is no playlist, manifest, catalog or list of links that linkseal knows');
}

function isTable(lines: readonly string[]): boolean {
  const hasUrlCell = lines.some((line) => /(^|[,;|\t] ?)"?https?:\/\/[^\s,;|]+($|"|[,;|\t])/i.test(line));
  const hasLinkHeading = lines.some((line) => /(^|[,;|\t]) ?"?(\w{1,30}_)?(url|uri|link)"? ?($|[,;|\t])/i.test(line));
  const delimited = lines.filter((line) => /[,;|\t]/.test(line)).length;
  return hasLinkHeading || (hasUrlCell && delimited * 2 > lines.length);
}

function playlistFormat(head: string, named: string | undefined): FormatName {
  if (HLS_ONLY.test(head)) return 'hls';
  if (IPTV_ONLY.test(head)) return 'm3u';
  return named === 'hls' || head.includes('#EXT-X-') ? 'hls' : 'm3u';
}

function xmlFormat(head: string, named: string | undefined): FormatName {
  const root = /<(?:[\w.-]+:)?(MPD|playlist)[\s>/]/.exec(head)?.[1];
  if (root) return root === 'MPD' ? 'dash' : 'xspf';
  // A playlist's scanner knows best what to say of an error page saved under its name.
  if (named === 'dash' || named === 'xspf' || named === 'hls' || named === 'm3u' || named === 'pls') return named;
  throw unknownFormat('this is XML or HTML, but no DASH manifest or XSPF playlist');
}

function refuseBinary(text: string, name: string): void {
  const isZip = text.startsWith('PK\x03\x04');
  if (text.startsWith('\xd0\xcf\x11\xe0')) throw compoundFileError(name);
  if (isZip && /\[Content_Types\]|xl\/|_rels\/|docProps\//.test(text)) {
    const remedy = 'give it as a file whose name ends in .xlsx (in the library, to signFiles)';
    throw new LinksealError('unknown-format', `this is a workbook; ${remedy}`);
  }
  const remedy = isZip
    ? 'this is a zip archive; give it as a file whose name ends in .zip'
    : text.startsWith('\x1f\x8b')
      ? 'the file is compressed with gzip; give it as a file whose name ends in .gz, or unpack it first'
      : /\0[^\0]/.test(text) &&
        'this is not a text file; if it is UTF-16 with no byte-order mark, give --encoding utf-16le';
  if (remedy) throw new LinksealError('unknown-format', remedy, { line: 1 });
}

function unknownFormat(cause: string): LinksealError {
  return new LinksealError('unknown-format', `${cause}; name its format with --format (${FORMAT_NAMES.join(', ')})`, {
    line: 1,
  });
}
