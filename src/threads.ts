import type { Worker, WorkerOptions } from 'node:worker_threads';

/** Starts a thread on run/worker.ts. */
export function startThread(options: Pick<WorkerOptions, 'workerData' | 'transferList'> = {}): Worker {
  // Loaded here, since most runs start none.
  const { Worker } = process.getBuiltinModule('node:worker_threads');
  return new Worker(new URL('./worker.cjs', import.meta.url), {
    ...options,
    // The host's flags, such as --eval or --input-type, are not meant for this script.
    execArgv: [],
    // Link work leaves little garbage, and the default would cost tens of megabytes a thread.
    resourceLimits: { maxYoungGenerationSizeMb: 3 },
  });
}
