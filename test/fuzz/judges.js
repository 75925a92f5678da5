// What must hold whatever the input. Nothing here uses linkseal's own readers.
import assert from 'node:assert/strict';
import { parse } from 'csv-parse/sync';
import sax from 'sax';
import { authKey, KEY } from '../support/oracle.js';
import { OLD_KEY } from './seeds.js';

export function judgeMessage(message) {
  assert.doesNotMatch(message, /[\p{Cc}\u2028-\u202e]/u, 'a control character in a message');
  const isShown = (key) => message.includes(key) || message.includes(`${key.slice(0, 8)}…`);
  assert.ok(![KEY, OLD_KEY].some(isShown), `a key in a message: ${message}`);
}

export function judgeProblem({ code, message }) {
  assert.notEqual(code, 'self-check', `self-check: ${message}`);
  judgeMessage(message);
}

export function judgeSummary({ problems, warnings }) {
  problems.forEach(judgeProblem);
  warnings.forEach(judgeMessage);
}

/** Passes our own errors, and throws any other on. */
export function judgeError(error) {
  if (error?.name !== 'LinksealError') throw error;
  judgeProblem(error);
}

/** A Type A link must carry the token for the path that a browser would send. */
export function judgeTypeA(signed, base) {
  const { pathname, search } = new URL(signed, base);
  // Node 20's URL leaves dot segments in place after a name that starts with a dot, against its own standard.
  if (/\/\.\.?(\/|$)/.test(pathname)) return;
  assert.ok(search.endsWith(authKey(pathname || '/')), `the token is not for the path sent: ${signed}`);
}

/** Signing changes what is in quotes, cells and elements, and never where they start and end. */
export function judgeStructure(format, before, after, delimiter) {
  const outline = OUTLINES[format] ?? lineOutline;
  const expected = outline(before, delimiter);
  if (expected !== undefined) assert.equal(outline(after, delimiter), expected, 'the structure has changed');
}

/** Each gives nothing for a document that its parser refuses. */
const OUTLINES = {
  csv: tableOutline,
  json: jsonOutline,
  vtt: (text) => text.replace(/[^\r\n]/g, ''),
  xspf: xmlOutline,
  dash: (text) => xmlOutline(text) && 'well-formed',
};

/** All but the text of strings. Whatever has been read must be JSON, or lines of it. */
function jsonOutline(text) {
  const strings = /"([^"\\]|\\.)*"/gs;
  for (const [string] of text.matchAll(strings)) JSON.parse(string);
  const outline = text.replace(strings, '""');
  JSON.parse(
    `[${outline.replace(/(?<=^|[\r\n][ \t]*|^[ \t\ufeff]*)\ufeff/g, '').replace(/(?<=[\]}"\w])(?=[ \t]*[\r\n]\s*[[{"\w-])/g, ',')}]`,
  );
  return outline;
}

function tableOutline(text, delimiter) {
  if (delimiter === undefined) return undefined;
  try {
    const options = { delimiter, bom: true, relax_column_count: true, record_delimiter: ['\r\n', '\n', '\r'] };
    return String(parse(text, options).map((row) => row.length));
  } catch {
    return undefined;
  }
}

function xmlOutline(text) {
  const parser = sax.parser(true);
  let outline = '';
  parser.onopentag = ({ name, attributes }) => {
    outline += `<${name} ${Object.keys(attributes)}>`;
  };
  parser.onerror = (error) => {
    throw error;
  };
  try {
    parser.write(text).close();
    return outline;
  } catch {
    return undefined;
  }
}

const QUOTED_VALUE = /(?<=[:, ][\w-]+=)("[^"]*"|'[^'"]*')(?=[, ]|$)/g;

/** The line ends, and each tag's quoted values and the commas outside them. Stray quotes have no one reading. */
function lineOutline(text) {
  const tags = text
    .replaceAll('\0', '_')
    .split(/[\r\n]/)
    .map((line) => (/^#EXT(?!-X-(TWITCH-)?PREFETCH)/.test(line) ? line : ''));
  // Single quotes enclose a value only in an IPTV list's #EXTINF.
  const marked = tags.map((tag) => (tag.startsWith('#EXTINF') ? tag : tag.replaceAll("'", '_')));
  const outline = marked.map((tag) => tag.replace(QUOTED_VALUE, '\0').replace(/[^\0"',#]|(?<!^)#/g, '')).join('\n');
  return /["']/.test(outline) ? undefined : outline;
}
