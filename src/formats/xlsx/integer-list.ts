const PAGE_BITS = 10;
const PAGE = 1 << PAGE_BITS;

/** Whole numbers below 2³². An array takes twice the room, and leaves a dead copy behind each time that it grows. */
export class IntegerList {
  length = 0;
  private readonly pages: Uint32Array[] = [];

  push(value: number): void {
    if (this.length % PAGE === 0) this.pages.push(new Uint32Array(PAGE));
    this.pages[this.length >> PAGE_BITS]![this.length++ % PAGE] = value;
  }

  at(index: number): number {
    return this.pages[index >> PAGE_BITS]![index % PAGE]!;
  }
}
