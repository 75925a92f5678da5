// What earlier runs have left in a target: the temporary files of one that was killed, and orphans, which are signed
// documents that have no input any more.

import { dirname } from 'node:path';
import { isReadFailure, LinksealError, type Problem, problemFrom } from '../errors.js';
import { throwIfAborted } from '../event-loop.js';
import { locateDocument } from '../links/base.js';
import { createJob } from '../pipeline/job.js';
import type { LinkRecord } from '../pipeline/link-record.js';
import { addWarning, noteChange } from '../pipeline/tally.js';
import { overlap } from '../storage/overlap.js';
import { hasDotSegment, isInBucket, pathUnder } from '../storage/paths.js';
import { isMissing, type ListVisitor, NULL_SINK, type Storage } from '../storage/storage.js';
import type { Destination } from './destination.js';
import { processDocument } from './document.js';
import type { InputFile, Listing } from './listing.js';
import { problemOf } from './publish.js';
import type { Run } from './run.js';
import type { Selection } from './selection.js';
import { isInShard, type Shard } from './shards.js';

const PASSES_BY: ListVisitor = {
  excluded: new Set(),
  enters: () => false,
  wants: () => false,
  onFile(): void {},
  onUnwantedFile(): void {},
  onFolder(): void {},
  onRedundantLink(): void {},
  // What cannot be listed is left alone.
  onError(): void {},
};

/** Ends the reading of a document at its first token that matches a key. */
class HoldsOurToken extends Error {}

export function requirePrunable({ kind }: Destination, { sources }: Listing): void {
  if (kind === 'folder' && sources.length > 0) return;
  throw new LinksealError('usage', '--prune needs a folder or a zip as the input, and a folder for -o');
}

/** Removes abandoned temporary files, and returns the target's documents that no input stands for. */
export async function surveyTarget(
  destination: Destination,
  listing: Listing,
  { selection, prunes }: { readonly selection: Selection; readonly prunes: boolean },
  run: Run,
): Promise<InputFile[]> {
  const { storage } = run.options;
  const unmatched: InputFile[] = [];
  const temporaries: string[] = [];
  const onUnwantedFile = (path: string): void => void (path.endsWith('.tmp') && temporaries.push(path));
  for (const folder of singleFolders(destination, listing))
    if (!isInBucket(folder)) await storage.list(folder, { ...PASSES_BY, onUnwantedFile });
  // A bucket that may not be listed looks empty, which must not pass for having nothing to prune.
  const mustBeListed = prunes && 'path' in destination && isInBucket(destination.path);
  if (destination.kind === 'folder' && (!destination.isNew || mustBeListed)) {
    const { sources, files, passedOver } = listing;
    const names = new Set([...files, ...passedOver].map(({ name }) => name));
    const isCovered = (name: string): boolean => sources.some(({ prefix }) => name.startsWith(prefix));
    const targetFolders = new Set([...names].flatMap((name) => (isCovered(name) ? [] : foldersAbove(name))));
    await storage.list(destination.path, {
      ...PASSES_BY,
      excluded: new Set(await Promise.all(sources.map(({ path }) => storage.realPath(path)))),
      enters: (name) =>
        isCovered(`${name}/`) || targetFolders.has(name) || sources.some(({ prefix }) => prefix.startsWith(`${name}/`)),
      wants: (name) => !names.has(name) && isCovered(name) && selection.choose(name) !== 'ignored',
      onFile: (file, name, size) =>
        void unmatched.push({ file, name, size, isDocument: true, origin: { kind: 'stored', wasNamed: false } }),
      onUnwantedFile,
      onError: (error) => (mustBeListed ? run.fail(problemFrom(error)) : undefined),
    });
  }
  for (const path of temporaries) if (await storage.isAbandoned(path)) await problemOf(() => storage.remove(path));
  return unmatched;
}

/** The folders that are written to, unless they are the tree of `-o`. */
function singleFolders(destination: Destination, { folders, files, archives }: Listing): Set<string> {
  if (destination.kind === 'file' || destination.kind === 'zip') return new Set([dirname(destination.path)]);
  if (destination.kind !== 'in place') return new Set();
  const named = files.filter(({ origin }) => origin.kind === 'stored' && origin.wasNamed).map(({ file }) => file);
  return new Set([...folders, ...[...named, ...archives.keys()].map(dirname)]);
}

function foldersAbove(name: string): string[] {
  return Array.from(name.matchAll(/\//g), ({ index }) => name.slice(0, index));
}

/** Counts the orphans among `unmatched`, or removes them if asked and nothing has failed. */
export async function settleOrphans(
  run: Run,
  unmatched: readonly InputFile[],
  { target, listing, prunes, shard }: { target: string; listing: Listing; prunes: boolean; shard: Shard | undefined },
): Promise<void> {
  const { tally } = run;
  const { storage, signal } = run.options;
  const mayPrune = prunes && tally.failed === 0 && listing.files.some(({ isDocument }) => isDocument);
  const realTarget = await storage.realPath(target);
  // Shards share out the orphans by their names, as each may find the target in another state.
  const own = unmatched.filter(({ name }) => !hasDotSegment(name) && (!shard || isInShard(name, shard)));
  const settled = new Map<InputFile, Problem | undefined>();
  const settle = async (candidate: InputFile): Promise<void> => {
    throwIfAborted(signal);
    const { file, name } = candidate;
    const isBehindLink = (await storage.realPath(file)) !== pathUnder(realTarget, name);
    if (
      isBehindLink ||
      (await hasUnlistedInput(name, listing, storage)) ||
      !(await holdsOurToken(candidate, run, prunes))
    )
      return;
    settled.set(candidate, mayPrune ? await problemOf(() => storage.remove(file)) : undefined);
  };
  await overlap(storage, own, settle, ({ size }) => size);
  throwIfAborted(signal);
  for (const orphan of own.filter((candidate) => settled.has(candidate))) {
    const problem = settled.get(orphan);
    if (problem) run.fail(problem);
    if (mayPrune && !problem) noteChange(tally, 'pruned', orphan.file);
    tally[mayPrune && !problem ? 'pruned' : 'orphans']++;
  }
}

/** Such as one behind a symbolic link, or one whose name differs in letter case on a disk that ignores that. */
async function hasUnlistedInput(name: string, { sources }: Listing, storage: Storage): Promise<boolean> {
  for (const { prefix, path } of sources) {
    if (!name.startsWith(prefix)) continue;
    try {
      await storage.stat(pathUnder(path, name.slice(prefix.length)), 'file');
      return true;
    } catch (error) {
      // A request that has failed must not get a document pruned.
      if (isInBucket(path) && !isMissing(error)) return true;
    }
  }
  return false;
}

async function holdsOurToken(input: InputFile, { options, tally }: Run, prunes: boolean): Promise<boolean> {
  const { storage, signal } = options;
  const { settings } = options.job;
  const job = createJob('verify', { ...settings, keepGoing: true, strict: false });
  const document = { file: input.file, location: locateDocument(settings.base, input.name, false), imports: new Map() };
  const onLink = ({ isOurs }: LinkRecord): void => {
    if (isOurs) throw new HoldsOurToken();
  };
  try {
    const outcome = await processDocument({ input, document }, NULL_SINK, { job, storage, signal, onLink });
    const failure = prunes && outcome.tally.problems.find(isReadFailure);
    if (failure) addWarning(tally, input, 'not-read', `it has no input, and is not pruned: ${failure.message}`);
    return false;
  } catch (error) {
    if (error instanceof HoldsOurToken) return true;
    throw error;
  }
}
