import { isOutOfSpace, type Problem } from '../errors.js';
import { isGzipName } from '../formats/names.js';
import type { LinkRecord } from '../pipeline/link-record.js';
import { addProblem, addTally, noteChange, type Tally, withdraw } from '../pipeline/tally.js';
import { overlap } from '../storage/overlap.js';
import type { Sink } from '../storage/storage.js';
import { type FileTask, sinkFor } from './batch.js';
import { type Destination, targetOf } from './destination.js';
import type { DocumentOptions, Outcome, Task } from './document.js';
import type { DocumentIndex } from './document-index.js';
import type { InputFile } from './listing.js';
import { findPath, warnOfMissingPlaylists } from './missing-playlists.js';
import { inPublishingOrder, problemOf, publishDocument, tryToPublish, type Waiting } from './publish.js';
import type { Report } from './report.js';
import type { Workers } from './worker-pool.js';

/** Wants to see every link. A run with one of these stays on one thread. */
export interface LinkObserver {
  link(record: LinkRecord, file: string): void;
  endDocument(): void;
}

export interface RunOptions extends Omit<DocumentOptions, 'onLink' | 'onReportRows' | 'knownPaths'> {
  readonly index: DocumentIndex;
  readonly report?: Report | undefined;
  readonly observer?: LinkObserver | undefined;
}

/** Processes documents and adds up what became of them. */
export class Run {
  private readonly missingPlaylists = new Set<string>();
  private readonly waiting = new Map<string, Waiting>();
  private hasSaidOutOfSpace = false;
  private hasSaidGuess = false;
  private readonly documentOptions: DocumentOptions;

  constructor(
    readonly tally: Tally,
    readonly options: RunOptions,
  ) {
    const { job, index, notePlaylists, report } = options;
    const knownPaths = job.settings.strict && notePlaylists ? index.knownPaths : undefined;
    this.documentOptions = { ...options, knownPaths, onReportRows: report?.write };
  }

  /** A write has failed for want of space, so no other document should be started. */
  get isOutOfSpace(): boolean {
    const reportFailure = this.options.report?.failure;
    return this.hasSaidOutOfSpace || (reportFailure !== undefined && isOutOfSpace(reportFailure));
  }

  /** One document, on this thread. */
  async process(task: Task, sink: Sink): Promise<Outcome> {
    const { job, report, observer } = this.options;
    const { file, origin } = task.input;
    // A second try would report links twice, and a stream has none, so these need their imports from the start.
    const hasOneTry = report || observer || origin.kind === 'stream';
    if (task.document.imports === 'unread' && hasOneTry) return this.processWithImports(task, sink);
    const onLink = observer && ((record: LinkRecord): void => observer.link(record, file));
    const outcome = await publishDocument(
      task,
      sink,
      onLink ? { ...this.documentOptions, onLink } : this.documentOptions,
    );
    if (outcome.state === 'needs imports') return this.processWithImports(task, sink);
    observer?.endDocument();
    if (outcome.state === 'failed' && job.command !== 'verify') report?.addNotWritten(file);
    this.count(task, outcome);
    return outcome;
  }

  /** Files and streams, one after another on this thread. */
  async processEach(inputs: readonly InputFile[], destination: Destination): Promise<void> {
    for (const input of inputs) if (!this.isOutOfSpace) await this.processFile(this.taskFor(input, destination));
  }

  /** Stored files, many at once. They are counted and reported in their own order, whichever ends first. */
  async processInPool(inputs: readonly InputFile[], destination: Destination, pool: Workers): Promise<void> {
    const { index, report } = this.options;
    if (report) await index.loadImports();
    await pool.run({
      files: inputs,
      options: this.documentOptions,
      prepare: (files) => ({
        tasks: files.map((file) => this.taskFor(file, destination)),
        rows: report?.createSpool(),
      }),
      collect: async ({ tasks }, { outcomes, rows, reportFailure }) => {
        if (rows) report?.append(rows, reportFailure);
        for (const [at, outcome] of outcomes.entries()) {
          if (outcome.state !== 'needs imports') this.count(tasks[at]!, outcome);
          else if (!this.isOutOfSpace) await this.processFile(tasks[at]!);
        }
        if (this.isOutOfSpace) pool.stop();
      },
    });
  }

