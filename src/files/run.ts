import { isOutOfSpace, quote } from '../errors.js';
import type { LinkedPlaylist } from '../pipeline/accounts.js';
import type { Job } from '../pipeline/job.js';
import type { LinkRecord } from '../pipeline/record.js';
import { addTally, addWarning, type Tally } from '../pipeline/tally.js';
import { fileSinks } from './atomic-file.js';
import type { Crew } from './crew.js';
import { canBeReadAgain, type Item } from './item.js';
import type { Task } from './lane.js';
import { type Outcome, type ProcessOptions, processDocument } from './process.js';
import type { Sink } from './sink.js';
import type { Survey } from './survey.js';

/** Wants to see every link. A run with one of these stays on one thread. */
export interface LinkObserver {
  link(record: LinkRecord, file: string): void;
  /** `isPublished` is false if the document's output was thrown away. */
  endDocument(file: string, isPublished: boolean): void;
}

export interface RunOptions extends ProcessOptions {
  readonly jobs: number;
  readonly crew: Crew;
  readonly observers: readonly LinkObserver[];
}

/** Processes documents and adds up what became of them. */
export class Run {
  private readonly missingPlaylists = new Set<string>();

  constructor(
    readonly job: Job,
    private readonly survey: Survey,
    readonly tally: Tally,
    readonly options: RunOptions,
  ) {}

  get isOutOfSpace(): boolean {
    return this.tally.problems.some(isOutOfSpace);
  }

  /** The same run with a tally of its own, for documents that stand or fall together. */
  countingIn(tally: Tally): Run {
    return new Run(this.job, this.survey, tally, this.options);
  }

  /** Tells the observers that an archive was not written after all. */
  withdraw(archive: string): void {
    for (const observer of this.options.observers) observer.endDocument(archive, false);
  }

  /** One document, on this thread. */
  async process(item: Item, sink: Sink, protectedOutput?: string): Promise<Outcome> {
    const { observers, jobs } = this.options;
    const onLink = (record: LinkRecord): void => {
      for (const observer of observers) observer.link(record, item.file);
    };
    const options = {
      ...this.options,
      hasSpareCore: jobs > 1,
      onLink: observers.length > 0 ? onLink : undefined,
      protectedOutput,
      beforeCommit: (tally: Tally, playlists: readonly LinkedPlaylist[]) => {
        if (tally.isStrict) this.warnOfMissing(item, tally, playlists, new Set());
      },
    };
    // A second try must not tell an observer of a link twice, and a pipe has no second try.
    const hasOneTry = item.imports === 'unread' && (observers.length > 0 || !canBeReadAgain(item));
    const outcome = await processDocument(this.job, hasOneTry ? await this.withImports(item) : item, sink, options);
    if (outcome.state === 'needs imports') return this.process(await this.withImports(item), sink, protectedOutput);
    const isPublished = outcome.state !== 'failed' || this.job.command === 'verify';
    for (const observer of observers) observer.endDocument(item.file, isPublished);
    this.count(item, outcome);
    return outcome;
  }

  /** Files on disk, on as many threads as they are worth. */
  async processFiles(tasks: readonly Task[]): Promise<void> {
    const workers = this.job.settings.strict ? [] : this.options.crew.takeFor(tasks.map(({ item }) => item));
    if (workers.length === 0) {
      const sinkFor = fileSinks();
      for (const { item, target } of tasks) {
        if (!this.isOutOfSpace) await this.process(item, sinkFor(target), target === item.file ? undefined : target);
      }
      return;
    }
    const { runInPool } = await import('./pool.js');
    const importing: Task[] = [];
    await runInPool(this.job, tasks, workers, this.options, (task, outcome) => {
      if (outcome.state === 'needs imports') importing.push(task);
      else this.count(task.item, outcome);
    });
    const again: Task[] = [];
    for (const { item, target } of importing) again.push({ item: await this.withImports(item), target });
    await this.processFiles(again);
  }

  private async withImports(item: Item): Promise<Item> {
    return { ...item, imports: await this.survey.importsFor(item) };
  }

  private count(item: Item, { tally, playlists }: Outcome): void {
    if (tally.problems.some(isOutOfSpace) && this.isOutOfSpace) return;
    addTally(this.tally, tally);
    this.warnOfMissing(item, this.tally, playlists, this.missingPlaylists);
  }

  private warnOfMissing({ file }: Item, tally: Tally, playlists: readonly LinkedPlaylist[], known: Set<string>): void {
    const missing = playlists.filter(({ path }) => !this.survey.documentAt(path) && !known.has(path));
    const paths = [...new Set(missing.map(({ path }) => path))];
    if (paths.length === 0 || known.size > 100_000) return;
    for (const path of paths) known.add(path);
    const named = paths.slice(0, 3).map(quote).join(', ') + (paths.length > 3 ? ` and ${paths.length - 3} more` : '');
    const [verb, its] = paths.length === 1 ? ['is', 'its'] : ['are', 'their'];
    const message = `${named} ${verb} linked to but not among the inputs, so ${its} segments stay unsigned; sign the whole folder`;
    addWarning(tally, { file, line: missing[0]!.line }, 'unsigned-playlist', message);
  }
}
