import type { Archive } from '../containers/zip/reader.js';
import type { Settings } from '../pipeline/job.js';
import { isInBucket } from '../storage/paths.js';
import { Spool } from '../storage/spool.js';
import type { Storage, StoredObject } from '../storage/storage.js';

export interface InputArchive extends Archive {
  /** Set for a zip in a bucket. */
  readonly object?: StoredObject | undefined;
}

/** A zip is read in any order, so one in a bucket is first copied to a temporary file, which lasts while it is open. */
export async function openInputArchive(path: string, storage: Storage, { encoding }: Settings): Promise<InputArchive> {
  const { openArchive } = await import('../containers/zip/reader.js');
  if (!isInBucket(path)) return openArchive(path, { encoding });
  const [source, copy] = [storage.source(path), Spool.for(path, 0)];
  try {
    for await (const chunk of source.read()) copy.write(chunk);
    return { ...(await openArchive(copy.state.temporary, { encoding, name: path })), object: source.object };
  } finally {
    copy.discard();
  }
}
