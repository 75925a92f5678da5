// `--shard`: which of a run's files are this process's.

import { hash } from 'node:crypto';
import type { InputFile } from './listing.js';

export interface Shard {
  /** From 1. */
  readonly index: number;
  readonly count: number;
}

/** Workers that share only a bucket may each have listed it at another time, so there the name alone decides. */
export function shareOf(files: InputFile[], shard: Shard | undefined, usesBucket: boolean): InputFile[] {
  if (!shard) return files;
  return usesBucket ? files.filter(({ name }) => isInShard(name, shard)) : dealtShare(files, shard);
}

/** By the name alone, so shards agree whatever else each has seen. */
export function isInShard(name: string, { index, count }: Shard): boolean {
  return hash('md5', name, 'buffer').readUInt32BE() % count === index - 1;
}

/** Deals the files out in turn by name, so shares are even and do not depend on the order of a listing. */
function dealtShare(files: readonly InputFile[], { index, count }: Shard): InputFile[] {
  const ranked = files.toSorted(
    (a, b) => Number(b.isDocument === true) - Number(a.isDocument === true) || (a.name < b.name ? -1 : 1),
  );
  const share = new Set(ranked.filter((_, rank) => rank % count === index - 1));
  return files.filter((file) => share.has(file));
}
