import fc from 'fast-check';
import { vi } from 'vitest';
import { batch, table } from '../../src/pipeline/link-table.js';
import { Pass } from '../../src/pipeline/pass.js';
import { Resolver } from '../../src/pipeline/resolve.js';
import { signKeepingGoing } from './library.js';

export const mostly = (usual, ...odd) =>
  fc.oneof({ weight: 5, arbitrary: fc.constantFrom(...usual) }, fc.constantFrom(...odd));

/** Signs a text, and gives the outcome with the columns that the output does not show. */
export function scanned(text, options) {
  // The two passes take turns, block by block.
  const rowsByPass = new Map();
  const { resolve } = Resolver.prototype;
  const spy = vi.spyOn(Resolver.prototype, 'resolve').mockImplementation(function (first) {
    resolve.call(this, first);
    if (!rowsByPass.has(this)) rowsByPass.set(this, []);
    for (const { line, kind, neededFor, flags, start, end, outerStart, outerEnd } of table.slice(first, batch.last)) {
      rowsByPass.get(this).push([line, kind, neededFor, flags, start - outerStart, outerEnd - end].join());
    }
  });
  try {
    return { ...signKeepingGoing(text, options), rows: [...rowsByPass.values()] };
  } catch (error) {
    if (error.name !== 'LinksealError') throw error;
    return { error: error.message, rows: [...rowsByPass.values()][0] };
  } finally {
    spy.mockRestore();
  }
}

/** `taken` is about how many links the kernel read in runs. */
export function scannedWithAndWithoutRuns(text, options) {
  let taken = 0;
  const { takeRun } = Pass.prototype;
  const spy = vi.spyOn(Pass.prototype, 'takeRun').mockImplementation(function (reader) {
    const before = table.count;
    takeRun.call(this, reader);
    taken += Math.max(table.count - before, 0);
  });
  const withRuns = scanned(text, options);
  spy.mockImplementation(() => {});
  const withoutRuns = scanned(text, options);
  spy.mockRestore();
  return { withRuns, withoutRuns, taken };
}
