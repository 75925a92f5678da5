import { throwIfAborted } from '../event-loop.js';
import { overlap } from '../storage/overlap.js';
import { processBatch } from './batch.js';
import type { InputFile } from './listing.js';
import type { PoolWork, Workers } from './worker-pool.js';

/** Results wait until all earlier ones are in, so this bounds the memory that one slow document can cause. */
const MOST_UNCOLLECTED = 512;

/** Works on many documents at once on this thread, as their time goes to waiting for a bucket. */
export class OverlappedWork implements Workers {
  private isStopped = false;

  async run({ files, options, prepare, collect }: PoolWork): Promise<void> {
    const errors: unknown[] = [];
    const fail = (error: unknown): void => {
      errors.push(error);
      this.stop();
    };
    let collected = Promise.resolve();
    let uncollected = 0;
    const process = async (file: InputFile): Promise<void> => {
      const batch = prepare([file]);
      const result = processBatch(batch, options).catch(fail);
      uncollected++;
      const own = Promise.all([result, collected]).then(async ([ended]) => {
        if (ended) await collect(batch, ended).catch(fail);
        uncollected--;
      });
      collected = own;
      await (uncollected > MOST_UNCOLLECTED ? own : result);
    };
    await overlap(options.storage, this.untilStopped(files, options.signal), process, ({ size }) => size);
    await collected;
    throwIfAborted(options.signal);
    if (errors.length > 0) throw errors[0];
  }

  stop(): void {
    this.isStopped = true;
  }

  private *untilStopped(files: readonly InputFile[], signal: AbortSignal | undefined): Generator<InputFile> {
    for (const file of files) {
      if (this.isStopped || signal?.aborted) return;
      yield file;
    }
  }
}
