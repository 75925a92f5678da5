import { bytes, input, kernel, Region, words } from './memory.js';

const { find } = kernel;
const SET_SIZE = 32;
const ASCII = String.fromCharCode(...Array(0x80).keys());
const tables = new Region(256 * SET_SIZE);

/** A class of bytes that can be searched for at SIMD speed. Sets are never freed: make each once. */
export class ByteSet {
  /** Where the kernel finds it. */
  readonly table: number = tables.end;

  /** The bytes that match `pattern`. Those above 0x7f are in or out together. */
  constructor(pattern: RegExp) {
    tables.end += SET_SIZE;
    bytes.fill(0, this.table, this.table + 16);
    bytes.fill(pattern.test('\x80') ? 0xff : 0, this.table + 16, this.table + SET_SIZE);
    for (const member of ASCII.match(new RegExp(pattern, `${pattern.flags}g`)) ?? []) {
      const byte = member.charCodeAt(0);
      bytes[this.table + (byte & 15)]! |= 1 << (byte >> 4);
    }
  }

  /** The address of the first member in [from, to), or `to`. */
  find(from: number, to: number): number {
    return find(this.table, from, to);
  }

  occursIn(from: number, to: number): boolean {
    return find(this.table, from, to) < to;
  }
}

const WINDOW = 4096;
const indexes = new Region(16 * 4 * (WINDOW + 32));

/**
 * A ByteSet for walking through the input block from one member to the next. It has the kernel list all the members
 * in a window at once, since a call for each would cost more than the search.
 */
export class IndexedByteSet extends ByteSet {
  private readonly first = indexes.end / 4;
  /** The word that holds the member which was found last. */
  private cursor = 0;
  private windowStart = 0;
  private windowEnd = 0;
  private version = -1;

  constructor(pattern: RegExp) {
    super(pattern);
    indexes.end += 4 * (WINDOW + 32);
  }

  override find(from: number, to: number): number {
    if (from < this.windowStart || from >= this.windowEnd || this.version !== input.version) this.index(from);
    let { cursor } = this;
    while (words[cursor]! < from) cursor++;
    while (cursor > this.first && words[cursor - 1]! >= from) cursor--;
    this.cursor = cursor;
    const found = words[cursor]!;
    if (found >= to) return to;
    return found === this.windowEnd ? super.find(found, to) : found;
  }

  override occursIn(from: number, to: number): boolean {
    return this.find(from, to) < to;
  }

  private index(from: number): void {
    this.windowStart = from;
    this.windowEnd = from + WINDOW;
    this.cursor = this.first;
    this.version = input.version;
    kernel.findAll(this.table, from, this.windowEnd, 4 * this.first);
  }
}
