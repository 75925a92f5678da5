import { type ErrorCode, errorFrom, type Problem } from '../errors.js';
import { Kind } from '../links/kind.js';
import type { Link } from '../links/link.js';
import { describeDuration } from '../time/duration.js';
import type { Warn, WarningCode } from '../warnings.js';
import type { Job } from './job.js';
import { addToChecksum, type Ledger } from './ledger.js';
import { type LinkRecord, recordOf } from './record.js';
import { addProblem, addWarning, emptyTally, type Tally } from './tally.js';

export interface Observers {
  readonly onLink?: ((record: LinkRecord) => void) | undefined;
  /** Which links to note in `playlists`: those that HLS marks as playlists, or also any `.m3u8`. */
  readonly notePlaylists?: 'marked' | 'all' | undefined;
}

/** A playlist of ours that a document links to. */
export interface LinkedPlaylist {
  readonly path: string;
  readonly line: number;
}

/** Faults that every later link would repeat, so one message is all that helps. */
const REPEATING: ReadonlySet<ErrorCode> = new Set(['no-base', 'variable', 'limit']);
const MOST_PLAYLISTS = 10_000;
/** Each of these is about one place that the user must look at. Any other warning is given once a document. */
const REPEATED_WARNINGS: ReadonlySet<WarningCode> = new Set([
  'missed-link',
  'not-a-link',
  'ambiguous-name',
  'placeholder-in-path',
  'unused-column',
]);
const MOST_REPEATS = 10;

/** The ledger of the user's own pass: counts, problems and warnings. */
export class Accounts implements Ledger {
  readonly tally: Tally;
  readonly playlists: LinkedPlaylist[] = [];
  /** Of the links that passed. */
  expirySum = 0;
  /** The ordinals of links left as they were under `--keep-going`, since last taken. */
  private excused: number[] = [];
  private entries = 0;
  /** The shortest life of a link that playback needs for longer. */
  private tooShortLife: number | undefined;
  private readonly warningCounts = new Map<WarningCode, number>();

  constructor(
    private readonly job: Job,
    private readonly file: string | undefined,
    private readonly observers: Observers,
  ) {
    this.tally = { ...emptyTally(job.settings.strict), files: 1 };
  }

  readonly warn: Warn = (code, message, line) => {
    const count = (this.warningCounts.get(code) ?? 0) + 1;
    this.warningCounts.set(code, count);
    if (count > (REPEATED_WARNINGS.has(code) ? MOST_REPEATS : 1)) return;
    addWarning(this.tally, { file: this.file, line }, code, message);
  };

  get needsEachLink(): boolean {
    return this.observers.onLink !== undefined || this.needsEntries;
  }

  needsLinksLike({ span }: Link): boolean {
    return this.observers.notePlaylists !== undefined && span.kind === Kind.playlist;
  }

  /** The entries of a list or catalog are looked at for playlists, up to a point. */
  private get needsEntries(): boolean {
    return this.entries > 0 && this.entries < MOST_PLAYLISTS;
  }

  enter(link: Link, ordinal: number): void {
    const { tally } = this;
    const { skip, site } = link.lead;
    this.observers.onLink?.(recordOf(link, this.job.schemes[site], this.job.command));
    if (!link.problem && !skip && this.job.command !== 'strip') {
      this.enterPassed(1, link.expiry, link.keptToken ? 0 : link.span.neededFor);
      if (this.isNotedPlaylist(link)) this.playlists.push({ path: link.path(), line: link.span.line });
      return;
    }
    tally.links++;
    if (link.problem) this.fail(link, ordinal, link.problem);
    else tally[skip ?? (link.newEnd === 0 ? 'noToken' : 'stripped')]++;
  }

  enterPassed(count: number, expiry: number, neededFor: number): void {
    const { tally } = this;
    const { command, settings } = this.job;
    tally.links += count;
    if (command === 'sign') tally.signed += count;
    else tally.verified += count;
    this.expirySum = addToChecksum(this.expirySum, count, expiry);
    if (expiry < tally.earliestExpiry) tally.earliestExpiry = expiry;
    const life = expiry - settings.now;
    if (neededFor > life * 1000) this.tooShortLife = Math.min(life, this.tooShortLife ?? life);
  }

  /** Called after the last link. */
  close(): void {
    for (const code of REPEATED_WARNINGS) {
      const rest = (this.warningCounts.get(code) ?? 0) - MOST_REPEATS;
      if (rest > 0) addWarning(this.tally, { file: this.file }, code, `${rest} more ${code} warnings are not shown`);
    }
    if (this.job.command !== 'sign' || this.tooShortLife === undefined) return;
    const life = describeDuration(this.tooShortLife);
    this.warn(
      'short-lifetime',
      `links expire after ${life}, before the playlist has played to its end; give a longer --ttl`,
    );
  }

  takeExcused(): number[] {
    const { excused } = this;
    this.excused = [];
    return excused;
  }

  private isNotedPlaylist(link: Link): boolean {
    const { notePlaylists } = this.observers;
    const { kind } = link.span;
    if (notePlaylists === undefined || this.playlists.length === MOST_PLAYLISTS) return false;
    if (kind !== Kind.entry) return kind === Kind.playlist;
    return notePlaylists === 'all' && ++this.entries <= MOST_PLAYLISTS && /\.m3u8$/i.test(link.path());
  }

  private fail(link: Link, ordinal: number, { code, message }: Problem): void {
    const { keepGoing } = this.job.settings;
    const problem = { file: this.file, line: link.span.line, code, message };
    // The first host may have been the stranger, so not even --keep-going goes on.
    if (code === 'many-hosts' || (REPEATING.has(code) && !keepGoing)) throw errorFrom(problem);
    addProblem(this.tally, problem);
    if (keepGoing) this.excused.push(ordinal);
  }
}
