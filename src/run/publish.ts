// When a document's output takes its place: never if it would be the same, and after the playlists that it names.

import { type Problem, problemFrom } from '../errors.js';
import { throwIfAborted } from '../event-loop.js';
import { addProblem, discarded, type Tally } from '../pipeline/tally.js';
import type { Sink, Staged, Storage } from '../storage/storage.js';
import { type DocumentOptions, type Outcome, processDocument, type Task } from './document.js';
import { leaveIfUnchanged } from './unchanged.js';

/** As `processDocument`, but the outcome may be `unchanged`, or leave its output `staged`. */
export async function publishDocument(task: Task, sink: Sink, options: DocumentOptions): Promise<Outcome> {
  const { input, target } = task;
  const { job, storage } = options;
  if (target === undefined || job.command !== 'sign') return processDocument(task, sink, options);
  // A stream can be read only once.
  const mayStay = job.settings.renewWithin !== undefined && input.origin.kind !== 'stream';
  const unchanged = mayStay && (await leaveIfUnchanged(task, target, options));
  if (unchanged) return unchanged;
  if (!sink.stage) return processDocument(task, sink, options);

  let staged: Staged | undefined;
  const staging: Sink = {
    describe: (description) => sink.describe?.(description),
    write: (bytes: Buffer) => sink.write(bytes),
    discard: () => sink.discard(),
    descriptor: sink.descriptor && (() => sink.descriptor!()),
    async commit(): Promise<void> {
      staged = await sink.stage!();
    },
  };
  const outcome = await processDocument(task, staging, options);
  if (!staged) return outcome;
  if (outcome.playlists.length > 0) return { ...outcome, staged };
  const problem = await tryToPublish(staged, storage);
  if (!problem) return outcome;
  throwIfAborted(options.signal);
  addProblem(outcome.tally, problem);
  return { state: 'failed', tally: discarded(outcome.tally), playlists: [] };
}

export async function tryToPublish(staged: Staged, storage: Storage): Promise<Problem | undefined> {
  const problem = await problemOf(() => storage.publish(staged));
  if (problem) await problemOf(() => storage.drop(staged));
  return problem;
}

/** What goes wrong with some work on a storage, if anything. */
export async function problemOf(work: () => unknown): Promise<Problem | undefined> {
  try {
    await work();
    return undefined;
  } catch (error) {
    return problemFrom(error);
  }
}

/** A document whose output is whole, and which names playlists. */
export interface Waiting {
  readonly file: string;
  readonly size: number;
  readonly staged: Staged;
  readonly tally: Tally;
  /** The paths on the CDN of the run's documents that it names. */
  readonly named: readonly string[];
}

/** Each document after those that it names, by their paths on the CDN. Playlists that name each other come as they are met. */
export function inPublishingOrder(waiting: ReadonlyMap<string, Waiting>): Waiting[] {
  const order: Waiting[] = [];
  const met = new Set<string>();
  // A stack of our own, as a chain of playlists can be longer than the call stack.
  const stack: (string | Waiting)[] = [...waiting.keys()].reverse();
  for (let next = stack.pop(); next !== undefined; next = stack.pop()) {
    if (typeof next !== 'string') order.push(next);
    else if (waiting.has(next) && met.size < met.add(next).size)
      stack.push(waiting.get(next)!, ...waiting.get(next)!.named);
  }
  return order;
}
