// The link table: the only form that a link takes between the scanner and the output. kernel/layout.ts names its columns.

import type { Problem } from '../errors.js';
import type { RunReader } from '../formats/scanner.js';
import {
  BATCH,
  Batch,
  EXPIRIES,
  IN_QUERY,
  MOST_ROWS,
  NO_SITE,
  ROWS,
  Row,
  RowFlag,
  TokenState,
} from '../kernel/layout.js';
import { bytes, Region, textAt } from '../kernel/memory.js';
import { structAt, tableAt, type View } from '../kernel/struct.js';
import { LIMITS } from '../limits.js';
import { Kind, kindOfName } from '../links/kind.js';
import type { Embedding, Span } from '../links/span.js';
import type { Token } from '../schemes/computed-form.js';
import { Charset } from '../text/charset.js';

export type LinkRow = View<Row>;

/** The rows [first, last), whose links stand in markup and have the same escapes and bases. */
export interface MarkupRows extends Pick<RunReader, 'escaping' | 'bases'> {
  readonly first: number;
  last: number;
}

const UNICODE = new Charset();
/** The table is worked on once it holds this much text from outside the block. */
const MOST_OUTSIDE_TEXT = 256 * 1024;
const outsideText = new Region(2 * MOST_OUTSIDE_TEXT + 8 * LIMITS['link length']);

export const batch: Batch = structAt(BATCH, Batch);
export const expiries: Float64Array = new Float64Array(bytes.buffer, EXPIRIES, MOST_ROWS);

/** The thread's one table. It is filled and emptied while a block is scanned, so documents cannot meet in it. */
class LinkTable {
  count = 0;
  readonly rows: readonly LinkRow[] = tableAt(ROWS, Row, MOST_ROWS);
  /** What numbers cannot say, by the index of its row. */
  readonly problems = new Map<number, Problem>();
  readonly embeddings = new Map<number, Embedding>();
  /** In the order of their rows. */
  readonly markup: MarkupRows[] = [];
  /** The token that a row was given, or the computed one that it was found with. Stale for any other row. */
  readonly tokens: (Token | undefined)[] = new Array(MOST_ROWS).fill(undefined);
  /** Why the CDN would refuse a row that is flagged `disallowed`. */
  readonly objections: (Problem | undefined)[] = new Array(MOST_ROWS).fill(undefined);
  /** That of the document whose links are in the table. */
  charset: Charset = UNICODE;

  private recent: readonly LinkRow[] = [];

  get isFull(): boolean {
    return this.count === MOST_ROWS || outsideText.length > MOST_OUTSIDE_TEXT;
  }

  /** One batch is mostly as long as the one before. */
  slice(first: number, last: number): readonly LinkRow[] {
    const { recent } = this;
    if (recent[0]?.index !== first || recent.length !== last - first) this.recent = this.rows.slice(first, last);
    return this.recent;
  }

  add(span: Span, baseId: number): LinkRow {
    const row = this.rows[this.count++]!;
    row.start = row.textStart = span.start;
    row.end = row.textEnd = span.end;
    row.outerStart = span.outerStart;
    row.outerEnd = span.outerEnd;
    row.kind = span.kind;
    row.line = span.line;
    row.neededFor = span.neededFor;
    row.ttlStart = span.ttlStart;
    row.ttlEnd = span.ttlEnd;
    row.expiresStart = span.expiresStart;
    row.expiresEnd = span.expiresEnd;
    row.baseId = baseId;
    row.flags = (span.staysRelative ? RowFlag.staysRelative : 0) | (span.isTemplate ? RowFlag.template : 0);
    if (span.embedding) this.embed(row, span.embedding);
    if (span.escaping) {
      row.textStart = outsideText.end;
      row.textEnd = outsideText.end = span.escaping.rules.unescape(outsideText.end, span.start, span.end);
    }
    this.noteMarkup(row.index, span);
    if (span.ttlText !== '') {
      row.ttlStart = outsideText.end;
      row.ttlEnd = putOutside(span.ttlText, 'latin1');
    }
    if (span.expiresText !== '') {
      row.expiresStart = outsideText.end;
      row.expiresEnd = putOutside(span.expiresText, 'latin1');
    }
    return row;
  }

