// Takes one document from its source through the pipeline to a sink. No other file in run/ drives the pipeline.

import { CheckThread } from '../check/check-thread.js';
import { CheckedRewriter } from '../check/checked-rewriter.js';
import { LinksealError, type Problem, problemFrom } from '../errors.js';
import { yieldIfDue } from '../event-loop.js';
import { isGzipName } from '../formats/names.js';
import { ImportsNeeded, type Variables } from '../formats/scanner.js';
import { isXlsxName } from '../formats/workbook-names.js';
import type { Observers } from '../pipeline/document.js';
import type { LinkedPlaylist } from '../pipeline/document-stats.js';
import type { DocumentInfo, Job } from '../pipeline/job.js';
import { addProblem, addWarning, discarded, emptyTally, type Tally } from '../pipeline/tally.js';
import { isSlowPerLink } from '../schemes/scope.js';
import { isInBucket } from '../storage/paths.js';
import { infoAt, type Sink, type Staged, type Storage } from '../storage/storage.js';
import { NO_BYTES } from '../text/backlog.js';
import { BYTES_WORTH_A_THREAD } from '../threads.js';
import { type Content, compressing, findGzipDamage, openContent } from './content.js';
import { warnOfGuessedNames } from './guessed-names.js';
import type { InputFile } from './listing.js';
import { type KnownPaths, warnOfMissingPlaylists } from './missing-playlists.js';

export type { DocumentInfo, LinkedPlaylist };

/** A document to process. Plain data, if it is a stored file. */
export interface Task {
  readonly input: InputFile;
  readonly document: DocumentInfo;
  /** The file that it goes into, if it is one of its own. */
  readonly target?: string | undefined;
  /** The output of `-o` that it goes into, which a playlist that is cut short must not replace. */
  readonly output?: string | undefined;
  /** Whether to write it as gzip. By default, if it was read so. */
  readonly writesGzip?: boolean | undefined;
}

/** What became of one document. Plain data. */
export interface Outcome {
  readonly state: 'done' | 'failed' | 'no document' | 'needs imports';
  readonly tally: Tally;
  readonly playlists: readonly LinkedPlaylist[];
  readonly variables?: Variables | undefined;
  /** Its output, if that waits for the playlists that it names. */
  readonly staged?: Staged | undefined;
}

export interface DocumentOptions extends Observers {
  readonly job: Job;
  readonly storage: Storage;
  readonly signal?: AbortSignal | undefined;
  /** Told of each chunk's size. */
  readonly onRead?: ((bytes: number) => void) | undefined;
  /** Given under `--strict`, where a link to a playlist that is not among the inputs must be found before the commit. */
  readonly knownPaths?: KnownPaths | undefined;
  readonly isWatching?: boolean | undefined;
}

/** With a public-key signature for each link, a whole chunk would keep progress and Ctrl-C waiting for seconds. */
const SLOW_STEP = 16 * 1024;

/** Runs the job on one document. Its output is committed only if all of it is good, or `--keep-going` says so. */
export function processDocument(task: Task, sink: Sink, options: DocumentOptions): Promise<Outcome> {
  return sink.descriptor && isWorthSecondThread(task, options.job)
    ? processOnTwoThreads(task, sink, options)
    : processWith(new CheckedRewriter(options.job, task.document, options), task, sink, options);
}

async function processOnTwoThreads(task: Task, sink: Sink, options: DocumentOptions): Promise<Outcome> {
  const { job, storage } = options;
  // What is written to a pipe cannot be taken back, so it is verified first.
  const isPipe = (await infoAt(storage, task.target!, 'file'))?.kind === 'pipe';
  const thread = isPipe ? undefined : CheckThread.start(() => sink.descriptor!());
  try {
    return await processWith(new CheckedRewriter(job, task.document, options, thread), task, sink, options);
  } finally {
    thread?.close();
  }
}

function isWorthSecondThread(
  { input, target, writesGzip }: Task,
  { command, settings, threads, schemes }: Job,
): boolean {
  const isChecked = command === 'sign' && settings.verify && target !== undefined;
  if (!isChecked || threads === 1 || input.size < BYTES_WORTH_A_THREAD) return false;
  // Gzip cannot be read back as it is written, a workbook's links are checked as they are found, and public-key
  // signatures take all threads as it is.
  return !(writesGzip ?? isGzipName(input.name)) && !isXlsxName(input.name) && !schemes.some(isSlowPerLink);
}

