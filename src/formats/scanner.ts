import type { Problem } from '../errors.js';
import type { Region } from '../kernel/memory.js';
import type { Escaping } from '../links/escaping.js';
import type { Hosts } from '../links/hosts.js';
import type { Kind } from '../links/kind.js';
import type { BaseChain, Span } from '../links/span.js';
import type { Charset } from '../text/charset.js';
import type { WarningCode } from '../warnings.js';

/** Has the kernel read a run of a format's ordinary lines straight into the link table. */
export interface RunReader {
  /** For markup: what a Span would say of each of its links. */
  readonly escaping?: Escaping | undefined;
  readonly bases?: readonly BaseChain[] | undefined;
  /** Writes rows from the index `first` on, and returns the table's new length. Unescaped text goes into `texts`. */
  addLinks(baseId: number, first: number, texts: Region): number;
}

/** Takes what a scanner finds, in the document's order. */
export interface LinkSink {
  /** The block should end at the next opportunity. */
  readonly isFull: boolean;
  /** The next link's span, for the scanner to add details to before `commit`. */
  open(start: number, end: number, kind: Kind, line: number): Span;
  commit(): void;
  /** Takes many ordinary links at once. */
  takeRun(reader: RunReader): void;
  /** An item that may hold a link and cannot be read. It is left as it is. */
  reject(problem: Problem): void;
  /** Only the first few warnings of each code are kept. */
  warn(code: WarningCode, message: string, line?: number): void;
}

/** Finds the links in one document, block by block. It knows nothing of keys. */
export interface Scanner {
  /** Takes more bytes. They are borrowed until `next` returns false. */
  push(chunk: Buffer, isLast: boolean): void;
  /** Loads the next block into the `input` region and reports its links. False if more bytes are needed. */
  next(sink: LinkSink): boolean;
  /** Called after the last block. */
  finish(sink: LinkSink): void;
  /** The line of an address in the last block, or nothing if a URL there is known to need no token. Addresses ascend. */
  lineOfStrayUrl(at: number): number | undefined;
  /** It would give no line for any URL in the block so far. */
  readonly hasNoStrayUrls?: boolean;
  /** For a scanner that holds its document whole: after `verify`, gives back all bytes, each part valid until the next. */
  giveBack?(): Iterable<Buffer>;
  /** A warning does not explain the other URLs on its line, so `lineOfStrayUrl` passes over those that it does. */
  readonly hasManyItemsOnALine?: boolean;
  /** What an HLS playlist has said of itself. */
  readonly playlist?: PlaylistFacts;
}

export interface PlaylistFacts {
  /** It lists segments and has not ended. */
  readonly isLive: boolean;
  /** It stops where no finished playlist does. The scanner has warned of that. */
  readonly isCutShort: boolean;
  readonly variables: Variables;
}

export type Variables = ReadonlyMap<string, string>;

export interface CatalogSettings {
  /** Header names, or numbers from 1. */
  readonly columns: readonly string[];
  readonly ttlColumn: string | undefined;
  readonly expiresColumn: string | undefined;
  readonly delimiter: string | undefined;
}

/** What a CDN's token can do for a template. */
export interface TemplateToken {
  readonly scheme: string;
  readonly opens: 'link' | 'own folder' | 'deeper folders';
  readonly signsQuery: boolean;
}

/** Gives nothing for a link that is not ours. */
export type TemplateTokens = (link: string, bases: readonly BaseChain[] | undefined) => TemplateToken | undefined;

export interface ScanContext {
  readonly purpose: 'sign' | 'verify' | 'strip';
  /** Each link is to be given its item's own lifetime. */
  readonly readsLifetimes: boolean;
  readonly charset: Charset;
  readonly hosts: Pick<Hosts, 'areNamed' | 'isForeign'>;
  /** Absent if no site has tokens for folders. */
  readonly templateTokens?: TemplateTokens | undefined;
  readonly catalog: CatalogSettings;
  /** The document's own path on the CDN, which a signed link may come to contain. */
  readonly basePath: string;
  /** Those of a token's characters that may also separate cells. */
  readonly tokenMarks: string;
  /** Relative entries are file names, in which `#`, `?` and `%` stand for themselves. */
  readonly literalPaths: boolean;
  /** From `--define`. */
  readonly defined: Variables;
  /** The parent playlist's variables. `unread` makes an import throw ImportsNeeded. */
  readonly imports: Variables | 'unread';
}

/** Asks the caller to find the document's parent playlist and start again. */
export class ImportsNeeded extends Error {}
