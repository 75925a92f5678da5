// What became of one document's links: counts, problems and warnings.

import { type ErrorCode, errorFrom, type Problem } from '../errors.js';
import { NO_SITE, RowFlag } from '../kernel/layout.js';
import { Kind } from '../links/kind.js';
import { describeDuration } from '../time/duration.js';
import type { Warn, WarningCode } from '../warnings.js';
import type { Job } from './job.js';
import { expiries, kindOf, type LinkRow, pathOf, table } from './link-table.js';
import type { BatchListener } from './pass.js';
import { prefixOf } from './resolve.js';
import { addProblem, addWarning, emptyTally, type Tally } from './tally.js';
import { tokenStagesFor } from './tokens.js';

/** A playlist of ours that a document links to. */
export interface LinkedPlaylist {
  readonly path: string;
  readonly line: number;
}

/** Which links to note as playlists: those that the format marks as such, or also any entry that ends in `.m3u8`. */
export type NotedPlaylists = 'marked' | 'all' | undefined;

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

export class DocumentStats implements BatchListener {
  readonly tally: Tally;
  readonly playlists: LinkedPlaylist[] = [];
  /** The ordinals of the links that failed and were left as they were, under `--keep-going`. The check empties it. */
  readonly excused = new Set<number>();
  private entries = 0;
  /** The shortest life of a link that playback needs for longer. */
  private tooShortLife = Number.POSITIVE_INFINITY;
  private readonly warningCounts = new Map<WarningCode, number>();

  constructor(
    private readonly job: Job,
    private readonly file: string | undefined,
    private readonly notedPlaylists: NotedPlaylists,
  ) {
    this.tally = { ...emptyTally(job.settings.strict), files: 1 };
  }

  readonly warn: Warn = (code, message, line) => {
    const count = (this.warningCounts.get(code) ?? 0) + 1;
    this.warningCounts.set(code, count);
    if (count > (REPEATED_WARNINGS.has(code) ? MOST_REPEATS : 1)) return;
    addWarning(this.tally, { file: this.file, line }, code, message);
  };

  afterBatch(rows: readonly LinkRow[], earlierLinks: number): void {
    const { command } = this.job;
    for (const row of rows) {
      this.tally.links++;
      if (row.site === NO_SITE) this.countLeftAlone(row, earlierLinks + row.index);
      else if (command === 'strip') this.tally[row.newEnd === 0 ? 'noToken' : 'stripped']++;
      else this.countPassed(row);
    }
    if (command === 'sign') this.warnOfPreviews(rows);
    if (command === 'verify') this.warnOfOtherTokens(rows);
  }

  /** Called after the last link. */
  finish(): void {
    for (const [code, count] of this.warningCounts) {
      const rest = REPEATED_WARNINGS.has(code) ? count - MOST_REPEATS : 0;
      if (rest > 0) addWarning(this.tally, { file: this.file }, code, `${rest} more ${code} warnings are not shown`);
    }
    if (this.job.command !== 'sign' || !Number.isFinite(this.tooShortLife)) return;
    const life = describeDuration(this.tooShortLife);
    this.warn(
      'short-lifetime',
      `links expire after ${life}, before the playlist has played to its end; give a longer --ttl`,
    );
  }

  private countPassed(row: LinkRow): void {
    const { tally, job } = this;
    const expiry = expiries[row.index]!;
    const life = expiry - job.settings.now;
    if (job.command === 'sign') tally.signed++;
    else tally.verified++;
    if (expiry < tally.earliestExpiry) tally.earliestExpiry = expiry;
    if (life < this.tooShortLife && row.neededFor > life * 1000 && row.keptEnd === 0) this.tooShortLife = life;
    if (row.kind !== Kind.segment && this.isNotedPlaylist(row))
      this.playlists.push({ path: pathOf(row), line: row.line });
  }

  private isNotedPlaylist(row: LinkRow): boolean {
    if (this.notedPlaylists === undefined || this.playlists.length === MOST_PLAYLISTS) return false;
    if (row.kind !== Kind.entry) return row.kind === Kind.playlist;
    const isLookedAt = this.notedPlaylists === 'all' && ++this.entries <= MOST_PLAYLISTS;
    return isLookedAt && kindOf(row) === Kind.playlist && /\.m3u8$/i.test(pathOf(row));
  }

  private countLeftAlone(row: LinkRow, ordinal: number): void {
    const found = table.problems.get(row.index);
    if (!found) {
      this.tally[prefixOf(row).site === 'otherHost' ? 'otherHost' : 'notHttp']++;
      return;
    }
    const { keepGoing } = this.job.settings;
    const problem: Problem = { file: this.file, line: row.line, code: found.code, message: found.message };
    // The first host may have been the stranger, so not even --keep-going goes on.
    if (found.code === 'many-hosts' || (REPEATING.has(found.code) && !keepGoing)) throw errorFrom(problem);
    addProblem(this.tally, problem);
    if (keepGoing && this.job.command === 'sign' && this.job.settings.verify) this.excused.add(ordinal);
  }

  private warnOfPreviews(rows: readonly LinkRow[]): void {
    const { schemes } = this.job;
    if (!schemes.some(({ values }) => values.preview)) return;
    const row = rows.find(({ kind, site }) => kind === Kind.segment && schemes[site]?.values.preview);
    const remedy = 'put it on the link to the playlist, with "linkseal url", and sign the playlist without it';
    if (row) this.warn('preview-of-segments', `--preview limits nothing on a segment; ${remedy}`, row.line);
  }

  /** It changes the rows, so this listener comes after those that show them. */
  private warnOfOtherTokens(rows: readonly LinkRow[]): void {
    const removed = this.job.schemes.map((scheme, site) => tokenStagesFor(scheme).removeOthers(site));
    const row = removed.some((count) => count > 0) && rows.find(({ flags }) => flags & RowFlag.hadOtherToken);
    const message = 'the link also holds a token of another scheme, which the CDN takes for part of it; sign it again';
    if (row) this.warn('old-token', message, row.line);
  }
}
