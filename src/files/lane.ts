import { isOutOfSpace } from '../errors.js';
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
  private isOutOfSpace = false;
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
      if (this.isOutOfSpace) break;
      const protectedOutput = target === item.file ? undefined : target;
      const outcome = await processDocument(this.job, item, this.sinkFor(target), { ...this.options, protectedOutput });
      this.isOutOfSpace = outcome.tally.problems.some(isOutOfSpace);
      outcomes.push({ ...outcome, variables: undefined });
    }
    // Lets the other threads' replies in, so that they are given more work.
    await nextTurn();
    return outcomes;
  }
}
