import type { Item } from './item.js';
import { Thread } from './thread.js';
import { costOf, threadsWorth } from './workload.js';

/** A run's workers. Each takes a tenth of a second to start, so it starts as soon as the listing shows work for it. */
export class Crew {
  private readonly waiting: Thread[] = [];
  private files = 0;
  private cost = 0;

  /** This process has one of `shards` shares of what is listed. */
  constructor(
    private readonly jobs: number,
    private readonly shards = 1,
  ) {}

  expect(item: Item): void {
    if (item.source.kind !== 'file' || !item.isDocument) return;
    this.files++;
    this.cost += costOf(item);
    const threads = threadsWorth(this.files / this.shards, this.cost / this.shards, this.jobs);
    while (this.waiting.length < threads - 1) this.waiting.push(new Thread());
  }

  /** As many workers as the items are worth beside this thread. The caller must stop them. */
  takeFor(items: readonly Item[]): Thread[] {
    const cost = items.reduce((sum, item) => sum + costOf(item), 0);
    const length = threadsWorth(items.length, cost, this.jobs) - 1;
    return Array.from({ length }, () => this.waiting.shift() ?? new Thread());
  }

  /** Stops those that were not taken. */
  dismiss(): void {
    for (const thread of this.waiting.splice(0)) thread.stop();
  }
}
