// One trip over a document:
//
//     bytes → scan → resolve → expire → sign → splice → bytes
//
// The scanner fills the link table. Whenever that is full, and at the end of a block, its rows go through the stages.

import type { Problem } from '../errors.js';
import type { FormatName } from '../formats/names.js';
import { SCANNERS } from '../formats/registry.js';
import type { LinkSink, RunReader, Scanner } from '../formats/scanner.js';
import { RowFlag, TokenState } from '../kernel/layout.js';
import { input, kernel, output } from '../kernel/memory.js';
import { Kind } from '../links/kind.js';
import { Span } from '../links/span.js';
import { isComputed } from '../schemes/computed-form.js';
import { unknownTokenWarning } from '../schemes/refusals.js';
import { NO_BYTES } from '../text/backlog.js';
import type { Charset } from '../text/charset.js';
import type { Warn } from '../warnings.js';
import { roomForToken, type Work } from './computed-tokens.js';
import { Lifetimes } from './expire.js';
import { FolderLifetimes } from './folder-lifetimes.js';
import { type DocumentInfo, type Job, readsLifetimes } from './job.js';
import { batch, expiries, type LinkRow, table, tokenStateOf } from './link-table.js';
import { keepPublishedTokens } from './published.js';
import { placeBlanks, Renewal } from './renewal.js';
import { Resolver } from './resolve.js';
import { Splicer } from './splice.js';
import { templateTokensOf } from './template-tokens.js';
import { type TokenStages, tokenStagesFor } from './tokens.js';

/** Reads the table as the stages leave it. Counts, reports and checks are all listeners. */
export interface BatchListener {
  /** Each link's path, query and expiry are settled, and no new token has been made yet. */
  afterExpiries?(): void;
  /** `earlierLinks` is how many of the document's links came before the table's first row. */
  afterBatch(rows: readonly LinkRow[], earlierLinks: number): void;
  /** The block is still in `input`. */
  afterBlock?(): void;
}

export interface PassOptions {
  readonly format: FormatName;
  readonly charset: Charset;
  readonly listeners: readonly BatchListener[];
  readonly warn: Warn;
  /** Gets the index of each rule that matches. */
  readonly matchedRules: Set<number>;
}

const FULL_BLOCK = 1024 * 1024;

export class Pass implements LinkSink {
  readonly scanner: Scanner;
  readonly warn: Warn;
  isFull = false;
  /** How many bytes have been in a block. */
  scannedBytes = 0;
  private readonly span = new Span();
  private readonly resolver: Resolver;
  private readonly lifetimes: Lifetimes | undefined;
  private readonly sites: readonly TokenStages[];
  private readonly splicer: Splicer | undefined;
  private readonly listeners: readonly BatchListener[];
  private readonly renewal: Renewal | undefined;
  private readonly work: Work;
  private readonly folders: FolderLifetimes;
  private readonly format: FormatName;
  private earlierLinks = 0;
  private lastLinkEnd = 0;

  constructor(
    private readonly job: Job,
    private readonly document: DocumentInfo,
    { format, charset, listeners, warn, matchedRules }: PassOptions,
  ) {
    const { command, settings, schemes, hosts } = job;
    const { catalog, defined, literalPaths, now, validFor, renewWithin, keepExpiry } = settings;
    const { location, imports } = document;
    const basePath = location.path ?? '';
    const absolute = settings.absolute && command === 'sign';
    const needsPath = command !== 'strip' || schemes.some(({ hasPathTokens }) => hasPathTokens);
    const tokenRoom = Math.max(...schemes.map(roomForToken));
    this.work = { now, validFor, threads: job.threads, renews: command === 'sign' && renewWithin !== undefined };
    this.renewal = renewWithin !== undefined || keepExpiry ? new Renewal(settings, warn) : undefined;
    this.folders = new FolderLifetimes(warn);
    this.scanner = SCANNERS[format]({
      purpose: command,
      readsLifetimes: readsLifetimes(job),
      charset,
      hosts,
      templateTokens: format === 'dash' ? templateTokensOf(job, location) : undefined,
      catalog,
      basePath,
      tokenMarks: schemes.some(({ broadest }) => isComputed(broadest)) ? '~' : '',
      literalPaths,
      defined,
      imports,
    });
    this.resolver = new Resolver(location, { hosts, absolute, needsPath, tokenRoom }, charset);
    this.lifetimes = readsLifetimes(job) ? new Lifetimes(settings, charset, matchedRules) : undefined;
    this.sites = schemes.map(tokenStagesFor);
    this.splicer = command === 'verify' ? undefined : new Splicer(charset);
    this.format = format;
    this.listeners = listeners;
    this.warn = warn;
  }

