// Our own, because streaming XML parsers hand over decoded values without the place of each attribute's bytes,
// and a link must be replaced with no other byte touched.

import { LinksealError, quote } from '../../errors.js';
import {
  APOSTROPHE,
  COLON,
  EQUALS,
  EXCLAMATION_MARK,
  GREATER_THAN,
  LESS_THAN,
  QUESTION_MARK,
  QUOTE,
  SLASH,
} from '../../kernel/ascii.js';
import { ByteSet } from '../../kernel/byte-set.js';
import { MESSAGES } from '../../kernel/layout.js';
import { bytes, textAt } from '../../kernel/memory.js';
import { LIMITS, limitExceeded } from '../../limits.js';
import { AttributeList } from './attributes.js';
import { CDATA_START, endOfSection, endOfTag, standsAt, UNFINISHED } from './delimiters.js';
import { nameAt, type XmlName } from './names.js';
import { countLineEnds, endsLine, isSpace } from './whitespace.js';

/** An `aside` is a comment, a processing instruction or a DOCTYPE. */
export type TokenType = 'text' | 'cdata' | 'start-tag' | 'end-tag' | 'aside';

const LONGEST_TOKEN = LIMITS['XML token length'];
const TEXT_STOPS = new ByteSet(/[<:\r\n]/);
const VALUE_STOPS = new ByteSet(/[<:\r\n"']/);

/** Steps through XML in the workspace, token by token. Its fields describe the current one. */
export class XmlTokenizer {
  type: TokenType = 'text';
  start = 0;
  end = 0;
  line = 1;
  endLine = 1;
  /** Without a colon in its text or values, a token holds no URL. */
  mayHoldUrl = false;
  /** These three are for tags. */
  name!: XmlName;
  isSelfClosing = false;
  readonly attributes: AttributeList = new AttributeList();
  private to = 0;
  private isLast = false;

  /** Overwrites the byte at `to`, so that every search stops there. With `isLast`, the document ends there too. */
  open(from: number, to: number, line: number, isLast: boolean): this {
    this.end = from;
    this.endLine = line;
    this.to = to;
    this.isLast = isLast;
    bytes[to] = LESS_THAN;
    return this;
  }

  /** False if no whole token is left. An end tag is read sooner if it has the `expected` name. */
  next(expected?: XmlName): boolean {
    const start = this.end;
    if (start === this.to) return false;
    this.start = start;
    this.line = this.endLine;
    this.mayHoldUrl = false;
    let end: number;
    if (bytes[start] !== LESS_THAN) end = this.readText(start);
    else if (bytes[start + 1] === SLASH) end = this.readEndTag(start, expected);
    else if (bytes[start + 1] === EXCLAMATION_MARK || bytes[start + 1] === QUESTION_MARK) end = this.readSection(start);
    else end = this.readStartTag(start);
    if (end === UNFINISHED) return this.stall();
    checkTokenLength(end - start, this.line);
    this.end = end;
    return true;
  }

  /** Goes on from here, as the bytes before it have been read in another way. */
  skipTo(at: number, line: number): void {
    this.end = at;
    this.endLine = line;
  }

  get raw(): string {
    return textAt(this.start, this.end);
  }

  private readText(start: number): number {
    this.type = 'text';
    let at = this.afterSpaces(start);
    if (bytes[at] !== LESS_THAN) at = this.endOfText(TEXT_STOPS, at, LESS_THAN);
    return at < this.to || this.isLast ? at : UNFINISHED;
  }

  private readSection(start: number): number {
    const end = endOfSection(start, this.to);
    this.type = standsAt(CDATA_START, start, this.to) ? 'cdata' : 'aside';
    this.mayHoldUrl = this.type === 'cdata';
    this.endLine += countLineEnds(start, end);
    return end;
  }

  private readEndTag(start: number, expected: XmlName | undefined): number {
    const name = expected?.standsAt(start + 2) && start + 2 + expected.length <= this.to ? expected : nameAt(start + 2);
    if (!name) return this.refuseTag();
    this.type = 'end-tag';
    this.name = name;
    const at = this.afterSpaces(start + 2 + name.length);
    return bytes[at] === GREATER_THAN ? at + 1 : this.refuseTag();
  }

  private readStartTag(start: number): number {
    const name = nameAt(start + 1);
    if (!name) return this.refuseTag();
    this.type = 'start-tag';
    this.name = name;
    this.attributes.count = 0;
    for (let end = start + 1 + name.length; ; ) {
      const at = this.afterSpaces(end);
      this.isSelfClosing = bytes[at] === SLASH;
      const last = this.isSelfClosing ? at + 1 : at;
      if (bytes[last] === GREATER_THAN) return last + 1;
      end = at > end ? this.readAttribute(at) : UNFINISHED;
      if (end === UNFINISHED) return this.refuseTag();
    }
  }

  private readAttribute(start: number): number {
    const name = nameAt(start);
    if (!name) return UNFINISHED;
    const equals = this.afterSpaces(start + name.length);
    if (bytes[equals] !== EQUALS) return UNFINISHED;
    const opening = this.afterSpaces(equals + 1);
    const delimiter = bytes[opening]!;
    if (delimiter !== QUOTE && delimiter !== APOSTROPHE) return UNFINISHED;
    const line = this.endLine;
    const closing = this.endOfText(VALUE_STOPS, opening + 1, delimiter);
    if (bytes[closing] !== delimiter) return UNFINISHED;
    this.attributes.add(name, start, opening + 1, closing, line);
    return closing + 1;
  }

  /** The next `delimiter` or `<`. Notes the colons and line ends on the way. */
  private endOfText(stops: ByteSet, from: number, delimiter: number): number {
    for (let at = from; ; at++) {
      at = stops.find(at, this.to);
      const byte = bytes[at];
      if (byte === delimiter || byte === LESS_THAN) return at;
      if (byte === COLON) this.mayHoldUrl = true;
      else if (endsLine(at)) this.endLine++;
    }
  }

  private afterSpaces(from: number): number {
    let at = from;
    for (; isSpace(bytes[at]!); at++) if (endsLine(at)) this.endLine++;
    return at;
  }

  /** A tag that cannot be read is either cut off or malformed. */
  private refuseTag(): number {
    const { start, line } = this;
    const end = endOfTag(start, this.to);
    if (end === UNFINISHED) return end;
    checkTokenLength(end - start, line);
    const remedy = "quote each attribute's value, and write a plain < as &lt;";
    throw new LinksealError('syntax', `the tag ${quote(textAt(start, end))} is malformed; ${remedy}`, { line });
  }

  private stall(): false {
    const { start, to, line } = this;
    checkTokenLength(to - start, line);
    this.endLine = line;
    if (!this.isLast) return false;
    const remedy = 'check that it is complete and that every quote is closed';
    throw new LinksealError('syntax', `the file ends inside ${quote(textAt(start, to))}; ${remedy}`, { line });
  }
}

/** A tokenizer over an element's content that was kept as text. It lasts until the next, or until a link is reported. */
export function tokensOf(content: string, line = 1): XmlTokenizer {
  return new XmlTokenizer().open(MESSAGES, MESSAGES + bytes.write(content, MESSAGES, 'latin1'), line, true);
}

export function checkTokenLength(length: number, line: number): void {
  if (length <= LONGEST_TOKEN) return;
  throw limitExceeded('XML token length', 'look for a tag, quote or comment that is never closed', { line });
}
