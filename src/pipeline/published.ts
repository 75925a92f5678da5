// In a live playlist a link must not change between reloads, so it keeps the token that it was last published with.

import { NO_SITE } from '../kernel/layout.js';
import { bytes } from '../kernel/memory.js';
import type { PublishedTokens } from './job.js';
import { batch, expiries, type LinkRow, pathOf, queryOf } from './link-table.js';
import { prefixOf } from './resolve.js';

/** What `PublishedTokens` knows a link by. */
export function bareUrlOf(row: LinkRow): string {
  return prefixOf(row).origin + pathOf(row) + queryOf(row);
}

export function keepPublishedTokens(rows: readonly LinkRow[], published: PublishedTokens): void {
  for (const row of rows) {
    const kept = row.site !== NO_SITE && published.get(bareUrlOf(row));
    if (!kept) continue;
    expiries[row.index] = kept.expiry;
    row.keptStart = batch.scratchEnd;
    row.keptEnd = batch.scratchEnd = row.keptStart + bytes.write(kept.token, row.keptStart, 'latin1');
  }
}
