// What became of one document's links: counts, problems and warnings.

import { type ErrorCode, errorFrom, type Problem } from '../errors.js';
import { NO_SITE, RowFlag } from '../kernel/layout.js';
import { kernel } from '../kernel/memory.js';
import { Kind } from '../links/kind.js';
import { describeDuration } from '../time/duration.js';
import type { WarningCode } from '../warnings.js';
import { countByKeyAndExpiry } from './distributions.js';
import type { Job } from './job.js';
import { batch, expiries, kindOf, type LinkRow, pathOf, table } from './link-table.js';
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
  /** The shortest life of a link that playback needs for longer. */
  private tooShortLife = Number.POSITIVE_INFINITY;
  private warningCounts: Map<WarningCode, number> | undefined;

  constructor(
    private readonly job: Job,
    private readonly file: string | undefined,
    private readonly notedPlaylists: NotedPlaylists,
  ) {
    this.tally = emptyTally(job.settings.strict);
    this.tally.files = 1;
  }

  // Not an arrow function: V8 puts one that a field holds into the old generation, and with it the whole document's state.
  warn(code: WarningCode, message: string, line?: number): void {
    this.warningCounts ??= new Map();
    const count = (this.warningCounts.get(code) ?? 0) + 1;
    this.warningCounts.set(code, count);
    if (count > (REPEATED_WARNINGS.has(code) ? MOST_REPEATS : 1)) return;
    addWarning(this.tally, { file: this.file, line }, code, message);
  }

  afterBatch(rows: readonly LinkRow[], earlierLinks: number): void {
    const { command } = this.job;
    const earliest = kernel.summarise();
    this.tally.links += rows.length;
    if (batch.passed + batch.lapsed < rows.length) {
      for (const row of rows) if (row.site === NO_SITE) this.countLeftAlone(row, earlierLinks + row.index);
    }
    if (command === 'strip') this.countStripped(rows);
    else this.countPassed(rows, earliest);
    if (command === 'sign') this.warnOfPreviews(rows);
    if (command === 'verify') this.warnOfOtherTokens(rows);
  }

  /** Called after the last link. */
  finish(): void {
    this.warningCounts?.forEach((count, code) => {
      const rest = REPEATED_WARNINGS.has(code) ? count - MOST_REPEATS : 0;
      if (rest > 0) addWarning(this.tally, { file: this.file }, code, `${rest} more ${code} warnings are not shown`);
    });
    if (this.job.command !== 'sign' || !Number.isFinite(this.tooShortLife)) return;
    const life = describeDuration(this.tooShortLife);
    this.warn(
      'short-lifetime',
      `links expire after ${life}, before the playlist has played to its end; give a longer --ttl`,
    );
  }

  private countStripped(rows: readonly LinkRow[]): void {
    const stripped = rows.reduce((count, row) => count + Number(row.newEnd !== 0), 0);
    this.tally.stripped += stripped;
    this.tally.noToken += batch.passed - stripped;
  }

  private countPassed(rows: readonly LinkRow[], earliest: number): void {
    const { command, settings } = this.job;
    const { passed, current, lapsed } = batch;
    this.tally[command === 'sign' ? 'signed' : 'verified'] += passed - current;
    this.tally.kept += current;
    this.tally.lapsed += lapsed;
    if (lapsed > 0) this.tally.stripped += rows.filter((row) => row.flags & RowFlag.lapsed && row.newEnd !== 0).length;
    countByKeyAndExpiry(this.tally, rows, earliest, this.job);
    this.tally.earliestExpiry = Math.min(this.tally.earliestExpiry, earliest);
    const life = earliest - settings.now;
    if (command === 'sign' && life < this.tooShortLife && batch.latestNeed > life * 1000) this.noteShortLives(rows);
    const looksAtEntries = this.notedPlaylists === 'all' && this.tally.links - rows.length < MOST_PLAYLISTS;
    const kinds = (1 << Kind.playlist) | (looksAtEntries ? 1 << Kind.entry : 0);
    if (this.notedPlaylists && batch.kinds & kinds) this.notePlaylists(rows, looksAtEntries);
  }

  private noteShortLives(rows: readonly LinkRow[]): void {
    const { now } = this.job.settings;
    for (const row of rows) {
      const life = expiries[row.index]! - now;
      if (
        life < this.tooShortLife &&
        row.neededFor > life * 1000 &&
        row.site !== NO_SITE &&
        !(row.flags & (RowFlag.kept | RowFlag.current | RowFlag.lapsed))
      )
        this.tooShortLife = life;
    }
  }

  private notePlaylists(rows: readonly LinkRow[], looksAtEntries: boolean): void {
    for (const row of rows) {
      if (row.site === NO_SITE || kindOf(row) !== Kind.playlist || this.playlists.length === MOST_PLAYLISTS) continue;
      const path = pathOf(row);
      if (row.kind === Kind.playlist || (looksAtEntries && /\.m3u8$/i.test(path)))
        this.playlists.push({ path, line: row.line });
    }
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
