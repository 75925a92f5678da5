import iconv from 'iconv-lite';
import { KEY, NOW } from '../support/oracle.js';

const HASH = '0123456789abcdef'.repeat(2);
const words = (text) => text.trim().split(/\s+/);

export const DICTIONARY = [
  ...'"\',;|^~\t\r\n \0\x1b\x7f\\/?#&=%:@.<>{}$*[]()-+\u0085\u00a0\u202e\u3000\ufeff\ufffdé潮😀',
  ...['\r\n', '\n\n', ' URI=', 'sep=;\n', ' ttl="2h"', ' tvg-logo=', " tvg-logo='a.png'", ' xml:base="../x/"'],
  ...['\n#EXT-X-DEFINE:NAME="file",VALUE=', '\n#EXT-X-DEFINE:IMPORT="v"\n', '\n#EXT-X-MAP:URI=', '\n#EXT-X-PREFETCH:'],
  ...['\n#EXT-X-RENDITION-REPORT:URI="../a.m3u8"\n', '\n#EXT-X-DATERANGE:X-URI="', '\nFile3=', '2027-02-01 16:00'],
  ...words(`"" // ../ ./ /.. %2e %2E%2e/ %2F %20 %zz %00 https:// http://cdn.example.com:80/ //cdn.example.com/
    https://user:pw@cdn.example.com/ https://[::1]/ https://other.example/ https://例子.cn/ rtmp:// data: skd:// C:\\
    ?auth_key= &auth_key=${NOW}-0-0-${HASH} &end=60 ?sign=${HASH} &t=${NOW} &expires= &md5= /${HASH}/6B49E010/
    /202701151700/${HASH}/ {$file} {$v} |Referer=x url ttl expires link 0 -1 1e9 4294967296 99999999999999999999
    2h 1.5h 03/04/2027 2027-02-01T16:00:00Z &amp; &#10; &#x22; &#x4e2d; &lt; &bad; <![CDATA[ ]]> <!-- --> <?x?>
    <BaseURL>b/</BaseURL> <BaseURL/> <location>a.mp3</location> <SegmentBase/> <Period/> $Number$ $Time$ $$ %09d`),
  ...[
    '\\/',
    '\\u0026',
    '\\u8bfe',
    '\\ud83d',
    '\\"',
    '\\\\',
    '\\n',
    '"ttl":5,',
    '"url":',
    'null',
    '#xywh=0,0,1,1',
    '.jpg',
  ],
  KEY,
];

/** Each takes the text, a position in it, and the end of a short range from there. */
const EDITS = [
  (text, at, _end, { pick }) => text.slice(0, at) + pick(DICTIONARY) + text.slice(at),
  (text, at, end, { pick }) => text.slice(0, at) + pick(DICTIONARY) + text.slice(end),
  (text, at, _end, { below }) => text.slice(0, at) + String.fromCharCode(below(128)) + text.slice(at + 1),
  (text, at) => text.slice(0, at) + text.slice(at + 1),
  (text, at, end) => text.slice(0, at) + text.slice(end),
  (text, at, end, { below }) => text.slice(0, at) + text.slice(at, end).repeat(2 + below(30)) + text.slice(end),
  (text, at, end, { oneIn }) =>
    oneIn(3) ? text.slice(0, at) : text.slice(0, at) + text.slice(at, end).toUpperCase() + text.slice(end),
  (text, at, end, { below, pick }, donors) => {
    const donor = pick(donors);
    const from = below(donor.length);
    return text.slice(0, at) + donor.slice(from, from + below(120)) + text.slice(end);
  },
];

/** The text with a few edits. Half of them fall beside punctuation, where scanners decide things. */
export function mutate(text, random, donors = DICTIONARY) {
  let mutant = text;
  for (let edits = 1 + random.below(random.oneIn(4) ? 8 : 2); edits > 0; edits--) {
    let at = random.below(mutant.length + 1);
    if (random.oneIn(2)) at += Math.max(mutant.slice(at).search(/[\n"=,>?/]/) + random.below(2), 0);
    mutant = random.pick(EDITS)(mutant, at, at + 1 + random.below(24), random, donors);
  }
  return mutant;
}

const ENCODINGS = ['utf-8', 'utf-8', 'utf-16le', 'utf-16be', 'gbk', 'big5', 'shift_jis', 'windows-1252'];

/** The text as a file in some encoding, perhaps with a few bytes spoilt. */
export function saveAsBytes(text, { pick, below, oneIn }) {
  const encoding = pick(ENCODINGS);
  const bytes = iconv.encode(text, encoding, { addBOM: oneIn(2) });
  while (bytes.length > 0 && oneIn(3)) bytes[below(bytes.length)] = below(256);
  return { bytes, encoding };
}
