// How the links that have passed are spread over keys, and over the time that they have left.

import { NO_SITE, RowFlag } from '../kernel/layout.js';
import type { Job } from './job.js';
import { batch, expiries, type LinkRow } from './link-table.js';
import { addAt, type Tally } from './tally.js';

const [HOUR, DAY] = [3600, 86_400];
/** A link counts under the first of these that it expires within, or else after the last. */
export const EXPIRY_BOUNDS: readonly number[] = [HOUR, DAY, 3 * DAY, 7 * DAY, 30 * DAY, 365 * DAY];

export function countByKeyAndExpiry(
  { linksByKey, linksByExpiry }: Tally,
  rows: readonly LinkRow[],
  earliest: number,
  { command, settings }: Job,
): void {
  if (command === 'sign') {
    addAt(linksByKey, 0, batch.passed);
    return;
  }
  const { now } = settings;
  const hasOneKey = settings.sites.every(({ scheme }) => scheme.keys.length === 1);
  if (hasOneKey && placeOf(earliest - now) === placeOf(latestExpiry() - now)) {
    addAt(linksByExpiry, placeOf(earliest - now), batch.passed);
    addAt(linksByKey, 0, batch.passed);
    return;
  }
  for (const row of rows) {
    if (row.site === NO_SITE || row.flags & RowFlag.lapsed) continue;
    addAt(linksByExpiry, placeOf(expiries[row.index]! - now), 1);
    addAt(linksByKey, row.key, 1);
  }
}

function placeOf(secondsLeft: number): number {
  let place = 0;
  while (place < EXPIRY_BOUNDS.length && secondsLeft > EXPIRY_BOUNDS[place]!) place++;
  return place;
}

function latestExpiry(): number {
  let latest = 0;
  for (let index = batch.first, last = batch.last; index < last; index++)
    if (expiries[index]! > latest) latest = expiries[index]!;
  return latest;
}
