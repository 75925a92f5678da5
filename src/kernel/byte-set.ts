import { bytes, kernel, Region } from './memory.js';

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