async function processWith(
  rewriter: CheckedRewriter,
  task: Task,
  sink: Sink,
  options: DocumentOptions,
): Promise<Outcome> {
  const { input } = task;
  const { job } = options;
  const { tally, playlists } = rewriter.stats;
  warnOfGuessedNames(input, rewriter);
  try {
    const content = await openContent(input, options);
    sink.describe?.(() => ({ origin: content.object, format: rewriter.format }));
    const output = (task.writesGzip ?? content.isGzip) ? await compressing(sink) : sink;
    if (content.isZip) await rewriteWorkbook(task, content, tally, output, options);
    else await rewrite(content, rewriter, output, options);
    if (rewriter.thread && !content.isZip) await rewriter.finishCheck();
    if (!content.isZip && isXlsxName(task.output ?? '')) throw noWorkbookError(input);
    if (!rewriter.isRefused && rewriter.playlist?.isCutShort) await refuseToReplace(task, tally, options.storage);
    if (!rewriter.isRefused) addFinalWarnings(rewriter, input.file, options);
    if (!rewriter.isRefused) {
      await output.commit();
      return { state: 'done', tally, playlists, variables: rewriter.playlist?.variables };
    }
  } catch (error) {
    await sink.discard();
    if (error instanceof ImportsNeeded) {
      return { state: 'needs imports', tally: emptyTally(tally.isStrict), playlists: [] };
    }
    if (error instanceof LinksealError && error.code === 'aborted') throw error;
    let problem = problemFrom(error, input);
    const holdsNoLinks = tally.links === 0 && ['unknown-format', 'no-links', 'encoding'].includes(problem.code);
    // JSON that has drawn a warning seems to hold links after all.
    const isSuspect = rewriter.format === 'json' && tally.warnings.length > 0;
    if (input.isDocument === 'maybe' && holdsNoLinks && !isSuspect) return passedOver(problem, tally.isStrict);
    if (!['archive', 'io', 'limit'].includes(problem.code)) problem = (await findGzipDamage(input, options)) ?? problem;
    // A file that was found in a folder is a bad input; one that was asked for by name means the run cannot start.
    const wasFound = input.origin.kind === 'stored' && !input.origin.wasNamed;
    addProblem(
      tally,
      wasFound && problem.message.startsWith('cannot read') ? { ...problem, code: 'unreadable' } : problem,
    );
  }
  await sink.discard();
  if (job.command === 'verify') return { state: 'failed', tally, playlists: [] };
  return { state: 'failed', tally: discarded(tally), playlists: [] };
}

async function rewrite(
  source: Content,
  rewriter: CheckedRewriter,
  sink: Sink,
  options: DocumentOptions,
): Promise<void> {
  const step = options.job.schemes.some(isSlowPerLink) ? SLOW_STEP : Number.POSITIVE_INFINITY;
  for await (const chunk of source.read(options.signal)) {
    const isLast = source.isLast?.(chunk) ?? false;
    for (let at = 0; at === 0 || at < chunk.length; at += step) {
      await yieldIfDue(options.signal);
      const part = chunk.length > step ? chunk.subarray(at, at + step) : chunk;
      for (const piece of rewriter.write(part, isLast && at + step >= chunk.length)) await sink.write(piece);
      if (!source.isGzip) options.onRead?.(part.length);
      rewriter.followOutput();
    }
    if (isLast) return;
  }
  await yieldIfDue(options.signal);
  for (const piece of rewriter.write(NO_BYTES, true)) await sink.write(piece);
}

/** Leaves the workbook's counts and findings in `tally`, even if it fails. */
async function rewriteWorkbook(
  { input, document }: Task,
  content: Content,
  tally: Tally,
  sink: Sink,
  options: DocumentOptions,
): Promise<void> {
  const { job, signal } = options;
  const { WorkbookRewriter, rewriteFile, rewriteStream } = await import('../containers/workbook/file.js');
  const rewriter = new WorkbookRewriter(job, document, options);
  try {
    if (input.origin.kind !== 'stored' || content.isGzip || isInBucket(input.file))
      await rewriteStream(content.read(signal), rewriter, sink, signal);
    else {
      // This only closes the file, which is opened anew to be read in any order.
      for await (const _ of content.read(signal)) break;
      await rewriteFile({ path: input.file, size: input.size }, rewriter, sink, signal);
    }
    if (!content.isGzip) options.onRead?.(input.size);
  } finally {
    Object.assign(tally, rewriter.stats.tally);
  }
}

/** Text under a workbook's name would be written under one again. */
function noWorkbookError({ name }: InputFile): LinksealError {
  return isXlsxName(name)
    ? new LinksealError(
        'unknown-format',
        'this is text, and no workbook; give it the extension of its format, such as .csv',
      )
    : new LinksealError(
        'usage',
        '-o names a workbook, but the input is none, and is not converted; end the name otherwise',
      );
}

async function refuseToReplace({ output }: Task, { warnings }: Tally, storage: Storage): Promise<void> {
  if (output === undefined || (await infoAt(storage, output, 'file'))?.kind !== 'file') return;
  const warning = warnings.find(({ code }) => code === 'cut-short');
  const remedy = 'the existing output is kept; to publish this playlist as it is, remove that output first';
  throw new LinksealError('incomplete', `${warning?.message ?? 'the playlist seems cut short'}; ${remedy}`, warning);
}

function addFinalWarnings({ playlist, stats }: CheckedRewriter, file: string, options: DocumentOptions): void {
  if (options.job.command === 'sign' && !options.isWatching && playlist?.isLive) {
    const remedy = 'if a packager still writes it, use --watch, which keeps its links the same between reloads';
    stats.warn('live-playlist', `the playlist is live, as it has no #EXT-X-ENDLIST; ${remedy}`);
  }
  if (options.knownPaths) warnOfMissingPlaylists(stats.tally, file, stats.playlists, options.knownPaths);
}

function passedOver(problem: Problem, isStrict: boolean): Outcome {
  const tally = emptyTally(isStrict);
  if (problem.code === 'encoding') {
    addWarning(tally, problem, 'not-read', `it was not searched for links: ${problem.message}`);
  }
  return { state: 'no document', tally, playlists: [] };
}
