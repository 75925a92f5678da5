// The lines of a summary that matter to a job which runs again and again.

import { printable } from '../errors.js';
import type { Summary } from '../pipeline/summary.js';
import { describeDuration } from '../time/duration.js';
import { counted, number } from './numbers.js';

const BAR_WIDTH = 30;
const VERBS = { written: 'write', unchanged: 'leave', pruned: 'prune' } as const;

export function describeUpkeep(summary: Summary): string[] {
  const { written, unchanged, pruned, orphans, lapsed, linksByKey, dryRun } = summary;
  const lines: string[] = [];
  if (lapsed > 0) lines.push(`${counted(lapsed, 'link')} had lapsed.`);
  if (linksByKey.length > 1) {
    lines.push(`Links by key: ${linksByKey.map((count, index) => `${number(count)} on key ${index + 1}`).join(', ')}.`);
  }
  for (const change of dryRun ? (['written', 'unchanged', 'pruned'] as const) : []) {
    lines.push(...dryRun![change].map((path) => `Would ${VERBS[change]} ${printable(path)}`));
  }
  if (dryRun || unchanged + pruned > 0) {
    const counts = `${number(written)} written, ${number(unchanged)} unchanged, ${number(pruned)} pruned`;
    lines.push(dryRun ? `Dry run, so nothing was changed. Documents would be: ${counts}.` : `Documents: ${counts}.`);
  }
  if (orphans > 0) {
    const [has, it] = orphans === 1 ? ['has', 'it'] : ['have', 'them'];
    const remedy = `--prune removes ${it}, in a run in which nothing fails`;
    lines.push(`${counted(orphans, 'signed document')} in the target ${has} no input any more; ${remedy}.`);
  }
  return lines;
}

/** A bar for each span of time, from the first in which a link expires to the last. */
export function drawExpiries({ linksByExpiry: spans = [] }: Summary): string[] {
  const most = Math.max(...spans.map(({ links }) => links));
  const shown = spans.slice(
    spans.findIndex(({ links }) => links > 0),
    spans.findLastIndex(({ links }) => links > 0) + 1,
  );
  return shown.map(({ within, links }) => {
    const label = within === null ? 'later' : `within ${describeDuration(within)}`;
    return `  ${label.padEnd(12)}${'█'.repeat(Math.ceil((links / most) * BAR_WIDTH)).padEnd(BAR_WIDTH)} ${number(links)}`;
  });
}
