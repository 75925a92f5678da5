// A bucket takes tens of milliseconds to answer, so a run works on many of its objects at once.

import type { Storage } from './storage.js';

/** Files are started while those at work hold fewer bytes than this. Signed, they take three or four times as many. */
const MOST_BYTES_AT_WORK = 8 * 1024 * 1024;

/**
 * Starts `work` on each item in turn, on as many at once as suits the storage. After a failure it starts no more, and
 * throws once the others have ended.
 */
export async function overlap<Item>(
  storage: Pick<Storage, 'concurrency'>,
  items: Iterable<Item>,
  work: (item: Item) => Promise<unknown>,
  sizeOf: (item: Item) => number = () => 0,
): Promise<void> {
  const errors: unknown[] = [];
  let [active, bytes] = [0, 0];
  let wake = (): void => {};
  const oneEnds = (): Promise<void> => new Promise((resolve) => (wake = resolve));
  for (const item of items) {
    const size = sizeOf(item);
    active++;
    bytes += size;
    void work(item)
      .catch((error) => errors.push(error))
      .then(() => {
        active--;
        bytes -= size;
        wake();
      });
    while (active >= storage.concurrency || bytes >= MOST_BYTES_AT_WORK) await oneEnds();
    if (errors.length > 0) break;
  }
  while (active > 0) await oneEnds();
  if (errors.length > 0) throw errors[0];
}