  /** Publishes the documents that have waited for the playlists that they name, unless the run was cut short. */
  async publishWaiting(isWhole: boolean): Promise<void> {
    const { storage, report, signal } = this.options;
    const begun = new Map<Waiting | undefined, Promise<void>>();
    const settle = async ({ file, staged, tally, named }: Waiting): Promise<void> => {
      await Promise.all(named.map((path) => begun.get(this.waiting.get(path))));
      const isDue = isWhole && !this.isOutOfSpace && !signal?.aborted;
      const problem = await (isDue ? tryToPublish(staged, storage) : problemOf(() => storage.drop(staged)));
      // What has ended the run is said once, and not for each write that it cut short.
      const wasCutShort = problem?.code === 'aborted' || (isDue && signal?.aborted);
      if (problem && !wasCutShort) this.fail(problem);
      if (isDue && !problem) return;
      withdraw(this.tally, tally);
      report?.addNotWritten(file);
    };
    const begin = (waiting: Waiting): Promise<void> => begun.set(waiting, settle(waiting)).get(waiting)!;
    await overlap(storage, inPublishingOrder(this.waiting), begin, ({ size }) => size);
    this.waiting.clear();
  }

  /** Adds the counts and findings of some work. A full disk is said once, however many writes ran into it. */
  add(part: Tally): void {
    const full = part.problems.find(isOutOfSpace);
    if (!full) {
      addTally(this.tally, part);
      return;
    }
    addTally(this.tally, {
      ...part,
      failed: part.failed - 1,
      problems: part.problems.filter((other) => other !== full),
    });
    this.fail(full);
  }

  fail(problem: Problem): void {
    if (isOutOfSpace(problem) && this.hasSaidOutOfSpace) return;
    this.hasSaidOutOfSpace ||= isOutOfSpace(problem);
    const kept = this.tally.problems.length;
    addProblem(this.tally, problem);
    // However many problems came before, this one sets the exit status and says why the run ended.
    if (isOutOfSpace(problem)) this.tally.problems[kept] = problem;
  }

  private taskFor(input: InputFile, destination: Destination): FileTask {
    const target = targetOf(input, destination);
    const output = destination.kind === 'in place' ? undefined : target;
    return {
      input,
      document: this.options.index.describe(input),
      target,
      output,
      isLikelyNew: 'isNew' in destination && destination.isNew,
      writesGzip: isGzipName(target ?? ''),
    };
  }

  private processFile(task: FileTask): Promise<Outcome> {
    return this.process(task, sinkFor(task, this.options.storage));
  }

  private async processWithImports(task: Task, sink: Sink): Promise<Outcome> {
    await this.options.index.loadImports();
    return this.process({ ...task, document: this.options.index.describe(task.input) }, sink);
  }

  /** One option settles the names of every document, so the guess is told of once. */
  private withoutRepeatedGuess(tally: Tally): Tally {
    const warnings = tally.warnings.filter(({ code }) => code !== 'guessed-name');
    if (warnings.length === tally.warnings.length || tally.isStrict) return tally;
    const isRepeat = this.hasSaidGuess;
    this.hasSaidGuess = true;
    return isRepeat ? { ...tally, warnings } : tally;
  }

  private count({ input, target }: Task, { state, tally, playlists, staged }: Outcome): void {
    const { file } = input;
    const { index } = this.options;
    if (state === 'done' && target !== undefined)
      noteChange(this.tally, tally.unchanged > 0 ? 'unchanged' : 'written', target);
    if (staged) {
      const named = playlists.flatMap(({ path }) => findPath(index.knownPaths, path) ?? []);
      // A file and its gzip have one path.
      const path = index.pathOf(input);
      this.waiting.set(this.waiting.has(path) ? file : path, { file, size: input.size, staged, tally, named });
    }
    this.add(this.withoutRepeatedGuess(tally));
    if (playlists.length === 0) return;
    warnOfMissingPlaylists(this.tally, file, playlists, index.knownPaths, this.missingPlaylists);
  }
}
