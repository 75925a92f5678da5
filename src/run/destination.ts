// Where a run's output goes, and what it must not overwrite.

import type { Writable } from 'node:stream';
import { LinksealError, quote } from '../errors.js';
import type { Site } from '../pipeline/job.js';
import { isInBucket, pathUnder } from '../storage/paths.js';
import { type FileInfo, isMissing, kindAt, type Storage } from '../storage/storage.js';
import { type InputFile, isZipName, type Listing } from './listing.js';
import { requireFittingFileName, requireFittingFolderName } from './output-names.js';

export type Destination =
  | { readonly kind: 'nowhere' }
  | { readonly kind: 'in place' }
  | { readonly kind: 'stream'; readonly stream: Writable }
  | { readonly kind: 'file' | 'folder' | 'zip'; readonly path: string; readonly isNew: boolean };

/** Reads `out` and `inPlace` in the light of what the inputs hold. */
export async function chooseDestination(
  { out, inPlace }: { readonly out: string | Writable | undefined; readonly inPlace?: boolean },
  { files, archives, isOneDocument }: Listing,
  storage: Storage,
): Promise<Destination> {
  if (inPlace) {
    if (files.every(({ origin }) => origin.kind !== 'stream')) return { kind: 'in place' };
    throw new LinksealError('usage', '--in-place needs files; for standard input or a pipe, use -o');
  }
  if (out === undefined) return { kind: 'nowhere' };
  if (typeof out !== 'string') {
    if (files.filter(({ isDocument }) => isDocument).length <= 1) return { kind: 'stream', stream: out };
    throw new LinksealError('usage', 'there are several documents; say where they go with -o, or use --in-place');
  }
  const { existing, isNew } = await lookAt(out, storage);
  const isFolderPath = /[\\/]$/.test(out) || existing === 'folder';
  const kind = (await isZipTarget(out, storage)) ? 'zip' : isOneDocument && !isFolderPath ? 'file' : 'folder';
  if (kind === 'folder' && files.length > 0 && existing && existing !== 'folder') {
    const remedy = 'for a folder, a zip or several inputs, name a folder or a .zip';
    throw new LinksealError('usage', `-o ${quote(out)} is a file; ${remedy}`);
  }
  if (kind === 'file') requireFittingFileName(out, files[0]!.name);
  if (kind === 'folder' && files.length > 0 && !isFolderPath) requireFittingFolderName(out);
  if (kind !== 'file' && files[0]?.name === '') {
    throw new LinksealError('usage', 'standard input has no name; give -o the path of a file');
  }
  // The listing has each other file once, so only a zip's entries can clash.
  if (archives.size > 0) requireDistinctNames(files);
  return { kind, path: out, isNew };
}

/** A bucket that cannot be looked into is not taken for empty, or its objects could lose their ACLs. */
async function lookAt(out: string, storage: Storage): Promise<{ existing?: FileInfo['kind']; isNew: boolean }> {
  try {
    return { existing: (await storage.stat(out)).kind, isNew: false };
  } catch (error) {
    return { isNew: !isInBucket(out) || isMissing(error) };
  }
}

export async function isZipTarget(out: string, storage: Storage): Promise<boolean> {
  return isZipName(out) && (await kindAt(storage, out)) !== 'folder';
}

function requireDistinctNames(files: readonly InputFile[]): void {
  const names = new Set<string>();
  for (const { name, origin } of files) {
    if (origin.kind === 'entry' && origin.source.isDirectory) continue;
    if (names.has(name)) {
      throw new LinksealError('usage', `two inputs would both be written to ${quote(name)}; run them apart`);
    }
    names.add(name);
  }
}

export function targetOf({ file, name }: InputFile, destination: Destination): string | undefined {
  if (destination.kind === 'in place') return file;
  if (destination.kind === 'folder') return pathUnder(destination.path, name);
  return destination.kind === 'file' ? destination.path : undefined;
}

/** Whether one of `places` leads to the same file or folder as `path`. Those that are no paths are ignored. */
export async function isAmong(path: string, places: readonly unknown[], storage: Storage): Promise<boolean> {
  const real = await storage.realPath(path);
  for (const place of places) if (typeof place === 'string' && (await storage.realPath(place)) === real) return true;
  return false;
}

export async function requireKeysKept(
  outputs: readonly string[],
  sites: readonly Site[],
  storage: Storage,
): Promise<void> {
  const keyFiles = sites.flatMap(({ sourceFiles }) => sourceFiles);
  for (const path of outputs) {
    // A terminal may well both give the key and take the output.
    if ((await isAmong(path, keyFiles, storage)) && (await kindAt(storage, path)) === 'file') {
      throw new LinksealError('usage', `${quote(path)} is a key file or the config; give the output a path of its own`);
    }
  }
}
