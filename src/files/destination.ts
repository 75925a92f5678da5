import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Writable } from 'node:stream';
import { LinksealError, quote } from '../errors.js';
import { fileSinks } from './atomic-file.js';
import { isFolder, isZipName, type Listing } from './inputs.js';
import type { Item } from './item.js';
import type { Run } from './run.js';
import { StreamSink } from './stream-sink.js';

export type Destination =
  | { readonly kind: 'nowhere' }
  | { readonly kind: 'in place' }
  | { readonly kind: 'stream'; readonly stream: Writable }
  | { readonly kind: 'file' | 'folder' | 'zip'; readonly path: string };

/** Reads `out` and `inPlace` in the light of what the inputs hold. */
export function chooseDestination(out: string | Writable | undefined, inPlace: boolean, listing: Listing): Destination {
  const { items, isOneDocument } = listing;
  if (inPlace) {
    if (items.every(({ source }) => source.kind === 'file' || source.kind === 'entry')) return { kind: 'in place' };
    throw new LinksealError('usage', '--in-place needs files; for standard input or a pipe, use -o');
  }
  if (out === undefined) return { kind: 'nowhere' };
  if (typeof out !== 'string') {
    if (items.filter(({ isDocument }) => isDocument).length <= 1) return { kind: 'stream', stream: out };
    throw new LinksealError('usage', 'there are several documents; say where they go with -o, or use --in-place');
  }
  const isFolderPath = /[\\/]$/.test(out) || isFolder(out);
  const kind = isZipTarget(out) ? 'zip' : isOneDocument && !isFolderPath ? 'file' : 'folder';
  if (kind === 'folder' && items.length > 0 && existsSync(out) && !isFolder(out)) {
    throw new LinksealError(
      'usage',
      `-o ${quote(out)} is a file; for a folder, a zip or several inputs, name a folder or a .zip`,
    );
  }
  if (kind !== 'file') requireDistinctNames(items);
  return { kind, path: out };
}

/** A stream or a zip takes its documents in turn, so more threads are of no use. */
export function takesOneAtATime(out: string | Writable | undefined): boolean {
  return typeof out === 'string' ? isZipTarget(out) : out !== undefined;
}

function isZipTarget(out: string): boolean {
  return isZipName(out) && !isFolder(out);
}

function requireDistinctNames(items: readonly Item[]): void {
  const names = new Set<string>();
  for (const { name, source } of items) {
    if (name === '') throw new LinksealError('usage', 'standard input has no name; give -o the path of a file');
    if (source.kind === 'entry' && source.entry.isDirectory) continue;
    if (names.has(name)) {
      throw new LinksealError('usage', `two inputs would both be written to ${quote(name)}; run them apart`);
    }
    names.add(name);
  }
}

export function targetOf({ file, name }: Item, destination: Destination): string | undefined {
  if (destination.kind === 'in place') return file;
  if (destination.kind === 'folder') return join(destination.path, name);
  return destination.kind === 'file' ? destination.path : undefined;
}

/** Takes the items through the run to the destination. */
export async function deliver(
  run: Run,
  items: readonly Item[],
  { archives }: Listing,
  destination: Destination,
): Promise<void> {
  const documents = items.filter(({ isDocument }) => isDocument);
  if (destination.kind === 'stream') {
    for (const item of documents) await run.process(item, new StreamSink(destination.stream));
    return;
  }
  if (destination.kind === 'zip') {
    const { pack } = await import('./repack.js');
    const [first] = archives.values();
    await pack(run, items, destination.path, first?.comment);
    return;
  }

  const files = documents.filter(({ source }) => source.kind === 'file');
  await run.processFiles(files.map((item) => ({ item, target: targetOf(item, destination) })));
  const sinkFor = fileSinks();
  for (const item of documents) {
    const { kind } = item.source;
    if (kind === 'file' || (kind === 'entry' && destination.kind !== 'nowhere')) continue;
    const target = targetOf(item, destination);
    if (!run.isOutOfSpace) await run.process(item, sinkFor(target), target);
  }
  if (destination.kind === 'nowhere') return;
  for (const [path, { comment }] of archives) {
    if (run.isOutOfSpace) return;
    const { pack, unpack } = await import('./repack.js');
    const entries = items.filter(({ source }) => source.kind === 'entry' && source.archive === path);
    await (destination.kind === 'in place'
      ? pack(run, entries, path, comment, 'own names')
      : unpack(run, entries, destination.path));
  }
}
