// Reads a JSON string's escapes, and writes a changed link back so that what has not changed keeps its spelling.

import { ByteSet } from '../../kernel/byte-set.js';
import { kernel, viewOf } from '../../kernel/memory.js';
import { Escaping } from '../../links/escaping.js';
import type { Charset } from '../../text/charset.js';

export const BACKSLASHES: ByteSet = new ByteSet(/\\/);

const ESCAPE = /\\u[\da-f]{4}|\\./gi;
const SLASHES = { '/': '\\/' };
const AMPERSANDS = { '&': '\\u0026' };

/** For a link that the kernel can unescape, by its JsonHabits. */
export const ESCAPINGS: readonly Escaping[] = [{}, SLASHES, AMPERSANDS, { ...SLASHES, ...AMPERSANDS }].map(
  (escapes) =>
    new Escaping({ escapes, unescape: kernel.unescapeLink, unescapeText: (written) => JSON.parse(`"${written}"`) }),
);

/** What the string with the text [from, to) says, for comparing and showing. */
export function looseTextOf(from: number, to: number, charset: Charset): string {
  const written = charset.decodeLoosely(viewOf(from, to));
  try {
    return written.includes('\\') ? JSON.parse(`"${written}"`) : written;
  } catch {
    // A wrong encoding can swallow half of an escape.
    return written;
  }
}

/** Spells `text` in the place of `old`, which the document has as `written`. */
export function respell(text: string, old: string, written: string): string {
  const spellings = spellingsIn(written, old);
  const [pathEnd, oldPathEnd] = [text.search(/[?#]|$/), old.search(/[?#]|$/)];
  // Path and query change independently, each in one stretch.
  const part = (from: number, to: number, oldFrom: number, oldTo: number): string => {
    const most = Math.min(to - from, oldTo - oldFrom);
    let [head, tail] = [0, 0];
    while (head < most && text.charCodeAt(from + head) === old.charCodeAt(oldFrom + head)) head++;
    while (head + tail < most && text.charCodeAt(to - tail - 1) === old.charCodeAt(oldTo - tail - 1)) tail++;
    return (
      written.slice(offsetOf(oldFrom, written), offsetOf(oldFrom + head, written)) +
      spell(text.slice(from + head, to - tail), spellings) +
      written.slice(offsetOf(oldTo - tail, written), offsetOf(oldTo, written))
    );
  };
  return part(0, pathEnd, 0, oldPathEnd) + part(pathEnd, text.length, oldPathEnd, old.length);
}

/** The escape that the string uses for each character that it escapes. */
function spellingsIn(written: string, text: string): Map<string, string> {
  const spellings = new Map<string, string>();
  let surplus = 0;
  for (const { 0: spelling, index } of written.matchAll(ESCAPE)) {
    spellings.set(text[index - surplus]!, spelling);
    surplus += spelling.length - 1;
  }
  return spellings;
}

/** Where the UTF-16 unit with this index is written. */
function offsetOf(index: number, written: string): number {
  let offset = index;
  for (let at = written.indexOf('\\'); at >= 0 && at < offset; ) {
    const length = written[at + 1] === 'u' ? 6 : 2;
    offset += length - 1;
    at = written.indexOf('\\', at + length);
  }
  return offset;
}

/** New text follows the string's habits. What JSON must escape can only come from the old text, so it has a spelling. */
function spell(text: string, spellings: ReadonlyMap<string, string>): string {
  let spelled = '';
  let copied = 0;
  for (let at = 0; at < text.length; at++) {
    const spelling = spellings.get(text[at]!);
    // One letter that was escaped is no habit.
    if (spelling === undefined || /\w/.test(text[at]!)) continue;
    spelled += text.slice(copied, at) + spelling;
    copied = at + 1;
  }
  return spelled + text.slice(copied);
}
