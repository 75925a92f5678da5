export const NO_BYTES: Buffer = Buffer.alloc(0);

/** Bytes kept for later. Appending takes linear time however small the pieces are. */
export class Backlog {
  private store = NO_BYTES;
  private start = 0;
  private end = 0;

  get length(): number {
    return this.end - this.start;
  }

  /** Valid until the next `append`. */
  view(): Buffer {
    return this.store.subarray(this.start, this.end);
  }

  append(chunk: Uint8Array): void {
    if (this.end + chunk.length > this.store.length) {
      const kept = this.view();
      const needed = kept.length + chunk.length;
      if (needed * 1.5 > this.store.length) this.store = Buffer.allocUnsafe(needed * 2);
      this.store.set(kept);
      this.start = 0;
      this.end = kept.length;
    }
    this.store.set(chunk, this.end);
    this.end += chunk.length;
  }

  drop(count: number): void {
    this.start += count;
  }

  /** Empties the backlog and returns what it held, followed by `chunk`. */
  takeWith(chunk: Buffer): Buffer {
    if (this.length === 0) return chunk;
    this.append(chunk);
    const all = this.view();
    this.store = NO_BYTES;
    this.start = this.end = 0;
    return all;
  }
}
