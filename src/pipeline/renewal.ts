// What becomes of a link that has a token already: `--renew-within` may leave it as it is, and `--keep-expiry` gives
// its expiry to the new one.

import { problemFrom } from '../errors.js';
import { EXPIRIES, MOST_ROWS, OLD_EXPIRIES, RowFlag, TokenState, WANTED_EXPIRIES } from '../kernel/layout.js';
import { bytes, kernel } from '../kernel/memory.js';
import { expiredBeforeRenewal } from '../links/lifetime.js';
import type { Scheme } from '../schemes/registry.js';
import type { Warn } from '../warnings.js';
import { timeStepOf } from './expire.js';
import type { Settings } from './job.js';
import { expiries, type LinkRow, table, tokenStateOf } from './link-table.js';

const UNBELIEVED =
  "the link's token matches no key, so its expiry is not kept and it gets the usual lifetime; give the old key as a secondary one";
const oldExpiries = new Float64Array(bytes.buffer, OLD_EXPIRIES, MOST_ROWS);

export class Renewal {
  constructor(
    private readonly settings: Settings,
    private readonly warn: Warn,
  ) {}

  /** Call it once the old tokens are out, and before the wanted expiries take the place of theirs. */
  noteOldExpiries(site: number): void {
    kernel.copyExpiries(site, OLD_EXPIRIES);
  }

  /** Leaves `current` only the site's rows that are to stay as they are. */
  decide(site: number, rows: readonly LinkRow[], scheme: Scheme): void {
    const { now, renewWithin, keepExpiry } = this.settings;
    const latestDue = now + (renewWithin ?? Number.NEGATIVE_INFINITY);
    kernel.copyExpiries(site, WANTED_EXPIRIES);
    for (const row of keepExpiry ? rows : []) {
      if (row.site !== site || row.flags & RowFlag.lapsed) continue;
      this.keepExpiry(row, oldExpiries[row.index]!, latestDue);
      if (renewWithin === undefined) row.flags &= ~RowFlag.current;
    }
    kernel.keepUndue(site, latestDue);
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
export function placeBlanks(site: number, { hasPathTokens, settings }: Scheme, isTarget: boolean): void {
  if (isTarget && kernel.hasDueLink(site)) throw new TargetIsDue();
  kernel.giveBlanks(site, isTarget ? WANTED_EXPIRIES : EXPIRIES, hasPathTokens || settings.tokenIn === 'path');
  kernel.placeTokens(site);
}
