import { LinksealError } from '../../errors.js';
import { input } from '../../kernel/memory.js';
import { RecordScanner } from '../record-scanner.js';
import type { LinkSink, ScanContext } from '../scanner.js';
import { readHead } from './head.js';
import { describeColumns } from './layout.js';
import { INCOMPLETE, RowReader } from './row-reader.js';
import { Table } from './table.js';
import { unreadColumnWarnings } from './unread-columns.js';
import { UrlCells } from './url-cells.js';

/** A CSV or TSV catalog. */
export class CatalogScanner extends RecordScanner {
  private table: Table | undefined;
  private urlCells: UrlCells | undefined;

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
      this.table = new Table(head, this.context);
      for (const { code, message, line } of unreadColumnWarnings(head.layout, head.rows, this.context))
        sink.warn(code, message, line);
    }
    const { table } = this;
    this.urlCells = undefined;
    let at = from;
    while (at < to && !sink.isFull) {
      at = table.runs?.read(at, sink) ?? at;
      const next = at < to ? table.row.read(at, to, isLast) : INCOMPLETE;
      if (next === INCOMPLETE) break;
      table.reportLinks(sink);
      at = next;
    }
    return at;
  }

  /** With `--column`, the user has chosen to leave the other columns' URLs alone. */
  protected needsNoToken(_lineStart: number, at: number): boolean {
    if (!this.table || this.table.layout.findsUrls) return false;
    this.urlCells ??= new UrlCells(new RowReader(this.table.delimiter, this.context.charset, 'sweep'), input.start);
    return this.urlCells.holds(at);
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
