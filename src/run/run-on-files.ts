import type { Writable } from 'node:stream';
import { isOutOfSpace, LinksealError, problemFrom } from '../errors.js';
import { throwIfAborted } from '../event-loop.js';
import { type Command, createJob, type Job, type Settings } from '../pipeline/job.js';
import { addProblem, type Tally, warnOfUnusedRules } from '../pipeline/tally.js';
import { type StorageSettings, withStorage } from '../storage/open.js';
import { isInBucket } from '../storage/paths.js';
import type { Storage } from '../storage/storage.js';
import { StreamSink } from '../storage/stream.js';
import { chooseDestination, type Destination, isAmong, isZipTarget, requireKeysKept } from './destination.js';
import { DocumentIndex } from './document-index.js';
import { requirePrunable, settleOrphans, surveyTarget } from './leftovers.js';
import { type Input, type InputFile, type Listing, listInputs } from './listing.js';
import { requireFittingReportName } from './output-names.js';
import { OverlappedWork } from './overlapped-work.js';
import { admitUnasked } from './read-unasked.js';
import { notePassedOver, remarkOnEmptyRun } from './remarks.js';
import { Report } from './report.js';
import { type LinkObserver, Run } from './run.js';
import type { Selection } from './selection.js';
import { type Shard, shareOf } from './shards.js';
import { WorkerPool } from './worker-pool.js';

const NOWHERE: Destination = { kind: 'nowhere' };

export interface Progress {
  readonly bytes: number;
  /** 0 where the input's size is not known. */
  readonly totalBytes: number;
}

/** The checked options of a run over files. */
export interface FileSettings extends StorageSettings {
  readonly out: string | Writable | undefined;
  readonly inPlace: boolean;
  readonly prunes: boolean;
  readonly selection: Selection;
  readonly report: string | undefined;
  readonly jobs: number;
  readonly shard: Shard | undefined;
  readonly onProgress: ((progress: Progress) => void) | undefined;
}

/** Runs a command over files, folders and archives. Bad inputs end up in `tally`; only a run that cannot go on throws. */
export async function runOnFiles(
  command: Command,
  settings: Settings,
  inputs: readonly Input[],
  fileSettings: FileSettings,
  tally: Tally,
  observer?: LinkObserver,
): Promise<void> {
  // Under --strict, the options alone may have failed the run.
  if (tally.failed > 0) return;
  const { out, report, jobs, writing } = fileSettings;
  if (writing.isDryRun) tally.dryRun = { written: [], unchanged: [], pruned: [] };
  const job = createJob(command, settings, jobs);
  try {
    await withStorage([...inputs, out, report], fileSettings, (storage, signal) =>
      runOnStorage(job, storage, inputs, { ...fileSettings, signal }, tally, observer),
    );
  } catch (error) {
    // As for a full disk, the summary of a run that a bucket has ended half-way still says what was written.
    if (!(error instanceof LinksealError && isInBucket(error.file) && tally.files > 0)) throw error;
    tally.problems.unshift(problemFrom(error));
    tally.failed++;
  }
}

async function runOnStorage(
  job: Job,
  storage: Storage,
  inputs: readonly Input[],
  fileSettings: FileSettings,
  tally: Tally,
  observer: LinkObserver | undefined,
): Promise<void> {
  const { command, settings } = job;
  const { out, jobs, shard, signal, selection, writing, prunes } = fileSettings;
  const usesBucket = [...inputs, out].some(isInBucket);
  const outputs = [out, fileSettings.report].filter((path) => typeof path === 'string');
  await requireKeysKept(outputs, settings.sites, storage);
  if (fileSettings.report) requireFittingReportName(fileSettings.report);
  // A stream or a zip takes its documents in turn, so more threads are of no use.
  const isSequential = typeof out === 'string' ? await isZipTarget(out, storage) : out !== undefined;
  const pool = new WorkerPool(isSequential || observer || usesBucket ? 1 : jobs, writing, shard?.count);
  let listing: Listing | undefined;
  let report: Report | undefined;
  let run: Run | undefined;
  try {
    listing = await listInputs(inputs, {
      storage,
      settings,
      selection,
      outputs,
      tally,
      writesToDisk: typeof out === 'string' && !isInBucket(out),
      onFile: (file) => pool.expect(file),
    });
    throwIfAborted(signal);
    await admitUnasked(listing, { job, storage, signal }, tally);
    const destination = await chooseDestination(fileSettings, listing, storage);
    await requireInputsKept(inputs, listing, fileSettings, storage);
    if (prunes && listing.files.length > 0) requirePrunable(destination, listing);
    notePassedOver(tally, listing);
    if (listing.files.length === 0) return remarkOnEmptyRun(command, tally);
    if (fileSettings.report) report = await Report.open(fileSettings.report, inputs, settings.sites, storage);

    const index = new DocumentIndex(listing, { job, storage, signal });
    const files = shareOf(listing.files, shard, usesBucket);
    const onRead = trackProgress(files, destination, fileSettings);
    const notePlaylists = command !== 'sign' ? undefined : listing.isOneDocument ? 'marked' : 'all';
    const isOnlyDocument = listing.isOneDocument && !shard;
    run = new Run(tally, {
      job,
      storage,
      index,
      report,
      observer,
      signal,
      onRead,
      notePlaylists,
      isOnlyDocument,
    });
    const unmatched = await surveyTarget(destination, listing, fileSettings, run);
    const secondHost = await index.findSecondHost();
    if (secondHost) addProblem(tally, secondHost);
    else
      await processAll(
        run,
        files,
        listing,
        writing.isDryRun && destination.kind === 'stream' ? NOWHERE : destination,
        pool,
      );
    await run.publishWaiting(true);
    throwIfAborted(signal);

    // A full disk is among the problems and not thrown, so that the summary still says what was written.
    if (report?.failure && isOutOfSpace(report.failure)) run.fail(report.failure);
    else await report?.commit();
    // One shard cannot know what the others have found.
    if (!shard && !isOnlyDocument) warnOfUnusedRules(tally, settings.lifetime.rules);
    if (!shard) remarkOnEmptyRun(command, tally);
    if (command === 'sign' && destination.kind === 'folder') {
      await settleOrphans(run, unmatched, { target: destination.path, listing, prunes, shard });
    }
  } finally {
    await run?.publishWaiting(false);
    pool.close();
    report?.discard();
    for (const archive of listing?.archives.values() ?? []) await archive.close();
  }
}

