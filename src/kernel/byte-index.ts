import type { ByteSet } from './byte-set.js';
import { kernel, Region } from './memory.js';

const SLICE = 2 * 1024;
const listAddress = new Region((SLICE + 1) * 4).start;
const list = new Int32Array(kernel.buffer, listAddress, SLICE + 1);
const { findAll } = kernel;

/**
 * Walks forward over the members of a set, which the kernel lists a slice at a time.
 * This saves the call, about 5 ns, that `ByteSet.find` makes for each member.
 * All indexes share one list, so only the one that was last started may be used.
 */
export class ByteIndex {
  private next = 0;
  private listedTo = 0;
  private to = 0;

  constructor(private readonly set: ByteSet) {}

  start(from: number, to: number): void {
    this.to = to;
    this.listFrom(from);
  }

  /** The first member at or after `at`, or the end. `at` must not go back. */
  find(at: number): number {
    if (at >= this.listedTo) return this.findFurther(at);
    let { next } = this;
    while (list[next]! < at) next++;
    this.next = next;
    const found = list[next]!;
    return found < this.listedTo ? found : this.findFurther(found);
  }

  private findFurther(from: number): number {
    for (let at = from; at < this.to; at = this.listedTo) {
      this.listFrom(at);
      if (list[0]! < this.listedTo) return list[0]!;
    }
    return this.to;
  }

  private listFrom(from: number): void {
    this.next = 0;
    this.listedTo = Math.min(from + SLICE, this.to);
    list[findAll(this.set.table, from, this.listedTo, listAddress)] = this.listedTo;
  }
}
