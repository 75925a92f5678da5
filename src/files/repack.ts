// Writes a run's items into a zip, and a zip's entries into a folder. What is no document carries over.

import { mkdirSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { fileError, problemFrom } from '../errors.js';
import { addProblem, addTally, addWarning, discarded, emptyTally, forbidsOutput } from '../pipeline/tally.js';
import { AtomicFile } from './atomic-file.js';
import { chunksOf, type Item } from './item.js';
import { breathe, throwIfAborted } from './pace.js';
import type { Run } from './run.js';
import type { Chunks } from './source.js';
import { Spool } from './spool.js';
import { type NewEntry, zipBytes } from './zip/writer.js';

/** A zip is one file, so one bad document in it holds back all of it, unless `--keep-going` lets that one stay as it is. */
export async function pack(
  outer: Run,
  items: readonly Item[],
  target: string,
  comment: Buffer | undefined,
  naming?: 'own names',
): Promise<void> {
  const run = outer.countingIn(emptyTally(outer.tally.isStrict));
  const file = new AtomicFile(target);
  const spool = new Spool(target);
  const isSpoilt = (): boolean =>
    forbidsOutput(run.tally, run.job.settings.keepGoing) ||
    run.isOutOfSpace ||
    (!naming && run.tally.problems.some(({ code }) => code === 'incomplete'));

  async function* entries(): AsyncGenerator<NewEntry> {
    for (const item of items) {
      if (run.isOutOfSpace) return;
      const state = item.isDocument && (await run.process(item, spool, naming ? undefined : target)).state;
      const entry = state === 'done' || item.source.kind === 'entry' ? entryOf(item, naming) : undefined;
      if (entry && !isSpoilt()) yield { ...entry, read: () => (state === 'done' ? spool.read() : original(item, run)) };
      spool.discard();
    }
  }

  let isWritten = false;
  try {
    await copy(zipBytes(entries(), { comment }), file, run);
    isWritten = !isSpoilt();
    if (isWritten) file.commit();
  } catch (error) {
    isWritten = false;
    throwIfAborted(run.options.signal);
    const problem = problemFrom(error, { file: target });
    // Under --keep-going, a damaged document fails a second time as it is carried over.
    if (!run.isOutOfSpace && problem.message !== run.tally.problems.at(-1)?.message) addProblem(run.tally, problem);
  } finally {
    spool.discard();
    file.discard();
  }
  addTally(outer.tally, isWritten ? run.tally : discarded(run.tally));
  if (!isWritten) outer.withdraw(target);
}

function entryOf({ source, name, file }: Item, naming: 'own names' | undefined): Omit<NewEntry, 'read'> {
  if (source.kind === 'entry') return naming ? source.entry : { ...source.entry, name };
  try {
    const { mtime, mode } = statSync(file);
    return { name, isDirectory: false, modified: mtime, mode: source.kind === 'file' ? mode : undefined };
  } catch (error) {
    throw fileError(error, 'read', file);
  }
}

export async function unpack(run: Run, items: readonly Item[], folder: string): Promise<void> {
  const folders: { path: string; modified: Date }[] = [];
  for (const item of items) {
    if (run.isOutOfSpace) return;
    if (item.source.kind !== 'entry') continue;
    const { isDirectory, isSymlink, modified, mode } = item.source.entry;
    const path = join(folder, item.name);
    if (isDirectory) folders.push({ path, modified });
    else if (isSymlink) {
      addWarning(
        run.tally,
        item,
        'not-unpacked',
        'a symbolic link is not unpacked, as it could lead out of the target',
      );
    } else await unpackFile(run, item, path, new AtomicFile(path, { modified, mode: mode && mode | 0o600 }));
  }
  // Last and deepest first, since each new file changes its folder's date.
  for (const { path, modified } of folders.sort((a, b) => b.path.length - a.path.length)) {
    try {
      mkdirSync(path, { recursive: true });
      utimesSync(path, modified, modified);
    } catch (error) {
      addProblem(run.tally, problemFrom(fileError(error, 'write', path)));
    }
  }
}

async function unpackFile(run: Run, item: Item, path: string, file: AtomicFile): Promise<void> {
  if (item.isDocument && (await run.process(item, file, path)).state !== 'no document') return;
  try {
    await copy(original(item, run), file, run);
    file.commit();
  } catch (error) {
    file.discard();
    throwIfAborted(run.options.signal);
    addProblem(run.tally, problemFrom(error, item));
  }
}

async function* original(item: Item, { options }: Run): AsyncGenerator<Buffer> {
  for await (const chunk of chunksOf(item, options.signal)) {
    if (!item.isDocument) options.onRead?.(chunk.length);
    yield chunk;
  }
}

async function copy(chunks: Chunks, file: AtomicFile, { options }: Run): Promise<void> {
  for await (const chunk of chunks) {
    file.write(chunk);
    await breathe(options.signal);
  }
}
