import { statSync } from 'node:fs';
import { LinksealError, type Problem, problemFrom } from '../errors.js';
import { ImportsNeeded, type Variables } from '../formats/scanner.js';
import type { LinkedPlaylist, Observers } from '../pipeline/accounts.js';
import { CheckedReading, needsRecheck } from '../pipeline/checked.js';
import type { Job } from '../pipeline/job.js';
import { Reading } from '../pipeline/reading.js';
import { addProblem, addWarning, discarded, emptyTally, type Tally } from '../pipeline/tally.js';
import { NO_BYTES } from '../text/backlog.js';
import { AtomicFile } from './atomic-file.js';
import { chunksOf, type Item } from './item.js';
import { breathe } from './pace.js';
import type { Sink } from './sink.js';
import { endsFile } from './source.js';

/** What became of one document. Plain data. */
export interface Outcome {
  readonly state: 'done' | 'failed' | 'no document' | 'needs imports';
  readonly tally: Tally;
  readonly playlists: readonly LinkedPlaylist[];
  readonly variables?: Variables | undefined;
}

export interface ProcessOptions extends Observers {
  readonly signal?: AbortSignal | undefined;
  /** Told of each chunk's size. */
  readonly onRead?: ((bytes: number) => void) | undefined;
  /** A second core is free to re-verify on. */
  readonly hasSpareCore?: boolean | undefined;
  readonly isWatching?: boolean | undefined;
  /** The output of `-o`, which a playlist that is cut short must not replace. */
  readonly protectedOutput?: string | undefined;
  /** Called before the output is committed, to add warnings that need the whole listing. */
  readonly beforeCommit?: ((tally: Tally, playlists: readonly LinkedPlaylist[]) => void) | undefined;
}

/** Takes a document's chunks through its Reading to a sink. */
export interface Conduit {
  write(chunk: Buffer, isLast: boolean): Promise<void>;
  close(): void;
}

/** A second thread gained nothing at 30 MB, 11% at 84 MB and 24% at 120 MB. */
const SMALLEST_FOR_TWO_THREADS = 48 * 1024 * 1024;

/** Runs the job on one document. Its output is committed only if all of it is good, or `--keep-going` says so. */
export async function processDocument(job: Job, item: Item, sink: Sink, options: ProcessOptions): Promise<Outcome> {
  const reading = new Reading(job, item, options);
  const { tally, playlists } = reading.accounts;
  try {
    await pour(item, await conduitFor(reading, item, sink, options), options);
    if (!reading.isSpoilt) {
      refuseIfCutShort(reading, options);
      addWarnings(reading, options);
      options.beforeCommit?.(tally, playlists);
    }
    if (!reading.isSpoilt) {
      await sink.commit();
      return { state: 'done', tally, playlists, variables: reading.playlist?.variables };
    }
  } catch (error) {
    sink.discard();
    if (error instanceof ImportsNeeded)
      return { state: 'needs imports', tally: emptyTally(tally.isStrict), playlists: [] };
    if (error instanceof LinksealError && error.code === 'aborted') throw error;
    const problem = problemFrom(error, item);
    const holdsNoLinks = tally.links === 0 && ['unknown-format', 'no-links', 'encoding'].includes(problem.code);
    if (item.isDocument === 'maybe' && holdsNoLinks) return passedOver(problem, tally.isStrict);
    // A file that was only met on the way is a bad input; one that was asked for by name means the run cannot start.
    const wasMet = item.source.kind === 'file' && !item.source.wasNamed && problem.message.startsWith('cannot read');
    addProblem(tally, wasMet ? { ...problem, code: 'unreadable' } : problem);
  }
  sink.discard();
  return { state: 'failed', tally: job.command === 'verify' ? tally : discarded(tally), playlists: [] };
}

function refuseIfCutShort({ playlist, accounts }: Reading, { protectedOutput }: ProcessOptions): void {
  if (!playlist?.isCutShort || !protectedOutput) return;
  if (!statSync(protectedOutput, { throwIfNoEntry: false })?.isFile()) return;
  const warning = accounts.tally.warnings.find(({ code }) => code === 'cut-short');
  const remedy = 'the existing output is kept; to publish this playlist as it is, remove that output first';
  throw new LinksealError('incomplete', `${warning?.message ?? 'the playlist seems cut short'}; ${remedy}`, warning);
}

function passedOver(problem: Problem, isStrict: boolean): Outcome {
  const tally = emptyTally(isStrict);
  if (problem.code === 'encoding')
    addWarning(tally, problem, 'not-read', `it was not searched for links: ${problem.message}`);
  return { state: 'no document', tally, playlists: [] };
}

async function conduitFor(
  reading: Reading,
  { size }: Item,
  sink: Sink,
  { hasSpareCore }: ProcessOptions,
): Promise<Conduit> {
  const isWorthAThread = hasSpareCore && needsRecheck(reading) && size >= SMALLEST_FOR_TWO_THREADS;
  const temporaryPath = isWorthAThread && sink instanceof AtomicFile && sink.temporaryPath();
  if (temporaryPath) {
    const { TwoThreadConduit } = await import('./two-threads.js');
    return new TwoThreadConduit(reading, sink, temporaryPath);
  }
  const checked = new CheckedReading(reading);
  return {
    async write(chunk: Buffer, isLast: boolean): Promise<void> {
      for (const piece of checked.write(chunk, isLast)) await sink.write(piece);
    },
    close(): void {},
  };
}

async function pour(item: Item, conduit: Conduit, { signal, onRead }: ProcessOptions): Promise<void> {
  try {
    for await (const chunk of chunksOf(item, signal)) {
      // Most files are one chunk, and so take one trip through the pipeline.
      const isLast = item.source.kind === 'file' && endsFile(chunk);
      await conduit.write(chunk, isLast);
      onRead?.(chunk.length);
      await breathe(signal);
      if (isLast) return;
    }
    await breathe(signal);
    await conduit.write(NO_BYTES, true);
  } finally {
    conduit.close();
  }
}

function addWarnings({ job, playlist, accounts }: Reading, { isWatching }: ProcessOptions): void {
  if (job.command !== 'sign' || isWatching || !playlist?.isLive) return;
  const remedy = 'if a packager still writes it, use --watch, which keeps its links the same between reloads';
  accounts.warn('live-playlist', `the playlist is live, as it has no #EXT-X-ENDLIST; ${remedy}`);
}
