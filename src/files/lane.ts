import type { Job } from '../pipeline/job.js';
import { fileSinks } from './atomic-file.js';
import type { Item } from './item.js';
import { nextTurn, throwIfAborted } from './pace.js';
import { type Outcome, type ProcessOptions, processDocument } from './process.js';

/** A file on disk and where its output goes. Plain data. */
export interface Task {
  readonly item: Item;
  readonly target: string | undefined;
}

/** One thread's share of a run. It works on one document at a time, so it never has more than two files open. */
export class Lane {
  private readonly sinkFor = fileSinks();
  private lastParcel: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly job: Job,
    private readonly options: ProcessOptions,
  ) {}

  run(parcel: readonly Task[]): Promise<Outcome[]> {
    const outcomes = this.lastParcel.then(() => this.process(parcel));
    this.lastParcel = outcomes.catch(() => {});
    return outcomes;
  }

  private async process(parcel: readonly Task[]): Promise<Outcome[]> {
    const outcomes: Outcome[] = [];
    for (const { item, target } of parcel) {
      throwIfAborted(this.options.signal);
      const outcome = await processDocument(this.job, item, this.sinkFor(target), this.options);
      outcomes.push({ ...outcome, variables: undefined });
    }
    // Lets the other threads' replies in, so that they are given more work.
    await nextTurn();
    return outcomes;
  }
}
