const PAGE_SIZE = 128 * 1024;

/**
 * A signed manifest is gathered for its check while the original is let go. The collector would free the one too late
 * to make room for the other, so pages are used again.
 */
let sparePages = new WeakRef<Buffer[]>([]);

/** A document that is gathered whole. */
export class HeldBytes {
  private readonly pages: Buffer[] = [];
  private readonly spare = sparePages.deref() ?? [];
  private lastLength = PAGE_SIZE;

  constructor() {
    sparePages = new WeakRef(this.spare);
  }

  append(chunk: Buffer): void {
    for (let at = 0; at < chunk.length; ) {
      if (this.lastLength === PAGE_SIZE) {
        this.pages.push(this.spare.pop() ?? Buffer.allocUnsafe(PAGE_SIZE));
        this.lastLength = 0;
      }
      const length = chunk.copy(this.pages.at(-1)!, this.lastLength, at);
      this.lastLength += length;
      at += length;
    }
  }

  *read(): Generator<Buffer> {
    for (const page of this.pages) yield page === this.pages.at(-1) ? page.subarray(0, this.lastLength) : page;
  }

  /** Reads for the last time. Each part is valid until the next is asked for. */
  *drain(): Generator<Buffer> {
    for (let page = this.pages.shift(); page; page = this.pages.shift()) {
      yield this.pages.length === 0 ? page.subarray(0, this.lastLength) : page;
      this.spare.push(page);
    }
  }
}
