import { tableAddress } from './link-table.js';
import { kernel, Region } from './memory.js';

/** Where a playlist's scanner stands, before and after a run of plain segments. */
export interface SegmentRun {
  at: number;
  line: number;
  /** Milliseconds up to the end of the latest segment. */
  playback: number;
  /** The bytes in the run's links. */
  linkBytes: number;
}

const address = new Region(16).start;
const shared = new Int32Array(kernel.buffer, address, 4);

/**
 * Has the kernel add the plain segments at `run.at` to the link table, and returns the table's new length.
 * It is at least twice as fast as the scanner.
 */
export function readSegmentRun(run: SegmentRun, to: number, kind: number, first: number, capacity: number): number {
  if (!kernel.shortcuts) return first;
  shared[0] = run.at;
  shared[1] = run.line;
  shared[2] = run.playback;
  const count = kernel.shortcuts.readSegments(address, to, kind, tableAddress, first, capacity);
  run.at = shared[0];
  run.line = shared[1];
  run.playback = shared[2];
  run.linkBytes = shared[3]!;
  return count;
}
