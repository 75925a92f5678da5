import type { Worker } from 'node:worker_threads';
import { throwIfAborted, yieldToEventLoop } from '../event-loop.js';
import type { WriteOptions } from '../storage/storage.js';
import { startThread } from '../threads.js';
import { type Batch, type BatchResult, processBatch } from './batch.js';
import type { DocumentOptions } from './document.js';
import type { InputFile } from './listing.js';
import type { WorkerMessage } from './worker.js';

// Costs are in bytes of playlist.
/** Opening, creating and renaming a file take about as long as signing this many bytes. */
const COST_OF_A_FILE = 12 * 1024;
/** About twice the work that is done in the time that a thread takes to start. */
const COST_PER_THREAD = 6 * 1024 * 1024;
/** A few milliseconds of work: much more than a message costs, and little to wait for at the end. */
const COST_PER_BATCH = 512 * 1024;
/** A worker has batches queued, so that it does not idle while the main thread is busy with one of its own. */
const QUEUED_BATCHES_PER_WORKER = 3;
/** Results wait until all earlier ones are in, so this bounds the memory that one slow document can cause. */
const MOST_PENDING_BATCHES_PER_THREAD = 32;

export interface PoolWork {
  readonly files: readonly InputFile[];
  readonly options: DocumentOptions;
  prepare(files: readonly InputFile[]): Batch;
  /** Called for each batch that was prepared, in that order. */
  collect(batch: Batch, result: BatchResult): Promise<void>;
}

/** A way to process many stored files. */
export interface Workers {
  run(work: PoolWork): Promise<void>;
  stop(): void;
}

/** A batch that has been handed out and not yet collected. */
interface PendingBatch {
  readonly batch: Batch;
  readonly cost: number;
  result?: BatchResult;
}

interface PoolWorker {
  readonly thread: Worker;
  /** Sent and not yet answered, oldest first. */
  readonly queue: PendingBatch[];
}

/** Spreads stored files over the main thread and up to `jobs - 1` workers. */
export class WorkerPool implements Workers {
  private readonly workers: PoolWorker[] = [];
  private readonly expected = { files: 0, cost: 0 };
  /** Aborts when no more documents should be started on any thread. */
  private readonly stopping = new AbortController();
  private work: PoolWork | undefined;
  private nextFile = 0;
  private costLeft = 0;
  private readonly pending: PendingBatch[] = [];
  private readonly errors: unknown[] = [];
  private wake: (() => void) | undefined;

  /** This process has one of `shards` shares of what is listed. */
  constructor(
    private readonly jobs: number,
    private readonly writing: WriteOptions,
    private readonly shards = 1,
  ) {}

  /** A worker takes a tenth of a second to start, so each is started as soon as the listing shows work for it. */
  expect(file: InputFile): void {
    if (file.origin.kind !== 'stored' || !file.isDocument) return;
    this.expected.files += 1 / this.shards;
    this.expected.cost += costOf(file) / this.shards;
    this.startWorkers(this.expected.files, this.expected.cost);
  }

  /** Whether the files are enough work for more than the main thread. */
  isWorthUsingFor(files: readonly InputFile[]): boolean {
    return this.startWorkers(files.length, costOfAll(files)) > 0;
  }

  /** Call once. It ends only when every thread is idle, even after an error, so that no temporary file is left. */
  async run(work: PoolWork): Promise<void> {
    const { job, notePlaylists, knownPaths, signal } = work.options;
    throwIfAborted(signal);
    signal?.addEventListener('abort', this.stop);
    this.work = work;
    this.costLeft = costOfAll(work.files);
    const setup = { command: job.command, settings: job.settings, writing: this.writing, notePlaylists, knownPaths };
    for (const { thread } of this.workers) send(thread, setup);
    const options = { ...work.options, job: { ...job, threads: 1 }, signal: this.stopping.signal };

    for (this.feedWorkers(); this.pending.length > 0 || this.hasFilesLeft; this.feedWorkers()) {
      const oldest = this.pending[0];
      if (oldest?.result) {
        this.pending.shift();
        await work.collect(oldest.batch, oldest.result).catch(this.fail);
        continue;
      }
      const own = this.takeBatch();
      if (own) this.finish(own, await processBatch(own.batch, options).catch(this.fail));
      // Either way, the workers' answers come in now.
      await (own ? yieldToEventLoop() : new Promise<void>((resolve) => (this.wake = resolve)));
    }
    signal?.removeEventListener('abort', this.stop);
    throwIfAborted(signal);
    if (this.errors.length > 0) throw this.errors[0];
  }

