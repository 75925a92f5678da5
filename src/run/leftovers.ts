// What earlier runs have left in a target: the temporary files of one that was killed, and orphans, which are signed
// documents that have no input any more.

import { hash } from 'node:crypto';
import { dirname, join } from 'node:path';
import { LinksealError } from '../errors.js';
import { locateDocument } from '../links/base.js';
import { createJob } from '../pipeline/job.js';
import type { LinkRecord } from '../pipeline/link-record.js';
import { noteChange } from '../pipeline/tally.js';
import { kindAt, type ListVisitor, NULL_SINK, type Storage } from '../storage/storage.js';
import type { Destination } from './destination.js';
import { processDocument } from './document.js';
import type { InputFile, Listing } from './listing.js';
import { tryToRemove } from './publish.js';
import type { Run } from './run.js';
import type { Selection } from './selection.js';

export interface Shard {
  readonly index: number;
  readonly count: number;
}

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
  selection: Selection,
  storage: Storage,
): Promise<InputFile[]> {
  const unmatched: InputFile[] = [];
  const temporaries: string[] = [];
  const onUnwantedFile = (path: string): void => void (path.endsWith('.tmp') && temporaries.push(path));
  for (const folder of singleFolders(destination, listing))
    await storage.list(folder, { ...PASSES_BY, onUnwantedFile });
  if (destination.kind === 'folder' && (await kindAt(storage, destination.path)) === 'folder') {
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
    });
  }
  for (const path of temporaries) if (await storage.isAbandoned(path)) await tryToRemove(path, storage);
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
  const { storage } = run.options;
  const mayPrune = prunes && tally.failed === 0 && listing.files.some(({ isDocument }) => isDocument);
  const realTarget = await storage.realPath(target);
  for (const candidate of unmatched) {
    const { file, name } = candidate;
    // Shards share out the orphans by a rule of their own, as each may find the target in another state.
    if (shard && hash('md5', name, 'buffer').readUInt32BE() % shard.count !== shard.index - 1) continue;
    const isBehindLink = (await storage.realPath(file)) !== join(realTarget, name);
    if (isBehindLink || (await hasUnlistedInput(name, listing, storage)) || !(await holdsOurToken(candidate, run)))
      continue;
    const problem = mayPrune && (await tryToRemove(file, storage));
    if (problem) run.fail(problem);
    if (mayPrune && !problem) noteChange(tally, 'pruned', file);
    tally[mayPrune && !problem ? 'pruned' : 'orphans']++;
  }
}

/** Such as one behind a symbolic link, or one whose name differs in letter case on a disk that ignores that. */
async function hasUnlistedInput(name: string, { sources }: Listing, storage: Storage): Promise<boolean> {
  for (const { prefix, path } of sources) {
    if (name.startsWith(prefix) && (await kindAt(storage, join(path, name.slice(prefix.length))))) return true;
  }
  return false;
}

async function holdsOurToken(input: InputFile, { options }: Run): Promise<boolean> {
  const { storage, signal } = options;
  const { settings } = options.job;
  const job = createJob('verify', { ...settings, keepGoing: true, strict: false });
  const document = { file: input.file, location: locateDocument(settings.base, input.name, false), imports: new Map() };
  const onLink = ({ isOurs }: LinkRecord): void => {
    if (isOurs) throw new HoldsOurToken();
  };
  try {
    await processDocument({ input, document }, NULL_SINK, { job, storage, signal, onLink });
    return false;
  } catch (error) {
    if (error instanceof HoldsOurToken) return true;
    throw error;
  }
}
