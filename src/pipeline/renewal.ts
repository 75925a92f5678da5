// What becomes of a link that has a token already: `--renew-within` may leave it as it is, and `--keep-expiry` gives
// its expiry to the new one.

import { problemFrom } from '../errors.js';
import { MOST_ROWS, RowFlag, TokenState } from '../kernel/layout.js';
import { kernel } from '../kernel/memory.js';
import { expiredBeforeRenewal } from '../links/lifetime.js';
import type { Scheme } from '../schemes/registry.js';
import type { Warn } from '../warnings.js';
import { timeStepOf } from './expire.js';
import type { Settings } from './job.js';
import { batch, expiries, giveToken, type LinkRow, table, tokenStateOf } from './link-table.js';
import { prefixOf } from './resolve.js';

const UNBELIEVED =
  "the link's token matches no key, so its expiry is not kept and it gets the usual lifetime; give the old key as a secondary one";
const oldExpiries = new Float64Array(MOST_ROWS);
/** What the rows' lifetimes asked for, before any kept its old one. */
const wantedExpiries = new Float64Array(MOST_ROWS);

export class Renewal {
  constructor(
    private readonly settings: Settings,
    private readonly warn: Warn,
  ) {}

  /** Call it once the old tokens are out, and before the wanted expiries take the place of theirs. */
  noteOldExpiries(): void {
    oldExpiries.set(expiries.subarray(batch.first, batch.last), batch.first);
  }

  /** Leaves `current` only the site's rows that are to stay as they are. */
  decide(site: number, rows: readonly LinkRow[], scheme: Scheme): void {
    const { now, renewWithin, keepExpiry, absolute } = this.settings;
    const latestDue = now + (renewWithin ?? Number.NEGATIVE_INFINITY);
    for (const row of rows) {
      const { index, flags } = row;
      if (row.site !== site || flags & RowFlag.lapsed) continue;
      const old = oldExpiries[index]!;
      wantedExpiries[index] = expiries[index]!;
      if (keepExpiry) this.keepExpiry(row, old, latestDue);
      const wanted = expiries[index]!;
      const gainsOrigin = absolute && prefixOf(row).needsOrigin && !(flags & RowFlag.staysRelative);
      const isRewritten = gainsOrigin || flags & (RowFlag.encoded | RowFlag.hadOtherToken);
      const lasts = old === wanted || (old < wanted && old > latestDue);
      if (flags & RowFlag.current && renewWithin !== undefined && lasts && !isRewritten) expiries[index] = old;
      else row.flags = flags & ~RowFlag.current;
    }
    if (keepExpiry) kernel.fillExpiries(site, true, 0, scheme.edgeTtl, timeStepOf(scheme));
  }

  private keepExpiry(row: LinkRow, old: number, latestDue: number): void {
    if (row.oldToken !== TokenState.proven && !(row.flags & RowFlag.hadOtherToken)) {
      if (tokenStateOf(row) >= TokenState.malformed) this.warn('expiry-not-kept', UNBELIEVED, row.line);
    } else if (old > latestDue) {
      if (old < this.settings.now) table.fail(row, problemFrom(expiredBeforeRenewal(old)));
      else expiries[row.index] = old;
    }
  }
}

/** Ends the reading of a target at its first link that would change. */
export class TargetIsDue extends Error {}

/**
 * Writes a blank in place of every token, which takes no hashing. An input and a target that was signed from it then
 * come out alike, byte for byte. Blanks differ where lifetimes do, as a workbook's cells share equal texts.
 */
export function placeBlanks(
  site: number,
  rows: readonly LinkRow[],
  { hasPathTokens, settings }: Scheme,
  isTarget: boolean,
): void {
  const isInPath = hasPathTokens || settings.tokenIn === 'path';
  const wanted = isTarget ? wantedExpiries : expiries;
  let [expiry, givenStart, givenEnd, tokenOffset] = [-1, 0, 0, 0];
  for (const row of rows) {
    if (row.site !== site) continue;
    const { flags } = row;
    if (isTarget && (flags & RowFlag.lapsed ? row.newEnd !== 0 : !(flags & RowFlag.current))) throw new TargetIsDue();
    if (flags & RowFlag.lapsed) continue;
    if (wanted[row.index] !== expiry) {
      expiry = wanted[row.index]!;
      // Some tokens have a `~`, for which a cell may need quotes.
      giveToken(row, isInPath ? { text: `/~${expiry}`, pathOffset: 0 } : { text: `~${expiry}` });
      ({ givenStart, givenEnd, tokenOffset } = row);
    }
    row.givenStart = givenStart;
    row.givenEnd = givenEnd;
    row.tokenOffset = tokenOffset;
  }
  kernel.placeTokens(site);
}
