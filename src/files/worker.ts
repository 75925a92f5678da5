// The entry point of a worker thread. thread.ts calls its services.

import { parentPort } from 'node:worker_threads';
import { problemFrom } from '../errors.js';
import type { Observers } from '../pipeline/accounts.js';
import type { DocumentInfo } from '../pipeline/document.js';
import { type Command, createJob, type Settings } from '../pipeline/job.js';
import type { Block, Totals } from '../pipeline/reading.js';
import { Recheck } from '../pipeline/recheck.js';
import { Lane, type Task } from './lane.js';
import type { Outcome } from './process.js';
import { WrittenFile } from './source.js';
import type { Reply, Request } from './thread.js';

const interruption = new AbortController();
let lane: Lane;
let recheck: Recheck;
let written: WrittenFile;

const services = {
  openLane(command: Command, settings: Settings, notePlaylists: Observers['notePlaylists']): void {
    lane = new Lane(createJob(command, settings), { notePlaylists, signal: interruption.signal });
  },
  run(parcel: readonly Task[]): Promise<Outcome[]> {
    return lane.run(parcel);
  },
  interrupt(): void {
    interruption.abort();
  },

  openRecheck(settings: Settings, document: DocumentInfo, path: string): void {
    recheck = new Recheck(settings, document);
    written = new WrittenFile(path);
  },
  recheck(length: number, description: Omit<Block, 'bytes'>): void {
    recheck.check({ ...description, bytes: written.next(length) });
  },
  finishRecheck(totals: Totals): void {
    recheck.finish(totals);
  },
};

export type Services = typeof services;

const port = parentPort!;
port.on('message', async ({ id, name, parameters }: Request) => {
  try {
    const result: unknown = await Reflect.apply(services[name], undefined, parameters);
    port.postMessage({ id, result } satisfies Reply);
  } catch (error) {
    port.postMessage({ id, problem: problemFrom(error) } satisfies Reply);
  }
});