  private embed(row: LinkRow, embedding: Embedding): void {
    this.embeddings.set(row.index, embedding);
    row.flags |= RowFlag.embedded;
    row.textStart = outsideText.end;
    row.textEnd = putOutside(embedding.text, 'utf8');
  }

  /** Has the kernel add the rows of a run. */
  addRun(reader: RunReader, baseId: number): void {
    const first = this.count;
    this.count = reader.addLinks(baseId, first, outsideText);
    if (this.count > first) this.noteMarkup(first, reader);
  }

  /** For the rows from `first` on. */
  private noteMarkup(first: number, { escaping, bases }: Pick<RunReader, 'escaping' | 'bases'>): void {
    if (!escaping && !bases) return;
    const before = this.markup.at(-1);
    if (before?.last === first && before.escaping === escaping && before.bases === bases) before.last = this.count;
    else this.markup.push({ first, last: this.count, escaping, bases });
  }

  markupOf({ index }: LinkRow): MarkupRows | undefined {
    const { markup } = this;
    for (let low = 0, high = markup.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (index < markup[middle]!.first) high = middle;
      else if (index >= markup[middle]!.last) low = middle + 1;
      else return markup[middle];
    }
    return undefined;
  }

  /** Takes the row out of the later stages, so that its link stays as it is. */
  fail(row: LinkRow, problem: Problem): void {
    this.problems.set(row.index, problem);
    row.site = NO_SITE;
    row.newEnd = 0;
  }

  clear(): void {
    this.count = 0;
    outsideText.clear();
    if (this.markup.length > 0) this.markup.length = 0;
    if (this.problems.size > 0) this.problems.clear();
    if (this.embeddings.size > 0) this.embeddings.clear();
  }
}

export const table: LinkTable = new LinkTable();

/** Text past the limit on a link is dropped, as it is refused anyway. */
function putOutside(text: string, encoding: 'latin1' | 'utf8'): number {
  outsideText.putText(text.slice(0, LIMITS['link length'] + 1), encoding);
  return outsideText.end;
}

/** The path on the wire. */
export function pathOf(row: LinkRow): string {
  return textAt(row.folderStart, row.folderEnd) + textAt(row.nameStart, row.nameEnd);
}

export function queryOf(row: LinkRow): string {
  return textAt(row.queryStart, row.queryEnd);
}

export function isToBeSigned(row: LinkRow, site: number): boolean {
  return row.site === site && (row.flags & (RowFlag.current | RowFlag.lapsed)) === 0;
}

/** Notes that the item's time is past, and that this is allowed. */
export function lapse(row: LinkRow): void {
  row.flags = (row.flags | RowFlag.lapsed) & ~RowFlag.current;
  expiries[row.index] = 0;
}

/** How the row's text is encoded. */
export function charsetOf(row: LinkRow): Charset {
  return row.flags & RowFlag.embedded ? UNICODE : table.charset;
}

/** Has the kernel write this token, and not make one. */
export function giveToken(row: LinkRow, token: Token): void {
  table.tokens[row.index] = token;
  row.givenStart = batch.scratchEnd;
  row.givenEnd = batch.scratchEnd = row.givenStart + bytes.write(token.text, row.givenStart, 'latin1');
  row.tokenOffset = token.pathOffset ?? IN_QUERY;
  if (token.holdsQuery) row.flags |= RowFlag.queryInToken;
}

/** Never `entry`. */
export function kindOf(row: LinkRow): Kind {
  return row.kind === Kind.entry ? kindOfName(bytes, row.nameStart, row.nameEnd) : (row.kind as Kind);
}

/** What was found of the scheme's own token, whether or not it has been removed. */
export function tokenStateOf(row: LinkRow): TokenState {
  return row.oldToken === TokenState.absent ? row.match : row.oldToken;
}
