// Our own, because streaming XML parsers hand over decoded values without the place of each attribute's bytes,
// and a link must be replaced with no other byte touched.

import { LinksealError, quote } from '../../errors.js';
import { LIMITS, limitExceeded } from '../../limits.js';
import { ByteQueue } from './byte-queue.js';
import { countLineEnds } from './whitespace.js';

export interface Token {
  /** An `aside` is a comment, a processing instruction or a DOCTYPE. */
  readonly type: 'text' | 'cdata' | 'start-tag' | 'end-tag' | 'aside';
  readonly raw: string;
  readonly line: number;
}

export const CDATA_START = '<![CDATA[';
export const CDATA_END = ']]>';

const UNFINISHED = -1;
const LONGEST_TOKEN = LIMITS['XML token length'];

/** Cuts XML into whole tokens, which joined give it back. */
export class XmlTokenizer {
  private readonly pending = new ByteQueue();
  /** An unfinished token is scanned again only once it has doubled, which keeps time linear. */
  private nextScanAt = 0;
  line = 1;

  write(bytes: string): Iterable<Token> {
    this.pending.append(bytes);
    return this.pending.length < this.nextScanAt ? [] : this.scan();
  }

  *end(): Generator<Token> {
    yield* this.scan();
    const rest = this.pending.take();
    if (rest.startsWith('<')) {
      const reason = `the file ends inside ${quote(rest)}; check that it is complete and that every quote is closed`;
      throw new LinksealError('syntax', reason, { line: this.line });
    }
    if (rest) yield this.token(rest);
  }

  private *scan(): Generator<Token> {
    const input = this.pending.take();
    let start = 0;
    for (let end = endOfToken(input, 0); end !== UNFINISHED; end = endOfToken(input, start)) {
      yield this.token(input.slice(start, end));
      start = end;
    }
    const rest = input.slice(start);
    checkTokenLength(rest.length, this.line);
    this.pending.append(rest);
    this.nextScanAt = Math.min(2 * rest.length, LONGEST_TOKEN + 1);
  }

  private token(raw: string): Token {
    const line = this.line;
    checkTokenLength(raw.length, line);
    this.line += countLineEnds(raw);
    return { type: typeOf(raw), raw, line };
  }
}

export function checkTokenLength(length: number, line: number): void {
  if (length <= LONGEST_TOKEN) return;
  throw limitExceeded('XML token length', 'look for a tag, quote or comment that is never closed', { line });
}

function typeOf(raw: string): Token['type'] {
  if (raw[0] !== '<') return 'text';
  if (raw[1] === '/') return 'end-tag';
  if (raw[1] !== '!' && raw[1] !== '?') return 'start-tag';
  return raw.startsWith(CDATA_START) ? 'cdata' : 'aside';
}

/** Where the token at `start` ends, or -1 if it may go on past the input. */
export function endOfToken(input: string, start: number): number {
  if (input[start] !== '<') return input.indexOf('<', start);
  if (input[start + 1] === '?') return after('?>', input, start + 2);
  if (input[start + 1] !== '!') return endOfTag(input, start);
  if (input.startsWith('<!--', start)) return after('-->', input, start + 4);
  if (input.startsWith(CDATA_START, start)) return after(CDATA_END, input, start);
  return endOfDoctype(input, start);
}

function endOfTag(input: string, start: number): number {
  let at = start;
  while (at !== UNFINISHED && at < input.length) {
    const character = input[at++];
    if (character === '>') return at;
    if (character === '"' || character === "'") at = after(character, input, at);
  }
  return UNFINISHED;
}

/** The internal subset is skipped, never read: only its quotes, comments and brackets matter. */
function endOfDoctype(input: string, start: number): number {
  let inSubset = false;
  let at = start + 2;
  while (at !== UNFINISHED && at < input.length) {
    const character = input[at++];
    if (character === '>' && !inSubset) return at;
    if (character === '[' || character === ']') inSubset = character === '[';
    else if (character === '"' || character === "'") at = after(character, input, at);
    else if (character === '<' && input.startsWith('!--', at)) at = after('-->', input, at + 3);
    else if (character === '<' && input[at] === '?') at = after('?>', input, at + 1);
  }
  return UNFINISHED;
}

function after(delimiter: string, input: string, from: number): number {
  const at = input.indexOf(delimiter, from);
  return at === -1 ? UNFINISHED : at + delimiter.length;
}
