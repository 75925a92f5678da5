const BLOCK_LENGTH = 64 * 1024;

/** Collects bytes (one character each) at a byte of memory apiece, however small the pieces they come in. */
export class ByteQueue {
  private blocks: Buffer[] = [];
  private tail = '';

  get length(): number {
    return this.blocks.length * BLOCK_LENGTH + this.tail.length;
  }

  append(bytes: string): void {
    this.tail += bytes;
    while (this.tail.length >= BLOCK_LENGTH) {
      this.blocks.push(Buffer.from(this.tail.slice(0, BLOCK_LENGTH), 'latin1'));
      this.tail = this.tail.slice(BLOCK_LENGTH);
    }
  }

  *[Symbol.iterator](): Generator<string> {
    for (const block of this.blocks) yield block.toString('latin1');
    yield this.tail;
  }

  /** Like iterating, but lets go of each block as it is read. */
  *drain(): Generator<string> {
    for (let block = this.blocks.shift(); block; block = this.blocks.shift()) yield block.toString('latin1');
    yield this.take();
  }

  /** Empties the queue and returns what it held. */
  take(): string {
    const bytes = this.blocks.length === 0 ? this.tail : [...this].join('');
    this.blocks = [];
    this.tail = '';
    return bytes;
  }
}
