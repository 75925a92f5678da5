import { LinksealError, type Problem, problemFrom } from '../../errors.js';
import { FIRST_NON_ASCII, QUOTE, SPACE } from '../../kernel/ascii.js';
import { ByteSet } from '../../kernel/byte-set.js';
import { bytes, textAt, viewOf } from '../../kernel/memory.js';
import { numberAt } from '../../kernel/numbers.js';
import { Kind } from '../../links/kind.js';
import type { Span } from '../../links/span.js';
import { ENCODING_REMEDY } from '../../text/charset.js';
import { crowdedLinkProblem, startsAsUrl, WHITESPACE } from '../one-link.js';
import { RecordScanner } from '../record-scanner.js';
import type { LinkSink, ScanContext } from '../scanner.js';
import { readHead } from './head.js';
import { describeColumns, type Layout, NO_COLUMN } from './layout.js';
import { INCOMPLETE, RowReader } from './row-reader.js';

const QUOTES = new ByteSet(/"/);
const LOWER_H = 0x68;
/** A URL with spaces in its path, as opposed to a sentence that starts with a URL. */
const URL_OF_FILE = /^[^\t\r\n?#]*\.\w{2,5}([?#]\S*)?$/;

/** A CSV or TSV catalog. */
export class CatalogScanner extends RecordScanner {
  private table: Table | undefined;

  constructor(private readonly context: ScanContext) {
    super();
  }

  protected get line(): number {
    return this.table?.row.nextLine ?? 1;
  }

  protected scan(from: number, to: number, isLast: boolean, sink: LinkSink): number {
    if (!this.table) {
      const head = readHead(from, to, isLast, this.context);
      if (!head) return from;
      this.table = new Table(head.delimiter, head.layout, this.context);
      warnOfDoubtfulColumn(head.layout, sink);
    }
    const { table } = this;
    let at = from;
    while (at < to && !sink.isFull) {
      const next = table.row.read(at, to, isLast);
      if (next === INCOMPLETE) break;
      table.reportLinks(sink);
      at = next;
    }
    return at;
  }

  protected needsNoToken(): boolean {
    return false;
  }

  override finish(): void {
    if (this.table?.hasLinks) return;
    const header = this.table?.layout.header;
    const detail = header
      ? `name the column with the links with --column; ${describeColumns(header)}`
      : 'the file is empty';
    throw new LinksealError('no-links', `the catalog holds no link: ${detail}`, { line: header?.line || 1 });
  }
}

/** Picks the links and their lifetime out of each row. */
class Table {
  readonly row: RowReader;
  hasLinks = false;
  /** A relative link can take over a delimiter from the base, and then needs quotes. */
  private readonly baseHoldsDelimiter: boolean;

  constructor(
    private readonly delimiter: string,
    readonly layout: Layout,
    private readonly context: ScanContext,
  ) {
    this.row = new RowReader(delimiter, context.charset);
    this.baseHoldsDelimiter = context.basePath.includes(delimiter);
  }

  reportLinks(sink: LinkSink): void {
    const { row } = this;
    const { header, isLinkColumn, findsUrls } = this.layout;
    const isData = row.line > header.line;
    const hasLifetime = isData && this.context.purpose === 'sign';
    const ttl = hasLifetime ? this.lifetimeIn(this.layout.ttlColumn) : '';
    const expires = hasLifetime ? this.lifetimeIn(this.layout.expiresColumn) : '';

    for (let column = 0; column < row.cellCount; column++) {
      const isDeclared = isData && column < isLinkColumn.length && isLinkColumn[column] === true;
      if (!isDeclared && !(findsUrls && mayStartUrl(row.firstByte(column)))) continue;
      row.select(column);
      if (row.start === row.end || !(isDeclared ? this.isDeclaredLink(column, sink) : this.isStrayUrl(sink))) continue;
      const span = this.openCell(column, sink);
      if (!span) continue;
      span.ttl = ttl;
      span.expires = expires;
      sink.commit();
      this.hasLinks = true;
    }
    if (isData && row.cellCount > header.cells.length && header.line > 0) this.warnOfExtraCells(sink);
  }

  private lifetimeIn(column: number): number | string {
    const { row } = this;
    if (column === NO_COLUMN || column >= row.cellCount) return '';
    row.select(column);
    if (row.start === row.end) return '';
    const seconds = numberAt(row.start, row.end, 10);
    return seconds >= 0 && row.end - row.start < 16 ? seconds : row.text();
  }

  private isDeclaredLink(column: number, sink: LinkSink): boolean {
    const { row } = this;
    const heading = this.layout.header.cells[column];
    // Exports that were joined end to end repeat their header.
    if (heading !== undefined && row.end - row.start <= heading.length * 3 && row.text() === heading) return false;
    const problem = strayQuoteProblem(row) ?? crowdedLinkProblem(row.start, row.end, row.line);
    if (problem) sink.reject(problem);
    this.hasLinks ||= problem !== undefined;
    return problem === undefined;
  }

  private isStrayUrl(sink: LinkSink): boolean {
    const { start, end, line } = this.row;
    if (!startsAsUrl(start, end)) return false;
    if (!WHITESPACE.occursIn(start, end)) return true;
    if (URL_OF_FILE.test(textAt(start, end)) && !crowdedLinkProblem(start, end, line)) return true;
    sink.warn(
      'url-in-text',
      'a cell that starts with a URL and goes on is left as it is; if it is a link, use --column',
      line,
    );
    return false;
  }

  private openCell(column: number, sink: LinkSink): Span | undefined {
    const { start, end, cellStart, cellEnd, isQuoted, line } = this.row;
    if (isQuoted ? QUOTES.occursIn(start, end) : this.baseHoldsDelimiter) return this.openEscapedCell(column, sink);
    const span = sink.open(start, end, Kind.entry, line);
    span.frame = cellEnd - cellStart - (end - start);
    return span;
  }

  /** The span is the whole cell here, as its quotes may have to change. */
  private openEscapedCell(column: number, sink: LinkSink): Span | undefined {
    const { start, end, cellStart, cellEnd, isQuoted, line } = this.row;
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
      span.embedding = { text: isQuoted ? content.replaceAll('""', '"') : content, write };
      return span;
    } catch (error) {
      sink.reject(problemFrom(error));
      this.hasLinks = true;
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

function warnOfDoubtfulColumn({ doubtfulColumn, header }: Layout, sink: LinkSink): void {
  if (doubtfulColumn === NO_COLUMN) return;
  const cause = `the heading of column ${doubtfulColumn + 1} cannot be read, so relative links under it are left as they are`;
  sink.warn('unreadable-heading', `${cause}; ${ENCODING_REMEDY}`, header.line);
}

/** Quotes that do not enclose the whole cell would be signed as part of its path. */
function strayQuoteProblem({ isQuoted, start, line }: RowReader): Problem | undefined {
  if (isQuoted || bytes[start] !== QUOTE) return undefined;
  return { line, code: 'syntax', message: 'text stands outside the quotes of a link; remove it, or move the quotes' };
}

/** `h`, or what may be padding before it. */
function mayStartUrl(byte: number): boolean {
  return (byte | 0x20) === LOWER_H || byte <= SPACE || byte >= FIRST_NON_ASCII;
}
