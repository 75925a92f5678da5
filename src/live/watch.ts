import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorFrom, LinksealError, problemFrom } from '../errors.js';
import { throwIfAborted } from '../event-loop.js';
import { formatByName } from '../formats/names.js';
import type { Hosts } from '../links/hosts.js';
import { createJob, type Settings } from '../pipeline/job.js';
import { addProblem, addWarning, emptyTally, type Tally } from '../pipeline/tally.js';
import { chooseDestination, type Destination, isAmong, requireKeysKept, targetOf } from '../run/destination.js';
import { DocumentIndex } from '../run/document-index.js';
import { type InputFile, type Listing, listInputs } from '../run/listing.js';
import { admitUnasked, type Findings } from '../run/read-unasked.js';
import { notePassedOver } from '../run/remarks.js';
import { Run } from '../run/run.js';
import type { Selection } from '../run/selection.js';
import type { BucketSettings } from '../storage/bucket/settings.js';
import { Disk } from '../storage/disk.js';
import { withStorage } from '../storage/open.js';
import { overlap } from '../storage/overlap.js';
import { isInBucket } from '../storage/paths.js';
import type { Storage } from '../storage/storage.js';
import { Changes } from './changes.js';
import { LiveDocument } from './live-document.js';

const LONGEST_ROUND_MILLISECONDS = 200;

export interface WatchSettings {
  readonly out: string;
  readonly selection: Selection;
  readonly buckets: BucketSettings;
  readonly signal: AbortSignal | undefined;
  /** The settings with the clock as it stands. */
  settings(): Settings;
  /** Told of each round in which something happened. */
  onRound(tally: Tally): void;
}

/** Keeps `out` a signed copy of the inputs until the signal aborts. */
export async function watchInputs(inputs: readonly string[], watch: WatchSettings): Promise<void> {
  await requireKeysKept([watch.out], watch.settings().sites, new Disk());
  const changes = new Changes(watch.signal);
  const watcher = new Watcher(inputs, watch, changes);
  const settings = { ...watch, writing: { syncs: false, isDryRun: false } };
  try {
    while (!watch.signal?.aborted) {
      await withStorage([...inputs, watch.out], settings, async (storage, signal) => {
        try {
          while (!signal?.aborted) {
            await watcher.round(isInBucket(watch.out) ? storage : new Disk(), signal);
            await changes.next();
          }
        } finally {
          await watcher.finishRounds();
        }
      }).catch((error) => watcher.outlive(error));
    }
  } catch (error) {
    if (!watch.signal?.aborted) throw error;
  } finally {
    changes.close();
  }
}

class Watcher {
  private documents = new Map<string, LiveDocument>();
  private readonly findings: Findings = new Map();
  private isFirstRound = true;
  private readonly unfinished = new Set<Promise<void>>();
  /** Outlives the rounds, since a round reads only what has changed and would miss a second host. */
  private hosts: Hosts | undefined;
  /** What the last round found wrong outside any one document, so that it is said only once. */
  private standingFaults = '';
  /** A bucket is asked only once what `out` is, as each request costs time and money. */
  private inBucket: Destination | undefined;

  constructor(
    private readonly inputs: readonly string[],
    private readonly watch: WatchSettings,
    private readonly changes: Changes,
  ) {}

