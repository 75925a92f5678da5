// A batch is a few stored files that one thread processes in turn. It and its result are plain data.

import { isOutOfSpace, LinksealError, type Problem } from '../errors.js';
import { Spool, type SpoolState } from '../storage/spool.js';
import { NULL_SINK, type Sink, type Storage } from '../storage/storage.js';
import type { DocumentOptions, Outcome, Task } from './document.js';
import { publishDocument } from './publish.js';
import { RowWriter } from './report.js';

export interface FileTask extends Task {
  /** The path to write, if any. */
  readonly target: string | undefined;
  readonly isLikelyNew: boolean;
}

export interface Batch {
  readonly tasks: readonly FileTask[];
  /** Where its rows of `--report` wait for their turn. */
  readonly rows: SpoolState | undefined;
}

export interface BatchResult {
  /** In the order of the tasks, and fewer if the run was stopped. */
  readonly outcomes: readonly Outcome[];
  readonly rows: SpoolState | undefined;
  readonly reportFailure: Problem | undefined;
  readonly isOutOfSpace: boolean;
}

export function sinkFor({ target, isLikelyNew }: FileTask, storage: Storage): Sink {
  return target === undefined ? NULL_SINK : storage.sink(target, { isLikelyNew });
}

/** Ends early, with no temporary file but the spool, once the signal aborts or the disk is full. */
export async function processBatch({ tasks, rows }: Batch, shared: DocumentOptions): Promise<BatchResult> {
  const { job, storage, signal } = shared;
  const writer = rows && new RowWriter(new Spool(rows), job.settings.sites);
  const options = writer ? { ...shared, onReportRows: writer.write } : shared;
  const outcomes: Outcome[] = [];
  let isFull = false;
  for (const task of tasks) {
    if (signal?.aborted || isFull) break;
    const outcome = await publishDocument(task, sinkFor(task, storage), options).catch(ignoreAbort);
    if (!outcome || (outcome.state === 'failed' && job.command !== 'verify')) writer?.addNotWritten(task.input.file);
    if (!outcome) break;
    const { state, tally, playlists, staged } = outcome;
    outcomes.push({ state, tally, playlists, staged });
    isFull = tally.problems.some(isOutOfSpace) || (!!writer?.failure && isOutOfSpace(writer.failure));
  }
  return { outcomes, rows, reportFailure: writer?.failure, isOutOfSpace: isFull };
}

function ignoreAbort(error: unknown): undefined {
  if (!(error instanceof LinksealError && error.code === 'aborted')) throw error;
}
