import { CHECKSUMS, CHECKSUMS_SIZE } from '../kernel/layout.js';
import { bytes, input, kernel } from '../kernel/memory.js';
import type { BatchListener } from '../pipeline/pass.js';

const inKernel = new Int32Array(bytes.buffer, CHECKSUMS, CHECKSUMS_SIZE / 4);
/** The words of the first checksum. The rest belong to the second. */
const LINK_WORDS = 2;

/**
 * Two running checksums of a document as one pass has read it: of each signed link's host, path, query and expiry,
 * in order; and of all other bytes. Signing must change neither.
 */
export class Checksums implements BatchListener {
  /** How far into the block the bytes have been added. */
  private added = input.start;

  constructor(readonly state: Int32Array = new Int32Array(inKernel.length)) {}

  /** Links are noted before their tokens are made, so that no later stage can change what is expected of it. */
  afterExpiries(): void {
    kernel.fingerprintLinks();
  }

  afterBatch(): void {
    inKernel.set(this.state);
    this.added = kernel.addLinksToChecksums(this.added);
    this.state.set(inKernel);
  }

  afterBlock(): void {
    inKernel.set(this.state);
    kernel.addToChecksum(this.added, input.end);
    this.state.set(inKernel);
    this.added = input.start;
  }

  /** What the other pass has found differently, if anything. */
  differenceFrom(other: Checksums): string | undefined {
    let word = 0;
    while (word < this.state.length && this.state[word] === other.state[word]) word++;
    if (word === this.state.length) return undefined;
    return word < LINK_WORDS
      ? 'its links do not lead where they did, or expire when they should'
      : 'more than its links has changed';
  }
}
