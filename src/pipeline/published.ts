// In a live playlist a link must not change between reloads, so it keeps the token that it was last published with.

import type { FormatName } from '../formats/names.js';
import { NO_SITE, RowFlag } from '../kernel/layout.js';
import { Kind } from '../links/kind.js';
import type { PublishedTokens } from './job.js';
import { expiries, giveToken, isToBeSigned, type LinkRow, pathOf, queryOf } from './link-table.js';
import { prefixOf } from './resolve.js';

/** A batch has room for a token on each link, and not for one of any length. */
const LONGEST_KEPT_TOKEN = 2048;

/** What `PublishedTokens` knows a link by. */
export function bareUrlOf(row: LinkRow): string {
  return prefixOf(row).origin + pathOf(row) + queryOf(row);
}

export function keepPublishedTokens(
  rows: readonly LinkRow[],
  published: PublishedTokens,
  format: FormatName,
  now: number,
): void {
  for (const row of rows) {
    const kept = row.site !== NO_SITE && isToBeSigned(row, row.site) && published.get(bareUrlOf(row));
    if (!kept || kept.token.text.length > LONGEST_KEPT_TOKEN) continue;
    if (format === 'dash' && isUsedLater(row) && 2 * (kept.expiry - now) < expiries[row.index]! - now) continue;
    expiries[row.index] = kept.expiry;
    row.flags |= RowFlag.kept;
    giveToken(row, kept.token);
  }
}

/** A player goes on using these until its next reload, so they are renewed once half their life has passed. */
function isUsedLater(row: LinkRow): boolean {
  return (row.flags & RowFlag.template) !== 0 || row.kind !== Kind.segment;
}
