import { ByteSet } from '../kernel/byte-set.js';
import type { StencilKernel } from '../kernel/kernel.js';
import { COLUMNS, Column, table } from '../kernel/link-table.js';
import { type RowClass, Stencil, stencilled } from '../kernel/stencil.js';
import type { Link } from '../links/link.js';
import { NEEDS_ESCAPE } from '../links/reference.js';
import type { Scheme } from '../schemes/scheme.js';
import type { Charset } from '../text/charset.js';
import type { Ledger } from './pass.js';

/** A colon could end a protocol. */
const NOT_IN_ORDINARY_NAME = new ByteSet(new RegExp(`:|${NEEDS_ESCAPE.source}`));
const MOST_STENCILS = 16;
/** Bounds the work wasted on a document whose links all differ. */
const MOST_TRIES_PER_TABLE = 32;

interface Entry {
  readonly identity: string;
  readonly stencil: Stencil;
  readonly expiry: number;
  readonly mayEncode: boolean;
  /** It took no row of the last table, so it may make way. */
  isIdle: boolean;
}

/** The stencils that one pass has cut from links that it dealt with by the general rule. */
export class Stencils {
  private readonly entries: Entry[] = [];
  private tries = 0;

  constructor(
    private readonly engine: StencilKernel,
    private readonly charset: Charset,
  ) {}

  /** Lets each stencil take its rows of the table, and returns how many were taken. */
  apply(rowCount: number, ledger: Ledger): number {
    stencilled.clear();
    this.tries = 0;
    let taken = 0;
    for (const [index, entry] of this.entries.entries()) {
      // The encoding is settled only at the first byte that is not ASCII.
      const isValid = !entry.mayEncode || this.charset.isUtf8;
      const count = taken < rowCount && isValid ? entry.stencil.apply(this.engine, rowCount, index + 1) : 0;
      entry.isIdle = count === 0;
      if (count > 0) ledger.enterPassed(count, entry.expiry, latestNeed(rowCount, index + 1));
      taken += count;
    }
    return taken;
  }

  get wantsExamples(): boolean {
    return this.tries < MOST_TRIES_PER_TABLE;
  }

  /** Cuts a stencil from a link that has passed, unless there is one like it. */
  learn(link: Link, rows: RowClass, scheme: Scheme): void {
    this.tries++;
    const { lead, token, expiry } = link;
    const mayEncode = this.charset.isUtf8;
    const oldExpiry = token.state === 'present' ? token.expiry : -1;
    const identity = `${rows.kind} ${rows.ttl} ${rows.expires} ${expiry} ${oldExpiry} ${token.key} ${mayEncode} ${lead.text.text}`;
    if (this.entries.some((entry) => entry.identity === identity)) return;
    const place =
      this.entries.length < MOST_STENCILS ? this.entries.length : this.entries.findIndex(({ isIdle }) => isIdle);
    const design = place >= 0 ? scheme.stencilFor(link) : undefined;
    if (!design) return;
    const fitted = { ...design, mayEncode: design.mayEncode && mayEncode };
    const stencil = new Stencil(fitted, rows, NOT_IN_ORDINARY_NAME);
    this.entries[place] = { identity, stencil, expiry, mayEncode: fitted.mayEncode, isIdle: false };
  }
}

/** Playback only moves on, so the last row that a stencil took is needed longest. */
function latestNeed(rowCount: number, mark: number): number {
  let row = (rowCount - 1) * COLUMNS;
  while (table[row + Column.claimedBy] !== mark) row -= COLUMNS;
  return table[row + Column.neededFor]!;
}
