import { type Problem, problemFrom } from '../../errors.js';
import { FIRST_NON_ASCII, LOWER_H, QUOTE, SPACE } from '../../kernel/ascii.js';
import { ByteSet } from '../../kernel/byte-set.js';
import { bytes, viewOf } from '../../kernel/memory.js';
import { Kind } from '../../links/kind.js';
import type { Span } from '../../links/span.js';
import { literalReference } from '../entries.js';
import { EntryReader, NO_LINK } from '../entry-reader.js';
import { startsAsUrl } from '../one-link.js';
import type { LinkSink, ScanContext } from '../scanner.js';
import { beginsWith } from '../words.js';
import type { Head } from './head.js';
import { type Layout, NO_COLUMN } from './layout.js';
import { RowReader } from './row-reader.js';
import { RowRuns } from './row-runs.js';
import { isJustUrl, WHITESPACE } from './url-cells.js';

const QUOTES = new ByteSet(/"/);

/** Picks the links and their lifetime out of each row. */
export class Table {
  readonly row: RowReader;
  readonly delimiter: string;
  readonly layout: Layout;
  readonly runs: RowRuns | undefined;
  private hasReportedLinks = false;
  private readonly entries: EntryReader;
  private readonly isChannelList: boolean;
  /** A link can gain a delimiter from its base or its token, and then needs quotes. */
  private readonly mayGainDelimiter: boolean;
  private readonly ttl = { start: 0, end: 0 };
  private readonly expires = { start: 0, end: 0 };

  constructor(
    head: Head,
    private readonly context: ScanContext,
  ) {
    const { delimiter, layout, isChannelList } = head;
    this.delimiter = delimiter;
    this.layout = layout;
    this.isChannelList = isChannelList;
    this.row = new RowReader(delimiter, context.charset);
    this.entries = new EntryReader(context, isChannelList);
    this.mayGainDelimiter = (context.basePath + context.tokenMarks).includes(delimiter);
    this.runs = isChannelList || this.mayGainDelimiter ? undefined : new RowRuns(head, context, this.row);
  }

  get hasLinks(): boolean {
    return this.hasReportedLinks || this.runs?.hasLinks === true;
  }

  reportLinks(sink: LinkSink): void {
    const { row } = this;
    const { header, isLinkColumn, findsUrls } = this.layout;
    const isData = row.line > header.line;
    const hasLifetime = isData && this.context.readsLifetimes;
    this.readCell(hasLifetime ? this.layout.ttlColumn : NO_COLUMN, this.ttl);
    this.readCell(hasLifetime ? this.layout.expiresColumn : NO_COLUMN, this.expires);

    for (let column = 0; column < row.cellCount; column++) {
      const isDeclared = isData && column < isLinkColumn.length && isLinkColumn[column] === true;
      if (!isDeclared && !(findsUrls && mayStartUrl(row.firstByte(column)))) continue;
      row.select(column);
      if (row.start === row.end || !(isDeclared ? !this.repeatsHeading(column) : this.isStrayUrl(sink))) continue;
      this.hasReportedLinks = true;
      this.reportCell(column, sink);
    }
    if (isData && row.cellCount > header.cells.length && header.line > 0) this.warnOfExtraCells(sink);
  }

  private readCell(column: number, cell: { start: number; end: number }): void {
    const { row } = this;
    cell.start = cell.end = 0;
    if (column === NO_COLUMN || column >= row.cellCount) return;
    row.select(column);
    cell.start = row.start;
    cell.end = row.end;
  }

  /** Exports that were joined end to end repeat their header. */
  private repeatsHeading(column: number): boolean {
    const { row } = this;
    const heading = this.layout.header.cells[column];
    if (heading === undefined || row.end - row.start > heading.length * 3) return false;
    const first = bytes[row.start]!;
    return (first >= FIRST_NON_ASCII || first === heading.charCodeAt(0)) && row.text() === heading;
  }

  private isStrayUrl(sink: LinkSink): boolean {
    const { row } = this;
    const { start, end, line } = row;
    if (!startsAsUrl(start, end)) {
      if (beginsWith(start, end, 'HTTP') && /^https?(:[/\\]|[:;]?\/\/)\S+$/i.test(row.text())) {
        sink.warn('not-a-link', 'a cell with a misspelt protocol is left as it is; correct it to https://', line);
      }
      return false;
    }
    if (this.isChannelList || (!WHITESPACE.occursIn(start, end) && this.entries.isOrdinary(start, end))) return true;
    if (isJustUrl(row.text())) return true;
    const message = 'a cell that starts with a URL and goes on is left as it is; if it is a link, use --column';
    sink.warn('url-in-text', message, line);
    return false;
  }

  private reportCell(column: number, sink: LinkSink): void {
    const { row, entries } = this;
    const { start, end, line } = row;
    if (!row.isQuoted && bytes[start] === QUOTE) {
      sink.reject(strayQuoteProblem(line));
    } else if (this.isChannelList && !row.isQuoted && !this.mayGainDelimiter) {
      entries.readAlternatives(start, end, line, sink, (from, to) => {
        const span = sink.open(from, to, Kind.entry, line);
        span.embedding = entries.embedding;
        this.commit(span, sink);
      });
    } else {
      const linkEnd = entries.linkEnd(start, end, line, sink);
      const span = linkEnd === NO_LINK ? undefined : this.openCell(column, linkEnd, sink);
      if (span) this.commit(span, sink);
    }
  }

  private commit(span: Span, sink: LinkSink): void {
    span.ttlStart = this.ttl.start;
    span.ttlEnd = this.ttl.end;
    span.expiresStart = this.expires.start;
    span.expiresEnd = this.expires.end;
    sink.commit();
  }

  private openCell(column: number, end: number, sink: LinkSink): Span | undefined {
    const { start, cellStart, cellEnd, isQuoted, line } = this.row;
    if (isQuoted ? QUOTES.occursIn(start, end) : this.mayGainDelimiter) return this.openEscapedCell(column, end, sink);
    const span = sink.open(start, end, Kind.entry, line);
    span.embedding = this.entries.embedding;
    span.outerStart = cellStart;
    span.outerEnd = cellEnd;
    return span;
  }

  /** The span is the whole cell here, as its quotes may have to change. */
  private openEscapedCell(column: number, end: number, sink: LinkSink): Span | undefined {
    const { start, cellStart, cellEnd, isQuoted, line } = this.row;
    const decode = (from: number, to: number): string => this.context.charset.decode(viewOf(from, to), line);
    try {
      const [before, content, after] = [decode(cellStart, start), decode(start, end), decode(end, cellEnd)];
      const write = (text: string): string => {
        if (!isQuoted && !text.includes(this.delimiter)) return before + text + after;
        const cell = before + text.replaceAll('"', '""') + after;
        if (isQuoted) return cell;
        // Only the file's own byte-order mark may stand before a quote.
        return line === 1 && column === 0 && cell.startsWith('\ufeff') ? `\ufeff"${cell.slice(1)}"` : `"${cell}"`;
      };
      const span = sink.open(cellStart, cellEnd, Kind.entry, line);
      const text = isQuoted ? content.replaceAll('""', '"') : content;
      span.embedding = { text: this.context.literalPaths ? literalReference(text) : text, write };
      return span;
    } catch (error) {
      sink.reject(problemFrom(error));
      return undefined;
    }
  }

  private warnOfExtraCells(sink: LinkSink): void {
    const { row } = this;
    row.select(row.cellCount - 1);
    if (row.start === row.end) return;
    sink.warn(
      'extra-cells',
      'the row has more cells than the header; a cell that holds the delimiter needs quotes',
      row.line,
    );
  }
}

/** Quotes that do not enclose the whole cell would be signed as part of its path. */
function strayQuoteProblem(line: number): Problem {
  return { line, code: 'syntax', message: 'text stands outside the quotes of a link; remove it, or move the quotes' };
}

/** `h`, or what may be padding before it. */
function mayStartUrl(byte: number): boolean {
  return (byte | 0x20) === LOWER_H || byte <= SPACE || byte >= FIRST_NON_ASCII;
}
