import { LinksealError } from '../../errors.js';
import type { Charset } from '../../text/charset.js';
import { CDATA_END, CDATA_START } from './delimiters.js';
import { escapeCdata, escapeMarkup, escapeToAscii, expandReferences, type Surroundings } from './escaping.js';
import { tokensOf } from './tokenizer.js';
import { unpadded, unpaddedSpan } from './whitespace.js';

/** The bytes of a value, without padding. What `write` gives is found again as exactly one such span. */
export interface ValueSpan {
  readonly start: number;
  readonly end: number;
  write(text: string): string;
}

/** The value of an attribute as an application sees it, without padding. */
export function attributeText(raw: string, line: number, charset: Charset): string {
  const normalised = decode(raw, line, charset).replace(/\r\n?|[\t\n]/g, ' ');
  return unpadded(expandReferences(normalised, line));
}

/** The text in an element's content as an application sees it, without padding. */
export function contentText(content: string, line: number, charset: Charset): string {
  let text = '';
  for (const { type, bytes } of runsOf(content)) {
    if (type === 'tag') {
      throw new LinksealError('syntax', 'a link holds an element; remove it, or write < as &lt;', { line });
    }
    const decoded = decode(bytes, line, charset).replace(/\r\n?/g, '\n');
    text += type === 'cdata' ? decoded : expandReferences(decoded, line);
  }
  return unpadded(text);
}

/** Where the text lies in an element's content, unless it is blank. */
export function contentSpan(content: string): ValueSpan | undefined {
  let first: Run | undefined;
  let last: Run | undefined;
  for (const run of runsOf(content)) {
    if (!unpadded(run.bytes)) continue;
    first ??= run;
    last = run;
  }
  if (!first || !last) return undefined;

  const start = first.offset + unpaddedSpan(first.bytes)[0];
  const end = last.offset + unpaddedSpan(last.bytes)[1];
  if (first.type === 'cdata' && last.type === 'cdata') return { start, end, write: escapeCdata };
  // A mix of text and CDATA is rewritten as text, so the span takes in the section's markers.
  return {
    start: first.type === 'cdata' ? first.offset - CDATA_START.length : start,
    end: last.type === 'cdata' ? last.offset + last.bytes.length + CDATA_END.length : end,
    write: writerLike(content, 'text'),
  };
}

interface Run {
  readonly type: 'text' | 'cdata' | 'tag';
  readonly bytes: string;
  readonly offset: number;
}

/** Well-formed content without its comments, processing instructions and CDATA markers. */
function* runsOf(content: string): Generator<Run> {
  const tokens = tokensOf(content);
  const origin = tokens.end;
  while (tokens.next()) {
    const { type } = tokens;
    const offset = tokens.start - origin;
    const bytes = content.slice(offset, tokens.end - origin);
    if (type === 'cdata') {
      yield { type, bytes: bytes.slice(CDATA_START.length, -CDATA_END.length), offset: offset + CDATA_START.length };
    } else if (type !== 'aside') {
      yield { type: type === 'text' ? type : 'tag', bytes, offset };
    }
  }
}

function decode(bytes: string, line: number, charset: Charset): string {
  return /[\x80-\xff]/.test(bytes) ? charset.decode(Buffer.from(bytes, 'latin1'), line) : bytes;
}

/** A character that came as a reference may not exist in the document's character set, so it leaves as one. */
export function writerLike(original: string, within: Surroundings): ValueSpan['write'] {
  const escapeText = original.includes('&#') ? escapeToAscii : escapeMarkup;
  return (text) => escapeText(text, within);
}