  /** Makes every thread give up the document that it is on, and start no other. */
  readonly stop = (): void => {
    this.stopping.abort();
    for (const { thread } of this.workers) send(thread, 'stop');
  };

  close(): void {
    for (const { thread } of this.workers.splice(0)) void thread.terminate();
  }

  private get hasFilesLeft(): boolean {
    return this.nextFile < (this.work?.files.length ?? 0) && !this.stopping.signal.aborted;
  }

  /** Batches shrink towards the end, so that no thread still has a long queue when another is done. */
  private get batchCost(): number {
    return Math.min(COST_PER_BATCH, this.costLeft / ((this.workers.length + 1) * 2 * QUEUED_BATCHES_PER_WORKER));
  }

  private takeBatch(): PendingBatch | undefined {
    const { work, pending, nextFile: first } = this;
    const isTooFarAhead = pending.length >= MOST_PENDING_BATCHES_PER_THREAD * (this.workers.length + 1);
    if (!work || !this.hasFilesLeft || isTooFarAhead) return undefined;
    let cost = 0;
    const { batchCost } = this;
    while (this.nextFile < work.files.length && cost < batchCost) cost += costOf(work.files[this.nextFile++]!);
    this.costLeft -= cost;
    pending.push({ batch: work.prepare(work.files.slice(first, this.nextFile)), cost });
    return pending.at(-1);
  }

  private feedWorkers(): void {
    for (const { thread, queue } of this.workers) {
      while (queue.reduce((sum, { cost }) => sum + cost, 0) < QUEUED_BATCHES_PER_WORKER * this.batchCost) {
        const taken = this.takeBatch();
        if (!taken) return;
        queue.push(taken);
        send(thread, taken.batch);
      }
    }
  }

  /** Keeps an error for the end of the run, and gives the result of a batch that was lost to it. */
  private readonly fail = (error: unknown): BatchResult => {
    this.errors.push(error);
    this.stop();
    return { outcomes: [], rows: undefined, reportFailure: undefined, isOutOfSpace: false };
  };

  private finish(pending: PendingBatch, result: BatchResult): void {
    pending.result = result;
    if (result.isOutOfSpace) this.stop();
    this.wake?.();
  }

  /** Makes sure of as many workers as the work is worth, and returns that number. */
  private startWorkers(files: number, cost: number): number {
    const wanted = Math.floor(Math.min(this.jobs, files, cost / COST_PER_THREAD)) - 1;
    while (this.workers.length < wanted) this.workers.push(this.startWorker());
    return wanted;
  }

  private startWorker(): PoolWorker {
    const thread = startThread();
    const queue: PendingBatch[] = [];
    thread.on('message', (result: BatchResult) => {
      const answered = queue.shift();
      if (!answered) return;
      this.finish(answered, result);
      this.feedWorkers();
      this.work?.options.onRead?.(answered.batch.tasks.reduce((bytes, { input }) => bytes + input.size, 0));
    });
    thread.on('error', (error) => {
      const result = this.fail(error);
      for (const lost of queue.splice(0)) this.finish(lost, result);
    });
    return { thread, queue };
  }
}

function send(thread: Worker, message: WorkerMessage): void {
  thread.postMessage(message);
}

function costOf({ size }: InputFile): number {
  return size + COST_OF_A_FILE;
}

function costOfAll(files: readonly InputFile[]): number {
  return files.reduce((sum, file) => sum + costOf(file), 0);
}
