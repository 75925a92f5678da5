import { type ErrorCode, errorFrom, type Problem } from '../errors.js';
import { bytes } from '../kernel/memory.js';
import { Kind } from '../links/kind.js';
import type { Link } from '../links/link.js';
import type { Job } from './job.js';
import type { Ledger } from './pass.js';
import { type LinkRecord, recordOf } from './record.js';
import type { Warn } from './steps.js';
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
const DIGIT_EIGHT = 0x38;

/** The ledger of the user's own pass: counts, problems and warnings. */
export class Accounts implements Ledger {
  readonly tally: Tally = { ...emptyTally(), files: 1 };
  readonly playlists: LinkedPlaylist[] = [];
  /** Of the links that passed. */
  expirySum = 0;
  /** The ordinals of links left as they were under `--keep-going`, since last taken. */
  private excused: number[] = [];
  private readonly topics = new Set<string>();

  constructor(
    private readonly job: Job,
    private readonly file: string | undefined,
    private readonly observers: Observers,
  ) {}

  readonly warn: Warn = (topic, message, line) => {
    if (this.topics.has(topic)) return;
    this.topics.add(topic);
    addWarning(this.tally, { file: this.file, line }, message);
  };

  enter(link: Link): void {
    const { tally } = this;
    const { skip, site } = link.lead;
    this.observers.onLink?.(recordOf(link, this.job.schemes[site], this.job.command));
    tally.links++;
    if (link.problem) this.fail(link, link.problem);
    else if (skip === 'otherHost') tally.otherHost++;
    else if (skip === 'notHttp') tally.notHttp++;
    else this.pass(link);
  }

  takeExcused(): number[] {
    const { excused } = this;
    this.excused = [];
    return excused;
  }

  private pass(link: Link): void {
    const { tally } = this;
    const { command } = this.job;
    if (command === 'strip') {
      tally[link.newEnd === 0 ? 'noToken' : 'stripped']++;
      return;
    }
    if (command === 'sign') tally.signed++;
    else tally.verified++;
    this.expirySum += link.expiry;
    if (link.expiry < tally.earliestExpiry) tally.earliestExpiry = link.expiry;
    if (this.isNotedPlaylist(link)) this.playlists.push({ path: link.path(), line: link.span.line });
  }

  private isNotedPlaylist(link: Link): boolean {
    const { notePlaylists } = this.observers;
    const { kind } = link.span;
    if (notePlaylists === undefined || this.playlists.length === MOST_PLAYLISTS) return false;
    if (kind !== Kind.entry) return kind === Kind.playlist;
    return notePlaylists === 'all' && bytes[link.nameEnd - 1] === DIGIT_EIGHT && /\.m3u8$/i.test(link.path());
  }

  private fail(link: Link, { code, message }: Problem): void {
    const { keepGoing } = this.job.settings;
    const problem = { file: this.file, line: link.span.line, code, message };
    // The first host may have been the stranger, so not even --keep-going goes on.
    if (code === 'many-hosts' || (REPEATING.has(code) && !keepGoing)) throw errorFrom(problem);
    addProblem(this.tally, problem);
    if (keepGoing) this.excused.push(this.tally.links);
  }
}
