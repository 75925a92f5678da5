import { FIRST_NON_ASCII, SPACE, ZERO } from '../kernel/ascii.js';

/** No duration or date has more characters, and a cell of megabytes is not worth reading once a link. */
const LONGEST_TEXT = 100;
const MOST_BYTES = 3 * LONGEST_TEXT;

const END = 0;
const UNREADABLE = 0xfffd;
const FULL_WIDTH_SHIFT = 0xfee0;
const WIDE_SPACES = [0xa0, 0x1680, 0x2028, 0x2029, 0x202f, 0x205f, 0x3000, 0xfeff];

/** The one letter whose case matters: `1m` is a minute, and `1M` may be a month. */
export const CAPITAL_M = 0x4d;

/** ASCII in lower case, with tabs and line breaks as spaces. */
const FOLDED = new Int32Array(FIRST_NON_ASCII).map((_, code) => {
  if (code === END) return UNREADABLE;
  if (code >= 0x09 && code <= 0x0d) return SPACE;
  return code >= 0x41 && code <= 0x5a && code !== CAPITAL_M ? code + 0x20 : code;
});

/** Words as a tree of their characters, so that one is recognised without making a string. */
export class Vocabulary {
  meaning = 0;
  private readonly ascii: (Vocabulary | undefined)[] = [];
  private readonly others = new Map<number, Vocabulary>();

  after(code: number): Vocabulary | undefined {
    if (code < this.ascii.length) return this.ascii[code];
    return code < FIRST_NON_ASCII ? undefined : this.others.get(code);
  }

  add(word: string, meaning: number): void {
    const code = word.charCodeAt(0);
    const next = this.after(code) ?? new Vocabulary();
    if (code < FIRST_NON_ASCII) this.ascii[code] = next;
    else this.others.set(code, next);
    if (word[0] === 'm') this.ascii[CAPITAL_M] = next;
    if (word.length === 1) next.meaning = meaning;
    else next.add(word.slice(1), meaning);
  }
}

/** Each meaning, which is not 0, comes with its words: in lower case, with spaces between them. */
export function vocabulary(entries: readonly (readonly [meaning: number, words: string])[]): Vocabulary {
  const root = new Vocabulary();
  for (const [meaning, words] of entries) for (const word of words.split(' ')) root.add(word, meaning);
  return root;
}

/** Reads a short UTF-8 text. Letter case, full-width forms and kinds of space make no difference. */
export class Cursor {
  /** The index of the current character. A step may set it back to where it was. */
  at = 0;
  /** How many digits `digits` last read. */
  digitCount = 0;
  /** The folded characters and then END, so that no step needs to decode or to test for the end. */
  private readonly codes = new Int32Array(MOST_BYTES + 1);

  get code(): number {
    return this.codes[this.at]!;
  }

  /** Starts at the first character that is no space. A text that is too long reads as empty. */
  open(bytes: Uint8Array, from: number, to: number): void {
    const { codes } = this;
    let length = 0;
    for (let at = to - from > MOST_BYTES ? to : from; at < to; at++) {
      let code = bytes[at]!;
      if (code >= FIRST_NON_ASCII) {
        const last = at + (code < 0xe0 ? 1 : 2);
        code = last < to ? narrowed(decode(bytes, at, last)) : UNREADABLE;
        at = last;
      }
      codes[length++] = code < FIRST_NON_ASCII ? FOLDED[code]! : code;
    }
    codes[length] = END;
    this.at = 0;
    this.skipSpaces();
  }

  /** Steps over the character if it is this one. */
  take(code: number): boolean {
    if (this.codes[this.at] !== code) return false;
    this.at++;
    return true;
  }

  skipOne(): void {
    if (this.code !== END) this.at++;
  }

  skipSpaces(): void {
    while (this.codes[this.at] === SPACE) this.at++;
  }

  skipLetters(): void {
    while ((this.code | 0x20) >= 0x61 && (this.code | 0x20) <= 0x7a) this.at++;
  }

  /** Steps past the next such character, if there is one. */
  skipPast(code: number): boolean {
    while (this.code !== code && this.code !== END) this.at++;
    return this.take(code);
  }

  /** Whether only spaces are left. */
  isFinished(): boolean {
    this.skipSpaces();
    return this.codes[this.at] === END;
  }

  /** The number in the next digits, of which it reads `most` at most. With no digit it is 0. */
  digits(most: number = MOST_BYTES): number {
    const { codes, at: start } = this;
    let value = 0;
    let at = start;
    for (; at - start < most; at++) {
      const digit = codes[at]! - ZERO;
      if (digit < 0 || digit > 9) break;
      value = value * 10 + digit;
    }
    this.at = at;
    this.digitCount = at - start;
    return value;
  }

  /** Steps over the longest of the words that stands here, and gives its meaning; or stays, and gives 0. */
  word(words: Vocabulary): number {
    const { codes } = this;
    let meaning = 0;
    for (let at = this.at, node = words.after(codes[at]!); node !== undefined; node = node.after(codes[at]!)) {
      at++;
      if (node.meaning === 0) continue;
      meaning = node.meaning;
      this.at = at;
    }
    return meaning;
  }
}

/** A character of two bytes or three; no time needs one of four. */
function decode(bytes: Uint8Array, first: number, last: number): number {
  const lead = bytes[first]!;
  let code = lead & 0x1f;
  for (let at = first + 1; at <= last; at++) {
    if (bytes[at]! >> 6 !== 2) return UNREADABLE;
    code = (code << 6) | (bytes[at]! & 0x3f);
  }
  return lead >= 0xc2 && lead < 0xf0 && code >= FIRST_NON_ASCII ? code : UNREADABLE;
}

/** The ASCII form of a full-width character or a space. */
function narrowed(code: number): number {
  if (code >= 0xff01 && code <= 0xff5e) return code - FULL_WIDTH_SHIFT;
  if (code > 0x3000 && code !== 0xfeff) return code;
  return (code >= 0x2000 && code <= 0x200a) || WIDE_SPACES.includes(code) ? SPACE : code;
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
