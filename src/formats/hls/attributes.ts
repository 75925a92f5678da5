import { COMMA, EQUALS, QUOTE, SPACE, TAB } from '../../kernel/ascii.js';
import { ByteSet } from '../../kernel/byte-set.js';
import { bytes, textAt } from '../../kernel/memory.js';
import { beginsWith, skipBlanks, spells } from '../words.js';

export const APOSTROPHE = 0x27;
const IS_IN_NAME = Uint8Array.from({ length: 256 }, (_, byte) => Number(/[\w-]/.test(String.fromCharCode(byte))));
const QUOTES = new ByteSet(/"/);
const APOSTROPHES = new ByteSet(/'/);
const COMMAS = new ByteSet(/,/);
const COMMAS_AND_QUOTES = new ByteSet(/[,"]/);
const AFTER_BARE_IPTV_VALUE = new ByteSet(/[ \t,"']/);

/** Steps through the attributes in a range of bytes. Its fields describe the current one. */
export abstract class AttributeCursor {
  nameStart = 0;
  nameEnd = 0;
  /** The value without its quotes. Of a broken entry, all of its text. */
  start = 0;
  end = 0;
  isQuoted = false;
  /** Where reading goes on. */
  at = 0;
  protected to = 0;

  open(from: number, to: number): void {
    this.at = from;
    this.to = to;
  }

  abstract next(): boolean;

  /** The entry is too broken to have a name and a value. */
  get isBroken(): boolean {
    return this.nameStart === this.nameEnd;
  }

  isNamed(capitals: string): boolean {
    return spells(this.nameStart, this.nameEnd, capitals);
  }

  name(): string {
    return textAt(this.nameStart, this.nameEnd);
  }

  value(): string {
    return textAt(this.start, this.end);
  }

  protected found(start: number, end: number, isQuoted: boolean, next: number): true {
    this.start = start;
    this.end = end;
    this.isQuoted = isQuoted;
    this.at = next;
    return true;
  }

  protected foundBroken(start: number, end: number): true {
    this.nameEnd = this.nameStart;
    return this.found(start, end, false, end);
  }
}

/** An attribute list (RFC 8216 §4.2) as real packagers write it: with spaces, empty entries and stray quotes. */
export class HlsAttributes extends AttributeCursor {
  next(): boolean {
    const { at, to } = this;
    if (at >= to) return false;
    this.nameStart = skipBlanks(at, to);
    this.nameEnd = skipName(this.nameStart, to);
    const equals = skipBlanks(this.nameEnd, to);
    if (this.isBroken || equals === to || bytes[equals] !== EQUALS) return this.skipBroken();

    const start = skipBlanks(equals + 1, to);
    if (start < to && bytes[start] === QUOTE) {
      const closing = QUOTES.find(start + 1, to);
      const after = skipBlanks(closing + 1, to);
      const isWhole = closing < to && (after === to || bytes[after] === COMMA);
      return isWhole ? this.found(start + 1, closing, true, after + 1) : this.skipBroken();
    }
    const comma = COMMAS.find(start, to);
    let end = comma;
    while (end > start && (bytes[end - 1] === SPACE || bytes[end - 1] === TAB)) end--;
    return this.found(start, end, false, comma + 1);
  }

  /** Up to the next comma, after the first pair of quotes if there is one. */
  private skipBroken(): true {
    const { at, to } = this;
    let end = COMMAS_AND_QUOTES.find(at, to);
    if (end < to && bytes[end] === QUOTE) end = COMMAS.find(QUOTES.find(end + 1, to), to);
    return this.foundBroken(at, Math.min(end + 1, to));
  }
}

/** The space-separated attributes of an IPTV list's `#EXTINF` or `#EXTM3U`. It stops at the comma before the title. */
export class IptvAttributes extends AttributeCursor {
  override open(from: number, to: number): void {
    // Some lists put the comma after the duration and another before the title.
    let comma = from;
    while (comma < to && bytes[comma] !== COMMA && bytes[comma] !== EQUALS) comma++;
    super.open(comma < to && bytes[comma] === COMMA && startsAttribute(comma + 1, to) ? comma + 1 : from, to);
  }

  next(): boolean {
    const { to } = this;
    let { at } = this;
    while (at < to && bytes[at] !== COMMA) {
      this.nameStart = at;
      this.nameEnd = skipName(at, to);
      at = this.isBroken ? at + 1 : skipBlanks(this.nameEnd, to);
      if (!this.isBroken && at < to && bytes[at] === EQUALS) return this.readValue(skipBlanks(at + 1, to));
    }
    this.at = at;
    return false;
  }

  private readValue(start: number): true {
    const { to } = this;
    if (start < to && isQuote(start)) {
      const closing = (bytes[start] === QUOTE ? QUOTES : APOSTROPHES).find(start + 1, to);
      if (closing < to) return this.found(start + 1, closing, true, closing + 1);
    }
    const end = AFTER_BARE_IPTV_VALUE.find(start, to);
    return end < to && isQuote(end) ? this.foundBroken(this.nameStart, to) : this.found(start, end, false, end);
  }
}

function isQuote(at: number): boolean {
  return bytes[at] === QUOTE || bytes[at] === APOSTROPHE;
}

export function skipName(from: number, to: number): number {
  let at = from;
  while (at < to && IS_IN_NAME[bytes[at]!] === 1) at++;
  return at;
}

function startsAttribute(from: number, to: number): boolean {
  const start = skipBlanks(from, to);
  const end = skipName(start, to);
  if (!beginsWith(end, to, '="')) return false;
  const hasKnownPrefix = beginsWith(start, end, 'TVG-') || beginsWith(start, end, 'CATCHUP');
  return hasKnownPrefix || spells(start, end, 'GROUP-TITLE') || spells(start, end, 'TTL');
}
