import type { BucketSettings } from './bucket/settings.js';
import { openDisk } from './disk.js';
import { isInBucket, requireUsablePath } from './paths.js';
import type { Storage, WriteOptions } from './storage.js';

export interface StorageSettings {
  readonly writing: WriteOptions;
  readonly buckets: BucketSettings;
  readonly signal: AbortSignal | undefined;
}

/** Gives `work` a storage that reaches those of `places` that are paths. Only a bucket loads the code for buckets. */
export async function withStorage<Result>(
  places: readonly unknown[],
  settings: StorageSettings,
  work: (storage: Storage, signal: AbortSignal | undefined) => Promise<Result>,
): Promise<Result> {
  const paths = places.filter((place) => typeof place === 'string');
  for (const path of paths) requireUsablePath(path);
  const disk = openDisk(settings.writing);
  if (!paths.some(isInBucket)) return work(disk, settings.signal);

  const { BucketStorage } = await import('./bucket/bucket-storage.js');
  const storage = new BucketStorage(
    paths.filter(isInBucket),
    disk,
    settings.buckets,
    settings.writing,
    settings.signal,
  );
  try {
    return await work(storage, storage.signal);
  } finally {
    storage.close();
  }
}
