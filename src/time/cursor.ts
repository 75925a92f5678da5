import { FIRST_NON_ASCII, isDigit, SPACE, ZERO } from '../kernel/ascii.js';

/** No duration or date has more characters, and a cell of megabytes is not worth reading once a link. */
const LONGEST_TEXT = 100;
const MOST_BYTES = 3 * LONGEST_TEXT;

const END = -1;
const UNREADABLE = 0xfffd;
const FULL_WIDTH_SHIFT = 0xfee0;
const WIDE_SPACES = [0xa0, 0x1680, 0x2028, 0x2029, 0x202f, 0x205f, 0x3000, 0xfeff];

/** ASCII in lower case, with tabs and line breaks as spaces. */
const FOLDED = new Uint8Array(FIRST_NON_ASCII).map((_, code) => {
  if (code >= 0x09 && code <= 0x0d) return SPACE;
  return code >= 0x41 && code <= 0x5a ? code + 0x20 : code;
});

/** Words as a tree of their characters, so that one is recognised without making a string. */
export interface Vocabulary {
  meaning: number;
  readonly next: (Vocabulary | undefined)[];
}

/** Each meaning, which is not 0, comes with its words: in lower case, with spaces between them. */
export function vocabulary(entries: readonly (readonly [meaning: number, words: string])[]): Vocabulary {
  const root: Vocabulary = { meaning: 0, next: [] };
  for (const [meaning, words] of entries) {
    for (const word of words.split(' ')) {
      let node = root;
      for (let at = 0; at < word.length; at++) node = node.next[word.charCodeAt(at)] ??= { meaning: 0, next: [] };
      node.meaning = meaning;
    }
  }
  return root;
}

/** Reads a short UTF-8 text in place. Letter case, full-width forms and kinds of space make no difference. */
export class Cursor {
  /** The current character: where it starts, and its folded code. */
  at = 0;
  code = END;
  /** How many digits `digits` last read. */
  digitCount = 0;
  private unfolded = END;
  private next = 0;
  private to = 0;
  private bytes: Uint8Array = scratch;

  /** Starts at the first character that is no space. A text that is too long reads as empty. */
  open(bytes: Uint8Array, from: number, to: number): void {
    this.bytes = bytes;
    this.to = to - from > MOST_BYTES ? from : to;
    this.moveTo(from);
    this.skipSpaces();
  }

  moveTo(at: number): void {
    this.at = at;
    if (at >= this.to) {
      this.code = END;
      return;
    }
    const byte = this.bytes[at]!;
    if (byte < FIRST_NON_ASCII) {
      this.unfolded = byte;
      this.code = FOLDED[byte]!;
      this.next = at + 1;
    } else this.decode(byte);
  }

  advance(): void {
    this.moveTo(this.next);
  }

  /** Steps over the character if it is this one. */
  take(code: number): boolean {
    if (this.code !== code) return false;
    this.advance();
    return true;
  }

  skipSpaces(): void {
    while (this.code === SPACE) this.advance();
  }

  skipLetters(): void {
    while (this.code >= 0x61 && this.code <= 0x7a) this.advance();
  }

  /** Steps past the next such character, if there is one. */
  skipPast(code: number): boolean {
    while (this.code !== code && this.code !== END) this.advance();
    return this.take(code);
  }

  skipRest(): void {
    this.moveTo(this.to);
  }

  /** Whether only spaces are left. */
  isFinished(): boolean {
    this.skipSpaces();
    return this.code === END;
  }

  isCapital(): boolean {
    return this.unfolded !== this.code;
  }

  /** The number in the next digits, of which it reads `most` at most. With no digit it is 0. */
  digits(most: number = MOST_BYTES): number {
    const { bytes, to } = this;
    let value = 0;
    let count = 0;
    while (count < most && isDigit(this.code)) {
      value = value * 10 + (this.code - ZERO);
      let at = this.next;
      // ASCII digits need no folding.
      for (count++; count < most && at < to && isDigit(bytes[at]!); count++) value = value * 10 + (bytes[at++]! - ZERO);
      this.moveTo(at);
    }
    this.digitCount = count;
    return value;
  }

  /** Steps over the longest of the words that stands here, and gives its meaning; or stays, and gives 0. */
  word(words: Vocabulary): number {
    let meaning = 0;
    let end = this.at;
    while (this.code !== END) {
      const node = words.next[this.code];
      if (node === undefined) break;
      words = node;
      this.advance();
      if (node.meaning !== 0) {
        meaning = node.meaning;
        end = this.at;
      }
    }
    if (end !== this.at) this.moveTo(end);
    return meaning;
  }

  private decode(lead: number): void {
    const length = lead < 0xe0 ? 2 : 3;
    let code = lead & 0x1f;
    let at = this.at + 1;
    for (; at < this.at + length && at < this.to && this.bytes[at]! >> 6 === 2; at++) {
      code = (code << 6) | (this.bytes[at]! & 0x3f);
    }
    const isWhole = lead >= 0xc2 && lead < 0xf0 && at === this.at + length && code >= FIRST_NON_ASCII;
    if (!isWhole) code = UNREADABLE;
    else if (code >= 0xff01 && code <= 0xff5e) code -= FULL_WIDTH_SHIFT;
    else if (code < 0x3001 || code === 0xfeff) {
      if ((code >= 0x2000 && code <= 0x200a) || WIDE_SPACES.includes(code)) code = SPACE;
    }
    this.unfolded = code;
    this.code = code < FIRST_NON_ASCII ? FOLDED[code]! : code;
    this.next = at;
  }
}

/** Where `putInScratch` leaves a text's bytes. */
export const scratch: Buffer = Buffer.alloc(MOST_BYTES);

/** Gives the number of bytes, which is 0 for a text that is too long to be a time. */
export function putInScratch(text: string): number {
  if (text.length > LONGEST_TEXT) return 0;
  // For a few ASCII characters, a loop is quicker than a call into Node.
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code >= FIRST_NON_ASCII) return scratch.write(text);
    scratch[at] = code;
  }
  return text.length;
}
