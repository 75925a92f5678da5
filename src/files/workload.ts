import type { Item } from './item.js';

/** Opening, creating and renaming a file take about as long as signing this many bytes. */
const COST_OF_A_FILE = 12 * 1024;
/** About twice the work that is done in the time that a thread takes to start. */
const COST_PER_THREAD = 6 * 1024 * 1024;

/** The work in an item, in bytes of playlist. */
export function costOf({ size }: Item): number {
  return size + COST_OF_A_FILE;
}

/** How many threads some files of this cost are worth, up to `jobs`. */
export function threadsWorth(files: number, cost: number, jobs: number): number {
  return Math.max(Math.floor(Math.min(jobs, files, cost / COST_PER_THREAD)), 1);
}
