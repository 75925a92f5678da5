import pLimit from 'p-limit';
import type { Job } from '../pipeline/job.js';
import { Lane, type Task } from './lane.js';
import type { Outcome, ProcessOptions } from './process.js';
import type { Thread } from './thread.js';
import { costOf } from './workload.js';

/** A few milliseconds of work: much more than a message costs, and little to wait for at the end. */
const PARCEL_COST = 512 * 1024;
/** Each thread has parcels waiting, so it never idles while this thread is busy with one of its own. */
const PARCELS_PER_THREAD = 3;

interface Runner {
  run(parcel: readonly Task[]): Promise<Outcome[]>;
  load: number;
}

/** Spreads tasks over this thread and `threads`, reports their outcomes in the tasks' order, and stops the threads. */
export async function runInPool(
  job: Job,
  tasks: readonly Task[],
  threads: readonly Thread[],
  options: ProcessOptions,
  report: (task: Task, outcome: Outcome) => void,
): Promise<void> {
  for (const thread of threads) void thread.call('openLane', [job.command, job.settings, options.notePlaylists]);
  const runners = [localRunner(job, options), ...threads.map((thread) => remoteRunner(thread, options))];
  const interrupt = (): void => {
    for (const thread of threads) void thread.call('interrupt', []);
  };
  options.signal?.addEventListener('abort', interrupt);

  const limit = pLimit(runners.length * PARCELS_PER_THREAD);
  const failures: unknown[] = [];
  const parcels = intoParcels(tasks).map((parcel) => ({
    parcel,
    outcomes: limit(() => (failures.length > 0 ? [] : runOnIdlest(runners, parcel))).catch((error): Outcome[] => {
      failures.push(error);
      return [];
    }),
  }));
  try {
    // Every parcel is waited for even after a failure, so that no thread is stopped with a temporary file open.
    for (let next = parcels.shift(); next; next = parcels.shift()) {
      for (const [index, outcome] of (await next.outcomes).entries()) report(next.parcel[index]!, outcome);
    }
  } finally {
    options.signal?.removeEventListener('abort', interrupt);
    for (const thread of threads) thread.stop();
  }
  if (failures.length > 0) throw failures[0];
}

function localRunner(job: Job, options: ProcessOptions): Runner {
  const lane = new Lane(job, { ...options, hasSpareCore: false });
  return { load: 0, run: (parcel) => lane.run(parcel) };
}

function remoteRunner(thread: Thread, { onRead }: ProcessOptions): Runner {
  return {
    load: 0,
    async run(parcel: readonly Task[]): Promise<Outcome[]> {
      const outcomes = await thread.call('run', [parcel]);
      onRead?.(parcel.reduce((bytes, { item }) => bytes + item.size, 0));
      return outcomes;
    },
  };
}

async function runOnIdlest(runners: readonly Runner[], parcel: readonly Task[]): Promise<Outcome[]> {
  const runner = runners.reduce((idlest, other) => (other.load < idlest.load ? other : idlest));
  const cost = parcel.reduce((sum, { item }) => sum + costOf(item), 0);
  runner.load += cost;
  try {
    return await runner.run(parcel);
  } finally {
    runner.load -= cost;
  }
}

function intoParcels(tasks: readonly Task[]): Task[][] {
  const parcels: Task[][] = [];
  let cost = PARCEL_COST;
  for (const task of tasks) {
    if (cost >= PARCEL_COST) {
      parcels.push([]);
      cost = 0;
    }
    parcels.at(-1)!.push(task);
    cost += costOf(task.item);
  }
  return parcels;
}