  async round(storage: Storage, signal: AbortSignal | undefined): Promise<void> {
    const { inputs, watch } = this;
    const settings = watch.settings();
    const faults = emptyTally(settings.strict);
    const { selection } = watch;
    const listing = await listInputs(inputs, { storage, settings, selection, outputs: [watch.out], tally: faults });
    for (const archive of listing.archives.values()) await archive.close();
    this.changes.follow(new Set([...listing.folders, ...inputs.map((input) => dirname(input))]));

    const fresh = createJob('sign', settings);
    this.hosts ??= fresh.hosts;
    const job = { ...fresh, hosts: this.hosts };
    if (listing.archives.size === 0) await admitUnasked(listing, { job, storage, signal }, faults, this.findings);
    const index = new DocumentIndex(listing, { job, storage, signal });
    const tally = emptyTally(settings.strict);
    const run = new Run(tally, { job, storage, index, signal, isWatching: true });
    const targets = await this.targetsOf(listing, storage);
    if (this.isFirstRound) {
      await this.checkStart(faults, index);
      notePassedOver(tally, listing);
    }

    const documents = new Map(
      targets.map((target) => [target, this.documents.get(target) ?? new LiveDocument(target)]),
    );
    this.documents = documents;
    const refresh = ([at, input]: [number, InputFile]): Promise<void> =>
      documents
        .get(targets[at]!)!
        .refresh(input, run)
        .catch((error) => addProblem(faults, problemFrom(error, input)));
    const ended = overlap(storage, listing.files.entries(), refresh).then(() => {
      throwIfAborted(signal);
      this.report(tally, faults);
    });
    await (this.isFirstRound || !isInBucket(watch.out) ? ended : this.waitAWhileFor(ended));
    this.isFirstRound = false;
  }

  /** A request that stalls must not hold up the other streams, so its round may end while later ones run. */
  private async waitAWhileFor(round: Promise<void>): Promise<void> {
    this.unfinished.add(round);
    // One that fails stays, and throws in the next round.
    round.then(
      () => this.unfinished.delete(round),
      () => {},
    );
    await Promise.race([...this.unfinished, sleep(LONGEST_ROUND_MILLISECONDS)]);
  }

  async finishRounds(): Promise<void> {
    await Promise.allSettled(this.unfinished);
    this.unfinished.clear();
  }

  /** A bucket that is out of reach for a while does not end a watch that has begun. Any other error is thrown on. */
  outlive(error: unknown): void {
    const problem = problemFrom(error);
    if (this.isFirstRound || problem.code !== 'io' || !isInBucket(problem.file)) throw error;
    const faults = emptyTally();
    addProblem(faults, problem);
    this.report(emptyTally(), faults);
    this.documents.clear();
  }

  private async targetsOf(listing: Listing, storage: Storage): Promise<string[]> {
    const destination = this.inBucket ?? (await chooseDestination(this.watch, listing, storage));
    if (isInBucket(this.watch.out) && listing.files.length > 0) this.inBucket = destination;
    if (destination.kind === 'zip' || listing.files.some(({ origin }) => origin.kind !== 'stored')) {
      throw new LinksealError('usage', '--watch works on files and folders, not on archives or pipes');
    }
    if (await isAmong(this.watch.out, this.inputs, storage)) throw sameFiles();
    const targets = listing.files.map((input) => targetOf(input, destination)!);
    for (const [at, target] of targets.entries()) {
      if (!this.documents.has(target) && (await isAmong(target, [listing.files[at]!.file], storage))) throw sameFiles();
    }
    return targets;
  }

  private async checkStart({ problems }: Tally, index: DocumentIndex): Promise<void> {
    // A playlist may be waited for, as its packager may not have started; anything else missing is a mistake.
    const fault = problems.find(
      ({ code, file = '' }) => code === 'io' && !(formatByName(file) && existsSync(dirname(file))),
    );
    const problem = fault ?? (await index.findSecondHost());
    if (problem) throw errorFrom(problem);
  }

  private report(tally: Tally, faults: Tally): void {
    const standing = JSON.stringify([faults.problems, faults.warnings]);
    if (standing !== this.standingFaults && !this.watch.signal?.aborted) {
      // Under --strict each warning is among the problems too.
      for (const problem of faults.problems.filter(({ code }) => code !== 'strict'))
        addWarning(tally, problem, 'still-watching', `${problem.message} (still watching)`);
      for (const warning of faults.warnings) addWarning(tally, warning, warning.code, warning.message);
    }
    this.standingFaults = standing;
    if (tally.files + tally.failed + tally.warnings.length > 0 || tally.passedOver) this.watch.onRound(tally);
  }
}

function sameFiles(): LinksealError {
  return new LinksealError(
    'usage',
    '--watch cannot write over its input, which the packager owns; give -o another place',
  );
}
