import { COLON, COMMA, CR, LF, OPENING_BRACE, QUOTE, SPACE, TAB } from '../../kernel/ascii.js';
import { bytes, textAt } from '../../kernel/memory.js';
import { LIMITS, limitExceeded } from '../../limits.js';
import type { Charset } from '../../text/charset.js';
import type { Name, Names } from './names.js';
import { endOfScalar, endOfString, INCOMPLETE, INVALID, invalidJson, unexpected } from './syntax.js';

/** Is told of each value. An array's items have the array's name. */
export interface JsonHandler {
  openObject(name: Name, at: number, line: number): void;
  closeObject(at: number): void;
  openArray(name: Name, line: number): void;
  /** [from, to) is the text between the quotes. */
  string(name: Name, from: number, to: number, line: number): void;
  scalar(name: Name, from: number, to: number, line: number): void;
}

const OPENING_BRACKET = 0x5b;
const CLOSING_BRACKET = 0x5d;
const CLOSING_BRACE = 0x7d;
const BYTE_ORDER_MARK = '\xef\xbb\xbf';
const LONGEST_TOKEN = LIMITS['JSON string length'];

// What may come next.
const VALUE = 0;
const FIRST_ITEM = 1;
const NAME = 2;
const FIRST_NAME = 3;
const NAME_SEPARATOR = 4;
const SEPARATOR = 5;
const LINE_END = 6;

/** Checks JSON's grammar piece by piece. Several values may follow one another, each on a new line. */
export class JsonParser {
  line = 1;
  private lineOfLastToken = 0;
  private state = VALUE;
  private name: Name;
  /** For each open object or array: the byte that closes it, and its own name. */
  private readonly closers = new Uint8Array(LIMITS['JSON depth'] + 1);
  private readonly outerNames: Name[] = [];
  private depth = 0;

  constructor(
    private readonly names: Names,
    private readonly handler: JsonHandler,
    private readonly charset: Charset,
  ) {
    this.name = names.none;
  }

  /** Reads the whole tokens in [from, to), and returns the end of the last. */
  parse(from: number, to: number, isLast: boolean): number {
    let at = from;
    while (at < to) {
      const byte = bytes[at]!;
      const next = byte <= SPACE ? this.skipSpace(at, to, isLast) : this.readToken(byte, at, to, isLast);
      if ((next === INCOMPLETE ? to : next) - at > LONGEST_TOKEN + 2 && byte > SPACE) {
        throw limitExceeded('JSON string length', 'check that its quotes are closed', { line: this.line });
      }
      if (next === INCOMPLETE) break;
      at = next;
    }
    if (isLast && (at < to || this.depth > 0)) {
      const remedy = 'check that it was written or copied to its end';
      throw invalidJson(`it ends in the middle of a value; ${remedy}`, this.lineOfLastToken);
    }
    return at;
  }

  private skipSpace(from: number, to: number, isLast: boolean): number {
    const byte = bytes[from];
    if (byte === SPACE || byte === TAB) {
      let at = from + 1;
      while (at < to && bytes[at] === byte) at++;
      return at;
    }
    if (byte !== LF && byte !== CR) throw this.unexpected(from);
    if (byte === CR && from + 1 === to && !isLast) return INCOMPLETE;
    this.line++;
    if (this.state === LINE_END) this.state = VALUE;
    return byte === CR && from + 1 < to && bytes[from + 1] === LF ? from + 2 : from + 1;
  }

  private readToken(byte: number, at: number, to: number, isLast: boolean): number {
    const { state } = this;
    this.lineOfLastToken = this.line;
    if (state === VALUE || (state === FIRST_ITEM && byte !== CLOSING_BRACKET)) {
      return this.readValue(byte, at, to, isLast);
    }
    if (byte === QUOTE && (state === NAME || state === FIRST_NAME)) return this.readName(at + 1, to);
    const closer = this.closers[this.depth];
    if (byte === COMMA && state === SEPARATOR) this.state = closer === CLOSING_BRACE ? NAME : VALUE;
    else if (byte === COLON && state === NAME_SEPARATOR) this.state = VALUE;
    else if (byte === closer && state !== NAME && state !== NAME_SEPARATOR) this.close(byte, at);
    else throw this.unexpected(at);
    return at + 1;
  }

  private readName(from: number, to: number): number {
    const expected = this.names.expectedAt(from, to);
    const end = expected ? from + expected.written.length - 1 : endOfString(from, to, this.charset, this.line);
    if (end === INCOMPLETE) return end;
    this.name = expected ?? this.names.read(from, end);
    const hasSeparator = end + 1 < to && bytes[end + 1] === COLON;
    this.state = hasSeparator ? VALUE : NAME_SEPARATOR;
    return hasSeparator ? end + 2 : end + 1;
  }

  private readValue(byte: number, at: number, to: number, isLast: boolean): number {
    if (byte === OPENING_BRACE || byte === OPENING_BRACKET) {
      this.open(byte, at);
      return at + 1;
    }
    let end = byte === QUOTE ? endOfString(at + 1, to, this.charset, this.line) : endOfScalar(at, to, isLast);
    if (end === INCOMPLETE) return end;
    if (end === INVALID) return this.skipMark(at, to);
    if (byte === QUOTE) this.handler.string(this.name, at + 1, end++, this.line);
    else this.handler.scalar(this.name, at, end, this.line);
    this.state = this.depth > 0 ? SEPARATOR : LINE_END;
    return end;
  }

  /** Files that were joined end to end each bring their byte-order mark. */
  private skipMark(at: number, to: number): number {
    const end = at + BYTE_ORDER_MARK.length;
    if (this.depth > 0 || !BYTE_ORDER_MARK.startsWith(textAt(at, Math.min(end, to)))) throw this.unexpected(at);
    return end > to ? INCOMPLETE : end;
  }

  private open(byte: number, at: number): void {
    if (this.depth === LIMITS['JSON depth']) throw limitExceeded('JSON depth', 'nest less deeply', { line: this.line });
    const isObject = byte === OPENING_BRACE;
    this.outerNames[this.depth] = this.name;
    this.closers[++this.depth] = isObject ? CLOSING_BRACE : CLOSING_BRACKET;
    this.state = isObject ? FIRST_NAME : FIRST_ITEM;
    if (isObject) this.handler.openObject(this.name, at, this.line);
    else this.handler.openArray(this.name, this.line);
  }

  private close(byte: number, at: number): void {
    this.name = this.outerNames[--this.depth]!;
    this.state = this.depth > 0 ? SEPARATOR : LINE_END;
    if (byte === CLOSING_BRACE) this.handler.closeObject(at);
  }

  private unexpected(at: number): Error {
    const separator = `a comma or ${String.fromCharCode(this.closers[this.depth]!)}`;
    const name = 'a name in double quotes';
    const expected = ['a value', 'a value', name, name, 'a colon', separator, 'the end of the line'][this.state]!;
    return unexpected(at, expected, this.line);
  }
}