async function processAll(
  run: Run,
  files: readonly InputFile[],
  { archives }: Listing,
  destination: Destination,
  pool: WorkerPool,
): Promise<void> {
  const documents = files.filter(({ isDocument }) => isDocument);
  if (destination.kind === 'stream') {
    // A terminal gets text, whatever was read.
    const writesGzip = Reflect.get(destination.stream, 'isTTY') ? false : undefined;
    for (const input of documents) {
      await run.process(
        { input, document: run.options.index.describe(input), writesGzip },
        new StreamSink(destination.stream),
      );
    }
    return;
  }
  if (destination.kind === 'zip') {
    const { pack } = await import('./archives.js');
    const [first] = archives.values();
    return pack(run, files, { path: destination.path, comment: first?.comment, isInPlace: false });
  }

  const stored = documents.filter(({ origin }) => origin.kind === 'stored');
  if (pool.isWorthUsingFor(stored)) await run.processInPool(stored, destination, pool);
  else if (run.options.storage.concurrency === 1 || run.options.observer) await run.processEach(stored, destination);
  else await run.processInPool(stored, destination, new OverlappedWork());
  pool.close();

  const others = documents.filter(({ origin }) => origin.kind !== 'stored');
  if (destination.kind === 'nowhere') return run.processEach(others, destination);
  await run.processEach(
    others.filter(({ origin }) => origin.kind === 'stream'),
    destination,
  );
  for (const [path, { comment, object }] of archives) {
    if (run.isOutOfSpace) return;
    const { pack, unpack } = await import('./archives.js');
    const entries = files.filter(({ origin }) => origin.kind === 'entry' && origin.archive === path);
    if (destination.kind === 'in place') await pack(run, entries, { path, comment, isInPlace: true, origin: object });
    else await unpack(run, entries, destination);
  }
}

async function requireInputsKept(
  inputs: readonly Input[],
  { archives }: Listing,
  { report, out, inPlace, shard }: FileSettings,
  storage: Storage,
): Promise<void> {
  if (report && (await isAmong(report, [...inputs, out], storage))) {
    throw new LinksealError('usage', '--report would overwrite an input or the output; give it a path of its own');
  }
  if (!shard || archives.size === 0) return;
  if (inPlace || (typeof out === 'string' && (await isAmong(out, [...archives.keys()], storage)))) {
    throw new LinksealError('usage', 'one shard would replace the whole archive; write each share elsewhere with -o');
  }
}

/** Returns the function to tell of each chunk that is read. */
function trackProgress(
  files: readonly InputFile[],
  { kind }: Destination,
  { onProgress }: FileSettings,
): (count: number) => void {
  const readsOtherFiles = kind !== 'nowhere' && kind !== 'stream';
  const totalBytes = files.reduce((sum, { isDocument, size }) => sum + (isDocument || readsOtherFiles ? size : 0), 0);
  let bytes = 0;
  return (count) => {
    bytes += count;
    onProgress?.({ bytes: totalBytes > 0 ? Math.min(bytes, totalBytes) : bytes, totalBytes });
  };
}
