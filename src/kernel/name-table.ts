import { NAME_ENTRY_SIZE } from './line-layout.js';
import { Constant, evictConstants, kernel } from './memory.js';

const LONGEST_NAME = NAME_ENTRY_SIZE - 2;
/** The kernel tries one after another. */
const MOST_NAMES = 32;
const END = '\0';
const EMPTY = new Constant(END);

/** A few names and what each means, which the kernel can look up too. Letter case counts. */
export class NameTable {
  private entries = EMPTY;

  get address(): number {
    return this.entries.address();
  }

  hasRoomFor(length: number): boolean {
    return length > 0 && length <= LONGEST_NAME && this.entries.length < MOST_NAMES * NAME_ENTRY_SIZE;
  }

  /** `meaning` is a Kind or a NameMeaning. */
  add(name: string, meaning: number): void {
    evictConstants();
    const entry = (String.fromCharCode(name.length, meaning) + name).padEnd(NAME_ENTRY_SIZE);
    this.entries = new Constant(this.entries.text.slice(0, -END.length) + entry + END);
  }

  /** How many names were added before the one in [from, to), or -1. */
  indexOf(from: number, to: number): number {
    return kernel.indexOfName(this.address, from, to);
  }
}
