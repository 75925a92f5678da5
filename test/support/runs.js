import { vi } from 'vitest';
import { table } from '../../src/pipeline/link-table.js';
import { Pass } from '../../src/pipeline/pass.js';
import { Resolver } from '../../src/pipeline/resolve.js';
import { signKeepingGoing } from './library.js';

/** Signs a text, and gives the outcome with the columns that the output does not show. */
function scanned(text, options) {
  const rows = [];
  const { resolve } = Resolver.prototype;
  const spy = vi.spyOn(Resolver.prototype, 'resolve').mockImplementation(function (first) {
    for (const row of table.rows.slice(first, table.count)) {
      rows.push([row.line, row.kind, row.neededFor, row.flags, row.start - row.outerStart, row.outerEnd - row.end]);
    }
    resolve.call(this, first);
  });
  try {
    return { rows, ...signKeepingGoing(text, options) };
  } catch (error) {
    if (error.name !== 'LinksealError') throw error;
    return { rows, error: error.message };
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
