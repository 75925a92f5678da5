import type { Worker } from 'node:worker_threads';
import { errorFrom, type Problem } from '../errors.js';
import type { Services } from './worker.js';

export interface Request {
  readonly id: number;
  readonly name: keyof Services;
  readonly parameters: unknown[];
}

export interface Reply {
  readonly id: number;
  readonly result?: unknown;
  readonly problem?: Problem;
}

type Result<Name extends keyof Services> = Awaited<ReturnType<Services[Name]>>;

function startWorker(): Worker {
  // Loaded here, since most runs start none.
  const { Worker } = process.getBuiltinModule('node:worker_threads');
  return new Worker(new URL('./worker.cjs', import.meta.url), {
    // The host's flags, such as --eval or --input-type, are not meant for this script.
    execArgv: [],
    // Link work leaves little garbage, and the default would cost tens of megabytes a thread.
    resourceLimits: { maxYoungGenerationSizeMb: 8 },
  });
}

/** A worker thread whose services are called like async functions. */
export class Thread {
  private readonly worker = startWorker();
  private readonly waiting = new Map<number, { resolve(result: unknown): void; reject(error: unknown): void }>();
  private nextId = 0;
  private crash: unknown;

  constructor() {
    this.worker.on('message', ({ id, result, problem }: Reply) => {
      const caller = this.waiting.get(id);
      this.waiting.delete(id);
      if (problem) caller?.reject(errorFrom(problem));
      else caller?.resolve(result);
    });
    this.worker.on('error', (error) => {
      this.crash = error;
      for (const { reject } of this.waiting.values()) reject(error);
    });
  }

  call<Name extends keyof Services>(name: Name, parameters: Parameters<Services[Name]>): Promise<Result<Name>> {
    const id = this.nextId++;
    const reply = new Promise((resolve, reject) => {
      if (this.crash) reject(this.crash);
      this.waiting.set(id, { resolve, reject });
    });
    // A caller may look at the reply late, or not at all once an earlier one has failed.
    reply.catch(() => {});
    this.worker.postMessage({ id, name, parameters } satisfies Request);
    return reply as Promise<Result<Name>>;
  }

  stop(): void {
    void this.worker.terminate();
  }
}
