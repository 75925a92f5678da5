// Writes a run's files into a zip, and a zip's entries into a folder. What is no document is copied as it is.

import { type CopiedEntry, copyOf, type EntryInfo, infoOf, type NewEntry, zipBytes } from '../containers/zip/writer.js';
import { problemFrom } from '../errors.js';
import { throwIfAborted, yieldIfDue } from '../event-loop.js';
import { isGzipName } from '../formats/names.js';
import { addWarning, discarded, emptyTally, forbidsOutput, noteChange } from '../pipeline/tally.js';
import { overlap } from '../storage/overlap.js';
import { pathUnder } from '../storage/paths.js';
import { Spool } from '../storage/spool.js';
import { type Chunks, kindAt, type Sink, type StoredObject } from '../storage/storage.js';
import { type InputFile, sourceOf } from './listing.js';
import { Run } from './run.js';

const MOST_DOCUMENT_BYTES_IN_MEMORY = 4 * 1024 * 1024;

export interface ZipTarget {
  readonly path: string;
  readonly comment: Buffer | undefined;
  readonly isInPlace: boolean;
  /** The object that it replaces, if it is in place in a bucket. */
  readonly origin?: StoredObject | undefined;
}

/** A zip is one file, so one bad document in it holds back all of it, unless `--keep-going` lets that one stay as it is. */
export async function pack(outer: Run, inputs: readonly InputFile[], target: ZipTarget): Promise<void> {
  const { job, storage, index, signal, report } = outer.options;
  const { path, comment, isInPlace, origin } = target;
  const run = new Run(emptyTally(job.settings.strict), outer.options);
  const output = !isInPlace && (await kindAt(storage, path)) === 'file' ? path : undefined;
  const zip = storage.sink(path);
  zip.describe?.(() => ({ origin }));
  // An entry cannot be taken back out of a zip, so each document waits here until it is known to be good.
  const spool = Spool.for(path, MOST_DOCUMENT_BYTES_IN_MEMORY);
  let isRefused = false;
  const isHeldBack = (): boolean => isRefused || run.isOutOfSpace || forbidsOutput(run.tally, job.settings.keepGoing);

  async function* entries(): AsyncGenerator<NewEntry | CopiedEntry> {
    for (const input of inputs) {
      if (run.isOutOfSpace) return;
      const writesGzip = isGzipName(input.name);
      const task = input.isDocument ? { input, document: index.describe(input), output, writesGzip } : undefined;
      const outcome = task && (await run.process(task, spool));
      if (output && outcome?.tally.problems.some(({ code }) => code === 'incomplete')) isRefused = true;
      if (outcome?.state === 'done' && !isHeldBack()) {
        yield { ...(await entryOf(input, target, run)), read: () => copies(spool.read()) };
      } else if (input.origin.kind === 'entry' && !isHeldBack()) {
        yield copyOf(input.origin.source, isInPlace ? undefined : input.name);
        if (!input.isDocument) outer.options.onRead?.(input.size);
      }
      spool.discard();
    }
  }

  try {
    await copy(zipBytes(entries(), { comment }), zip, signal);
    if (!isHeldBack()) {
      const { tally } = run;
      const isUnchanged =
        isInPlace &&
        job.command === 'sign' &&
        job.settings.renewWithin !== undefined &&
        tally.signed + tally.stripped === 0;
      if (isUnchanged) tally.unchanged = tally.files;
      else await zip.commit();
      noteChange(outer.tally, isUnchanged ? 'unchanged' : 'written', path);
      outer.add(run.tally);
      return;
    }
  } catch (error) {
    throwIfAborted(signal);
    const problem = problemFrom(error, { file: path });
    // Under --keep-going, a damaged document fails a second time as it is copied.
    if (problem.message !== run.tally.problems.at(-1)?.message) run.fail(problem);
  } finally {
    spool.discard();
    await zip.discard();
  }
  outer.add(discarded(run.tally));
  report?.addNotWritten(path);
}

async function entryOf({ origin, name, file }: InputFile, { isInPlace }: ZipTarget, run: Run): Promise<EntryInfo> {
  if (origin.kind === 'entry') return { ...infoOf(origin.source), name: isInPlace ? origin.source.name : name };
  const { modified, mode } = await run.options.storage.stat(file);
  return { name, isDirectory: false, modified, mode: origin.kind === 'stored' ? mode : undefined };
}

export async function unpack(
  run: Run,
  inputs: readonly InputFile[],
  { path: folder, isNew }: { readonly path: string; readonly isNew: boolean },
): Promise<void> {
  const { storage, report, signal } = run.options;
  const folders: { path: string; modified: Date }[] = [];
  const unpackEntry = async (input: InputFile): Promise<void> => {
    throwIfAborted(signal);
    if (run.isOutOfSpace || input.origin.kind !== 'entry') return;
    const { isDirectory, isSymlink, modified, mode } = input.origin.source;
    const path = pathUnder(folder, input.name);
    const attributes = { modified, mode: mode && mode | 0o600, isLikelyNew: isNew };
    if (isDirectory) folders.push({ path, modified });
    else if (!isSymlink) await unpackFile(run, input, path, storage.sink(path, attributes));
    else
      addWarning(
        run.tally,
        input,
        'not-unpacked',
        'a symbolic link is not unpacked, as it could lead out of the target',
      );
  };
  // The rows of a report are written as they come, so its documents take turns.
  await overlap(report ? { concurrency: 1 } : storage, inputs, unpackEntry, ({ size }) => size);
  if (run.isOutOfSpace) return;
  // Last and deepest first, since each new file changes its folder's date.
  for (const { path, modified } of folders.sort((a, b) => b.path.length - a.path.length)) {
    try {
      await storage.makeFolder(path, modified);
    } catch (error) {
      run.fail(problemFrom(error));
    }
  }
}

async function unpackFile(run: Run, input: InputFile, output: string, sink: Sink): Promise<void> {
  const { index, signal } = run.options;
  if (input.isDocument) {
    const { state, tally } = await run.process(
      { input, document: index.describe(input), target: output, output },
      sink,
    );
    if (state !== 'no document' || tally.failed > 0) return;
  }
  try {
    sink.describe?.(() => ({}));
    await copy(original(input, run), sink, signal);
    await sink.commit();
  } catch (error) {
    await sink.discard();
    throwIfAborted(signal);
    run.fail(problemFrom(error, input));
  }
}

async function* original(input: InputFile, { options }: Run): AsyncGenerator<Buffer> {
  for await (const chunk of sourceOf(input, options.storage).read(options.signal)) {
    if (!input.isDocument) options.onRead?.(chunk.length);
    yield chunk;
  }
}

/** The zip writer keeps chunks, and a spool reuses its buffer. */
async function* copies(chunks: Iterable<Buffer>): AsyncGenerator<Buffer> {
  for (const chunk of chunks) yield Buffer.from(chunk);
}

async function copy(chunks: Chunks, sink: Sink, signal: AbortSignal | undefined): Promise<void> {
  for await (const chunk of chunks) {
    await sink.write(chunk);
    await yieldIfDue(signal);
  }
}
