import { ByteSet } from '../kernel/byte-set.js';
import type { Shortcuts } from '../kernel/kernel.js';
import { COLUMNS, Column, table } from '../kernel/link-table.js';
import { fitsKernel, type RowClass, Stencil, stencilled } from '../kernel/stencil.js';
import { Kind } from '../links/kind.js';
import type { Link } from '../links/link.js';
import { NEEDS_ESCAPE } from '../links/reference.js';
import type { Designer, Scheme } from '../schemes/scheme.js';
import type { Charset } from '../text/charset.js';
import type { Ledger } from './ledger.js';

/** A colon could end a protocol. */
const NOT_IN_ORDINARY_NAME = new ByteSet(new RegExp(`:|${NEEDS_ESCAPE.source}`));
const MOST_STENCILS = 16;
const MOST_SHELVED = 4;
/** Bounds the work wasted on a document whose links all differ. */
const MOST_TRIES_PER_TABLE = 32;

/** What was learnt from one link. */
interface Lesson {
  readonly identity: string;
  readonly rows: RowClass;
  readonly expiry: number;
  readonly design: Designer;
  /** Where its links lead, unless that is the document's folder. */
  readonly ownFolder: string | undefined;
  /** The stencil last cut from it, which the next playlist in that folder can use too. */
  last?: { readonly folder: string; readonly stencil: Stencil | undefined };
}

/** Lessons about segments that hold for every playlist of a job. With them, a tree needs the general rule only once. */
export type Shelf = Lesson[];

interface Entry {
  readonly lesson: Lesson;
  readonly stencil: Stencil;
  /** It took no row of the last table, so it may make way. */
  isIdle: boolean;
}

/** The stencils of one pass, cut from links that went through the general rule. */
export class Stencils {
  private readonly entries: Entry[] = [];
  private tries = 0;

  /** `folder` is the document's own on the CDN, if that is known. */
  constructor(
    private readonly engine: Shortcuts,
    private readonly charset: Charset,
    private readonly shelf: Shelf,
    folder: string | undefined,
  ) {
    if (folder !== undefined) for (const lesson of shelf) this.cut(lesson, lesson.ownFolder ?? folder);
  }

  get isEmpty(): boolean {
    return this.entries.length === 0;
  }

  get wantsExamples(): boolean {
    return this.tries < MOST_TRIES_PER_TABLE;
  }

  /** Lets each stencil take its rows of the table, and returns how many were taken. */
  apply(rowCount: number, ledger: Pick<Ledger, 'enterPassed'>): number {
    stencilled.clear();
    this.tries = 0;
    let taken = 0;
    let mark = 0;
    for (const entry of this.entries) {
      mark++;
      const count = taken < rowCount ? entry.stencil.apply(this.engine, rowCount, mark, this.charset.isUtf8) : 0;
      entry.isIdle = count === 0;
      if (count > 0) ledger.enterPassed(count, entry.lesson.expiry, latestNeed(rowCount, mark));
      taken += count;
    }
    return taken;
  }

  /** Cuts a stencil from a link that has passed, unless there is one like it. */
  learn(link: Link, rows: RowClass, scheme: Scheme): void {
    this.tries++;
    const { lead, token, expiry } = link;
    const oldExpiry = token.state === 'present' ? token.expiry : -1;
    const identity = `${rows.kind} ${rows.ttl} ${rows.expires} ${expiry} ${oldExpiry} ${token.key} ${lead.text.text}`;
    const design = this.entries.some(({ lesson }) => lesson.identity === identity)
      ? undefined
      : scheme.stencilFor(link);
    if (!design) return;
    const ownFolder = lead.text.length > 0 ? lead.folder.text : undefined;
    const lesson = { identity, rows, expiry, design, ownFolder };
    this.cut(lesson, lead.folder.text);

    // Dot segments lead elsewhere from another folder, and a path token counts only at the root.
    const isMovable = lead.isRooted || (ownFolder === undefined && !(scheme.hasPathTokens && token.key >= 0));
    const isShelved = isMovable && rows.kind === Kind.segment && rows.ttl === 0;
    if (isShelved && this.shelf.unshift(lesson) > MOST_SHELVED) this.shelf.pop();
  }

  private cut(lesson: Lesson, folder: string): void {
    const place =
      this.entries.length < MOST_STENCILS ? this.entries.length : this.entries.findIndex(({ isIdle }) => isIdle);
    if (place < 0) return;
    if (lesson.last?.folder !== folder) {
      const design = lesson.design(folder);
      lesson.last = {
        folder,
        stencil: fitsKernel(design) ? new Stencil(design, lesson.rows, NOT_IN_ORDINARY_NAME) : undefined,
      };
    }
    const { stencil } = lesson.last;
    if (stencil) this.entries[place] = { lesson, stencil, isIdle: false };
  }
}

/** Playback only moves on, so the last row that a stencil took is needed longest. */
function latestNeed(rowCount: number, mark: number): number {
  let row = (rowCount - 1) * COLUMNS;
  while (table[row + Column.claimedBy] !== mark) row -= COLUMNS;
  return table[row + Column.neededFor]!;
}
