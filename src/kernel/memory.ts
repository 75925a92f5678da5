// The thread's one workspace. Bytes are named by address, so no link needs a
// string or a buffer of its own. Every signer on the thread shares it: what is
// in it holds only until the code that put it there yields or returns.

import type { Kernel, ResolveCallbacks } from './kernel.js';
import { FIRST_FREE_ADDRESS, MEMORY_SIZE } from './layout.js';
import { loadPortableKernel, loadSimdKernel } from './load.js';

let resolver: ResolveCallbacks;
const callbacks: ResolveCallbacks = {
  addPrefix: (row, from, to) => resolver.addPrefix(row, from, to),
  toUtf8: (row, from, to) => resolver.toUtf8(row, from, to),
  refuse: (row, fault) => resolver.refuse(row, fault),
};
const loaded = loadSimdKernel(callbacks) ?? loadPortableKernel(callbacks);

/** Sends the kernel's questions to the resolver of the document that is being worked on. */
export function setResolver(current: ResolveCallbacks): void {
  resolver = current;
}

export const kernel: Kernel = loaded.kernel;
export const bytes: Buffer = Buffer.from(loaded.buffer);
export const words: Int32Array = new Int32Array(loaded.buffer);
const { copy, equal } = kernel;

/** The bytes as a string of one character each. */
export function textAt(from: number, to: number): string {
  return bytes.toString('latin1', from, to);
}

export function viewOf(from: number, to: number): Buffer {
  return bytes.subarray(from, to);
}

const MIB = 1024 * 1024;
let unassigned = FIRST_FREE_ADDRESS;

/** A part of the workspace that is filled from its start and emptied as a whole. */
export class Region {
  readonly start: number = unassigned;
  /** Where the next byte goes. */
  end: number = unassigned;

  constructor(readonly size: number) {
    unassigned += size;
    if (unassigned > MEMORY_SIZE) throw new RangeError('The regions do not fit the workspace');
  }

  get length(): number {
    return this.end - this.start;
  }

  clear(): void {
    this.end = this.start;
  }

  put(from: number, to: number): void {
    this.end = copy(this.end, from, to);
  }

  putByte(byte: number): void {
    bytes[this.end++] = byte;
  }

  putConstant(constant: Constant): void {
    const start = constant.address();
    this.end = copy(this.end, start, start + constant.length);
  }

  putBytes(source: Uint8Array): void {
    bytes.set(source, this.end);
    this.end += source.length;
  }

  putText(text: string, encoding: 'latin1' | 'utf8' = 'latin1'): void {
    this.end += bytes.write(text, this.end, encoding);
  }
}

// Nothing here checks these sizes. The limits on a line and a link, and the caps
// on a batch and a block in pipeline/, keep each within its region.

/** The block of a document that is being scanned. */
export const input: Region = new Region(17 * MIB);
/** The same block, rewritten. */
export const output: Region = new Region(19 * MIB);
const constants = new Region(3 * MIB);
let generation = 0;

/** Makes room for more constants if that is needed. No address of a Constant outlives this. */
export function evictConstants(): void {
  if (constants.length < MIB) return;
  constants.clear();
  generation++;
}

/** Text (one character a byte) that outlives the workspace, and is copied into it on demand. */
export class Constant {
  readonly length: number;
  private start = 0;
  private generation = -1;

  constructor(readonly text: string) {
    this.length = text.length;
  }

  address(): number {
    if (this.generation !== generation) this.load();
    return this.start;
  }

  /** Whether the bytes in [from, to) begin with this text. */
  begins(from: number, to: number): boolean {
    return to - from >= this.length && equal(this.address(), from, this.length) !== 0;
  }

  private load(): void {
    // Aligned, as it may hold words.
    this.start = constants.end = (constants.end + 3) & ~3;
    this.generation = generation;
    constants.putText(this.text);
  }
}
