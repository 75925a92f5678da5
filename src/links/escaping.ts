import { ByteSet } from '../kernel/byte-set.js';
import { ESCAPE_SIZE } from '../kernel/layout.js';
import { Constant, kernel } from '../kernel/memory.js';

/** How a format spells the links that need no Embedding. */
export interface EscapeRules {
  /** The escape of each ASCII character that needs one. */
  readonly escapes: Readonly<Record<string, string>>;
  /** Copies [from, to) without its escapes, and returns the copy's end. */
  unescape(target: number, from: number, to: number): number;
  /** The same, said plainly for the reference signer. */
  unescapeText(written: string): string;
}

/** Those rules as the kernel follows them. Make each once, as its ByteSet is never freed. */
export class Escaping {
  private readonly special: ByteSet;
  private readonly table: Constant;

  constructor(readonly rules: EscapeRules) {
    const entries = new Array<string>(0x80).fill('\0'.repeat(ESCAPE_SIZE));
    let members = '';
    for (const [character, spelling] of Object.entries(rules.escapes)) {
      const byte = character.charCodeAt(0);
      entries[byte] = spelling.padEnd(ESCAPE_SIZE - 1) + String.fromCharCode(spelling.length);
      members += `\\x${byte.toString(16).padStart(2, '0')}`;
    }
    this.special = new ByteSet(new RegExp(`[${members}]`));
    this.table = new Constant(entries.join(''));
  }

  /** Escapes the new links of the link table's rows [first, last). */
  escapeNewLinks(first: number, last: number): void {
    kernel.escapeNewLinks(first, last, this.special.table, this.table.address());
  }
}
