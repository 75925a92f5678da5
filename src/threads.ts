import type { MessagePort, Worker } from 'node:worker_threads';

/** A thread must start and compile the kernel for itself, which a smaller file does not repay. */
export const BYTES_WORTH_A_THREAD: number = 16 * 1024 * 1024;

/** Has a thread help with a single document, through a port. */
export interface PortTask {
  readonly task: 'check' | 'tokens';
  readonly port: MessagePort;
}

let spare: Worker | undefined;

/** Starts the thread that the next `startThread` gives. If none asks for it, it does not keep the process alive. */
export function startThreadAhead(): void {
  const thread = newThread().once('error', () => {
    if (spare === thread) spare = undefined;
  });
  thread.unref();
  spare = thread;
}

/** Gives a thread that runs run/worker.ts. */
export function startThread(task?: PortTask): Worker {
  const thread = spare ?? newThread();
  spare = undefined;
  thread.ref();
  if (task) thread.postMessage(task, [task.port]);
  return thread;
}

function newThread(): Worker {
  // Loaded here, since most runs start none.
  const { Worker } = process.getBuiltinModule('node:worker_threads');
  return new Worker(new URL('./worker.cjs', import.meta.url), {
    // The host's flags, such as --eval or --input-type, are not meant for this script.
    execArgv: [],
    // Link work leaves little garbage, and the default would cost tens of megabytes a thread.
    resourceLimits: { maxYoungGenerationSizeMb: 3 },
  });
}
