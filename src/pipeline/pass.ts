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
import { unknownTokenWarning } from '../schemes/refusals.js';
import { NO_BYTES } from '../text/backlog.js';
import type { Charset } from '../text/charset.js';
import type { Warn } from '../warnings.js';
import type { OnFolderToken, Work } from './computed-tokens.js';
import { Lifetimes } from './expire.js';
import { FolderLifetimes } from './folder-lifetimes.js';
import type { DocumentInfo, Job } from './job.js';
import { batch, type LinkRow, table, tokenStateOf } from './link-table.js';
import { keepPublishedTokens } from './published.js';
import { placeBlanks, Renewal } from './renewal.js';
import { Resolver } from './resolve.js';
import { Splicer } from './splice.js';
import { stagesOf } from './stages.js';
import { templateTokensOf } from './template-tokens.js';
import type { TokenStages } from './tokens.js';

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
/** Nothing yields between `open` and `commit`, so all passes can fill the same. */
const span = new Span();

export class Pass implements LinkSink {
  readonly scanner: Scanner;
  readonly warn: Warn;
  isFull = false;
  /** How many bytes have been in a block. */
  scannedBytes = 0;
  private readonly resolver: Resolver;
  private readonly lifetimes: Lifetimes | undefined;
  private readonly sites: readonly TokenStages[];
  private readonly splicer: Splicer | undefined;
  private readonly listeners: readonly BatchListener[];
  private readonly renewal: Renewal | undefined;
  private readonly work: Work;
  private folders: FolderLifetimes | undefined;
  private readonly format: FormatName;
  private isLast = false;
  private earlierLinks = 0;
  private lastLinkEnd = 0;

  constructor(
    private readonly job: Job,
    private readonly document: DocumentInfo,
    { format, charset, listeners, warn, matchedRules }: PassOptions,
  ) {
    const { command, settings, hosts } = job;
    const { sites, rules, work, readsLifetimes, tokenMarks } = stagesOf(job);
    const { location, imports } = document;
    this.work = work;
    this.sites = sites;
    this.renewal = settings.renewWithin !== undefined || settings.keepExpiry ? new Renewal(settings, warn) : undefined;
    this.scanner = SCANNERS[format]({
      purpose: command,
      readsLifetimes,
      charset,
      hosts,
      templateTokens: format === 'dash' ? templateTokensOf(job, location) : undefined,
      catalog: settings.catalog,
      basePath: location.path ?? '',
      tokenMarks,
      literalPaths: settings.literalPaths,
      defined: settings.defined,
      imports,
    });
    this.resolver = new Resolver(location, rules, charset);
    this.lifetimes = readsLifetimes ? new Lifetimes(settings, charset, matchedRules) : undefined;
    this.splicer = command === 'verify' ? undefined : new Splicer(charset);
    this.format = format;
    this.listeners = listeners;
    this.warn = warn;
  }

  /** Takes more bytes, which are borrowed until `nextBlock` gives nothing. */
  push(chunk: Buffer, isLast: boolean): void {
    this.scanner.push(chunk, isLast);
    this.isLast = isLast;
  }

  /** The next block as the pass leaves it, valid until this is called again. Nothing once more bytes are needed. */
  nextBlock(): Buffer | undefined {
    if (this.scanBlock()) {
      this.scannedBytes += input.length;
      this.listeners.forEach(afterBlock);
      return this.splicer?.endBlock() ?? NO_BYTES;
    }
    if (!this.isLast) return undefined;
    this.scanner.finish(this);
    this.folders?.finish();
    return undefined;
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
    return span.at(start, end, kind, line);
  }

  commit(): void {
    table.add(span, this.resolver.idOf(span.bases));
    if (table.isFull) this.emptyTable();
  }

  takeRun(reader: RunReader): void {
    table.addRun(reader, this.resolver.idOf(reader.bases));
    if (table.isFull) this.emptyTable();
  }

  /** A row with no text keeps the problem in its place among the links. */
  reject(problem: Problem): void {
    const at = table.count > 0 ? table.rows[table.count - 1]!.end : this.lastLinkEnd;
    const row = table.add(span.at(at, at, Kind.other, problem.line ?? 0), 0);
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
    const { listeners, job } = this;
    if (job.command === 'sign') this.sign(rows);
    else if (job.command === 'verify') this.verify(rows);
    else this.strip(rows);
    for (let index = 0; index < listeners.length; index++) listeners[index]!.afterBatch(rows, this.earlierLinks);
    this.splicer?.addBatch();
  }

  private sign(rows: readonly LinkRow[]): void {
    const { renewal, work, sites } = this;
    const { published } = this.document;
    const { comparison, settings } = this.job;
    for (let site = 0; site < sites.length; site++) {
      const tokens = sites[site]!;
      if (renewal) tokens.removeProven(site, work);
      tokens.removeOld(site, 'with others', work);
      renewal?.noteOldExpiries(site);
      this.lifetimes!.fill(site, tokens.scheme);
      renewal?.decide(site, rows, tokens.scheme);
      tokens.prepare(site);
    }
    if (published) keepPublishedTokens(rows, published, this.format, this.work.now);
    this.warnOfUnknownTokens(rows, 'the whole path was signed');
    this.listeners.forEach(afterExpiries);
    if (settings.allowLapsed) kernel.stripLinks(RowFlag.lapsed);
    const noteFolderToken: OnFolderToken = (...token) => {
      this.folders ??= new FolderLifetimes(this.warn);
      this.folders.note(...token);
    };
    for (let site = 0; site < sites.length; site++) {
      const tokens = sites[site]!;
      if (comparison) placeBlanks(site, tokens.scheme, comparison === 'target');
      else tokens.sign(site, rows, work, noteFolderToken);
    }
  }

  private verify(rows: readonly LinkRow[]): void {
    const { sites, work, lifetimes } = this;
    for (let site = 0; site < sites.length; site++) sites[site]!.verify(site, rows, work, lifetimes);
    this.listeners.forEach(afterExpiries);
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

function afterExpiries(listener: BatchListener): void {
  listener.afterExpiries?.();
}

function afterBlock(listener: BatchListener): void {
  listener.afterBlock?.();
}