  /** Yields each block as the pass leaves it. A block is valid until the next is asked for. */
  *run(chunk: Buffer, isLast: boolean): Generator<Buffer> {
    this.scanner.push(chunk, isLast);
    while (this.scanBlock()) {
      this.scannedBytes += input.length;
      for (const listener of this.listeners) listener.afterBlock?.();
      yield this.splicer?.endBlock() ?? NO_BYTES;
    }
    if (!isLast) return;
    this.scanner.finish(this);
    this.folders.finish();
  }

  private scanBlock(): boolean {
    this.splicer?.startBlock();
    this.isFull = false;
    this.lastLinkEnd = input.start;
    try {
      return this.scanner.next(this);
    } finally {
      // Also when the scanner gives up, since earlier lines may have problems to report.
      this.emptyTable();
    }
  }

  open(start: number, end: number, kind: Kind, line: number): Span {
    return this.span.at(start, end, kind, line);
  }

  commit(): void {
    table.add(this.span, this.resolver.idOf(this.span.bases));
    if (table.isFull) this.emptyTable();
  }

  takeRun(reader: RunReader): void {
    const first = table.count;
    table.count = reader.addLinks(this.resolver.idOf(reader.bases), first);
    if (reader.escaping && table.count > first) table.addMarkupOfRun(first, reader.escaping, reader.bases);
    if (table.isFull) this.emptyTable();
  }

  /** A row with no text keeps the problem in its place among the links. */
  reject(problem: Problem): void {
    const at = table.count > 0 ? table.rows[table.count - 1]!.end : this.lastLinkEnd;
    const row = table.add(this.span.at(at, at, Kind.other, problem.line ?? 0), 0);
    row.flags = RowFlag.unreadable;
    table.fail(row, problem);
    if (table.isFull) this.emptyTable();
  }

  private emptyTable(): void {
    const { count } = table;
    if (count === 0) return;
    try {
      for (let first = 0; first < count; first = batch.last) this.runStages(first);
    } finally {
      table.clear();
    }
    this.earlierLinks += count;
    this.lastLinkEnd = table.rows[count - 1]!.end;
    this.isFull = this.splicer !== undefined && output.length > FULL_BLOCK;
  }

  private runStages(first: number): void {
    this.resolver.resolve(first);
    const rows = table.slice(first, batch.last);
    expiries.fill(0, first, batch.last);
    this[this.job.command](rows);
    for (const listener of this.listeners) listener.afterBatch(rows, this.earlierLinks);
    this.splicer?.addBatch();
  }

  private sign(rows: readonly LinkRow[]): void {
    const { renewal, work, sites } = this;
    const { published } = this.document;
    const { comparison, settings } = this.job;
    for (const [site, tokens] of sites.entries()) {
      if (renewal) tokens.removeProven(site, work);
      tokens.removeOld(site, 'with others', work);
      renewal?.noteOldExpiries(site);
      this.lifetimes!.fill(site, tokens.scheme);
      renewal?.decide(site, rows, tokens.scheme);
      tokens.prepare(site, rows);
    }
    if (published) keepPublishedTokens(rows, published, this.format, this.work.now);
    this.warnOfUnknownTokens(rows, 'the whole path was signed');
    for (const listener of this.listeners) listener.afterExpiries?.();
    if (settings.allowLapsed) kernel.stripLinks(RowFlag.lapsed);
    for (const [site, tokens] of sites.entries()) {
      if (comparison) placeBlanks(site, tokens.scheme, comparison === 'target');
      else tokens.sign(site, rows, work, this.folders.note);
    }
  }

  private verify(rows: readonly LinkRow[]): void {
    const hasLapsed = this.lifetimes?.hasLapsed ?? (() => false);
    for (const [site, tokens] of this.sites.entries()) tokens.verify(site, rows, this.work, hasLapsed);
    for (const listener of this.listeners) listener.afterExpiries?.();
  }

  private strip(rows: readonly LinkRow[]): void {
    for (const [site, tokens] of this.sites.entries()) tokens.removeOld(site, 'own only', this.work);
    this.warnOfUnknownTokens(rows, 'it was left in place');
    kernel.stripLinks(0);
  }

  private warnOfUnknownTokens(rows: readonly LinkRow[], outcome: string): void {
    if (batch.tokenLikePaths === 0) return;
    const isUnknown = (state: TokenState): boolean => state !== TokenState.absent && state !== TokenState.proven;
    const row = rows.find((it) => this.job.schemes[it.site]?.hasPathTokens && isUnknown(tokenStateOf(it)));
    if (row) this.warn('unknown-token', unknownTokenWarning(outcome), row.line);
  }
}
