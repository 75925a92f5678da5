// Where markup ends, told by its delimiters alone.

import { ByteSet } from '../../kernel/byte-set.js';
import { bytes } from '../../kernel/memory.js';

export const CDATA_START = '<![CDATA[';
export const CDATA_END = ']]>';
/** The markup may go on past the bytes at hand. */
export const UNFINISHED = -1;

/** Each closing delimiter ends in one of these. */
const LAST_BYTES = new ByteSet(/[>"']/);
const BRACKETS = new ByteSet(/\]/);

export function standsAt(text: string, at: number, to: number): boolean {
  if (at + text.length > to) return false;
  for (let index = 0; index < text.length; index++) if (bytes[at + index] !== text.charCodeAt(index)) return false;
  return true;
}

/** The text of content that is one CDATA section from end to end, if it has no `]`. */
export function textOfCdata(from: number, to: number): [start: number, end: number] | undefined {
  if (!standsAt(CDATA_START, from, to)) return undefined;
  const start = from + CDATA_START.length;
  const end = BRACKETS.find(start, to);
  return end + CDATA_END.length === to && standsAt(CDATA_END, end, to) ? [start, end] : undefined;
}

/** The end of what starts with `<?` or `<!`. */
export function endOfSection(start: number, to: number): number {
  if (standsAt('<?', start, to)) return after('?>', start + 2, to);
  if (standsAt('<!--', start, to)) return after('-->', start + 4, to);
  if (standsAt(CDATA_START, start, to)) return after(CDATA_END, start, to);
  return endOfDoctype(start, to);
}

/** The end of a tag, well-formed or not. */
export function endOfTag(start: number, to: number): number {
  let at = start;
  while (at !== UNFINISHED && at < to) {
    const character = String.fromCharCode(bytes[at++]!);
    if (character === '>') return at;
    if (character === '"' || character === "'") at = after(character, at, to);
  }
  return UNFINISHED;
}

/** The internal subset is skipped, never read: only its quotes, comments and brackets matter. */
function endOfDoctype(start: number, to: number): number {
  let inSubset = false;
  let at = start + 2;
  while (at !== UNFINISHED && at < to) {
    const character = String.fromCharCode(bytes[at++]!);
    if (character === '>' && !inSubset) return at;
    if (character === '[' || character === ']') inSubset = character === '[';
    else if (character === '"' || character === "'") at = after(character, at, to);
    else if (character === '<' && standsAt('!--', at, to)) at = after('-->', at + 3, to);
    else if (character === '<' && standsAt('?', at, to)) at = after('?>', at + 1, to);
  }
  return UNFINISHED;
}

function after(delimiter: string, from: number, to: number): number {
  for (let end = from + delimiter.length; end <= to; end++) {
    end = LAST_BYTES.find(end - 1, to) + 1;
    if (standsAt(delimiter, end - delimiter.length, to)) return end;
  }
  return UNFINISHED;
}
