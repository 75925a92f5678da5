import { LinksealError, quote } from '../../errors.js';
import { isUrl } from '../../formats/csv/headings.js';
import { describeColumns, type HeadRow, looksLikeFile, NO_COLUMN } from '../../formats/csv/layout.js';
import { unreadColumnWarnings } from '../../formats/csv/unread-columns.js';
import { isJustUrl } from '../../formats/csv/url-cells.js';
import { cellName, type Range } from '../../formats/xlsx/references.js';
import { editOf, editsOf } from '../../formats/xlsx/text.js';
import { type Cell, NOT_SHARED, type Row } from '../../formats/xlsx/worksheet.js';
import { readsLifetimes } from '../../pipeline/job.js';
import { Field, type SheetChecksum } from './checksum.js';
import type { WorkbookContext } from './context.js';
import { FormulaLinks } from './formula-links.js';
import type { Hyperlinks } from './hyperlinks.js';
import { type Area, type Link, lifetimeOf, NO_LIFETIME, type Role } from './link-list.js';
import type { SheetLayout } from './named-columns.js';
import type { Sheet } from './package.js';

/** As many as a CSV's header is looked for in. */
const HEAD_ROWS = 100;
const EXCEL_CELL_LENGTH = 32_767;
const EXCEL_LITERAL_LENGTH = 255;

/** Picks the links and their lifetimes out of one sheet's rows, and edits the cells once the links come back. */
export class SheetLinks {
  private readonly head: Row[] = [];
  private readonly area: Area;
  private readonly formulas: FormulaLinks;
  private layout: SheetLayout | undefined;
  private hasWarnedOfLack = false;

  constructor(
    private readonly sheet: Sheet,
    private readonly hyperlinks: Hyperlinks,
    private readonly checksum: SheetChecksum,
    private readonly context: WorkbookContext,
  ) {
    this.area = { name: sheet.name, ttlColumn: NO_COLUMN, expiresColumn: NO_COLUMN };
    context.links.enter(this.area);
    this.formulas = new FormulaLinks(context, {
      roleOf: (text, row, column) => this.roleOf(text, row, column),
      isLinkColumn: (row, column) => this.isLinkColumn(row, column),
      readsColumn: (row, column) => this.readsColumn(row, column),
      setValue: (row, cell, text) => this.setValue(row, cell, text),
      setFormula: (row, cell, source, changes) => this.setFormula(row, cell, source, changes),
    });
  }

  get columns(): string | undefined {
    return this.layout?.header.cells.length ? describeColumns(this.layout.header) : undefined;
  }

  add(row: Row): void {
    if (this.layout) this.readRow(row);
    else if (this.head.push(row) === HEAD_ROWS) this.readHead();
  }

  /** Only the first of merged cells holds their value, and the sheet lists merges after its rows. */
  noteMerge({ firstRow, lastRow, firstColumn }: Range): void {
    if (firstRow === lastRow || this.context.job.command !== 'sign') return;
    if (!this.layout) this.readHead();
    const { header, ttlColumn, expiresColumn } = this.layout!;
    if (firstRow <= header.line || (firstColumn !== ttlColumn && firstColumn !== expiresColumn)) return;
    const message = 'a merged lifetime counts only for its first row; unmerge the cells, and fill each';
    this.context.links.warn('unused-column', message, firstRow, firstColumn);
  }

  finish(): void {
    if (!this.layout) this.readHead();
    this.hyperlinks.finish((text, range) => this.addHyperlink(text, range, NO_LIFETIME));
  }

  private readHead(): void {
    const { job, links, columns, budget } = this.context;
    const rows = this.head.map((row) => this.headRowOf(row)).filter(({ cells }) => cells.some((cell) => cell !== ''));
    for (const { cells } of rows) budget.spend(8 * cells.length);
    const layout = columns.layoutOf(this.sheet.name, rows);
    this.layout = layout;
    this.area.ttlColumn = layout.ttlColumn;
    this.area.expiresColumn = layout.expiresColumn;
    // An expiry on a sheet of contracts, say, is nothing to warn of.
    const hasLinks =
      layout.isLinkColumn.includes(true) || !this.hyperlinks.isEmpty || rows.some(({ cells }) => cells.some(isUrl));
    const warnings = unreadColumnWarnings(layout, rows, { catalog: job.settings.catalog, purpose: job.command });
    for (const { code, message, column } of warnings) {
      if (hasLinks || code !== 'unused-column') links.warn(code, message, layout.header.line, column);
    }
    for (const row of this.head.splice(0)) this.readRow(row);
  }

  /** A cell that leads to a URL counts as that URL, so that a label such as "Link" is not taken for a heading. */
  private headRowOf({ number, cells }: Row): HeadRow {
    const texts: string[] = [];
    for (const cell of cells) {
      const target = /^=?HYPERLINK\(\s*"(https?:[^"]*)/i.exec(cell.formula?.text ?? '')?.[1];
      texts[cell.column] = (target ?? this.hyperlinks.urlAt(number, cell.column) ?? this.shown(cell)).trim();
    }
    return { line: number, cells: Array.from(texts, (text) => text ?? '') };
  }

  private shown({ type, text, style }: Cell): string {
    if (type === 'b') return text === '0' ? 'FALSE' : 'TRUE';
    return type === 'n' ? this.context.formats.textOf(text, style) : text;
  }

  private readRow(row: Row): void {
    const { number, cells } = row;
    const lifetime = this.lifetimeOf(row);
    this.hyperlinks.enterRow(row, lifetime, (text, range) => this.addHyperlink(text, range, lifetime));
    const links: Link[] = [];
    let hasFormulas = false;
    for (const cell of cells) {
      hasFormulas ||= cell.hasFormula;
      const link = cell.hasFormula ? undefined : this.readCell(number, cell, lifetime);
      if (link) links.push(link);
    }
    if (hasFormulas) this.formulas.readRow(row, lifetime, links);
  }

  private lifetimeOf({ number, cells }: Row): string {
    const { header, ttlColumn, expiresColumn } = this.layout!;
    if (!readsLifetimes(this.context.job) || number <= header.line) return NO_LIFETIME;
    let [ttl, expires] = ['', ''];
    for (const cell of cells) {
      if (cell.column !== ttlColumn && cell.column !== expiresColumn) continue;
      // A formula that was never calculated must not pass for an empty cell.
      const text = cell.text === '' && cell.type !== 'str' ? `=${cell.formula?.text ?? ''}` : this.shown(cell);
      if (cell.column === ttlColumn) ttl = text;
      if (cell.column === expiresColumn) expires = text;
    }
    return lifetimeOf(ttl, expires);
  }

  private readCell(row: number, cell: Cell, lifetime: string): Link | undefined {
    const { links, job } = this.context;
    const { column, text, type } = cell;
    const role = this.roleOf(text, row, column);
    if (!role) return undefined;
    if (role === 'link' && /^[nbde]$/.test(type) && !isUrl(text)) {
      const message = `${quote(this.shown(cell))} is not text, and is left as it is; if it is a link, format the cell as text`;
      if (job.command !== 'strip') links.warn('not-a-link', message, row, column);
      return undefined;
    }
    const link = links.add(role, text, row, column, lifetime);
    links.afterLinks(() => this.setValue(row, cell, link.result));
    return link;
  }

  private addHyperlink(text: string, { firstRow, firstColumn, lastColumn }: Range, lifetime: string): Link | undefined {
    const { findsUrls, isLinkColumn } = this.layout!;
    const isRead = findsUrls || isLinkColumn.slice(firstColumn, lastColumn + 1).includes(true);
    if (!/http/i.test(text)) return undefined;
    this.warnOfLack(text);
    return isRead ? this.context.links.add('maybe', text, firstRow, firstColumn, lifetime) : undefined;
  }

  private isLinkColumn(row: number, column: number): boolean {
    const { header, isLinkColumn } = this.layout!;
    return row > header.line && column < isLinkColumn.length && isLinkColumn[column] === true;
  }

  private readsColumn(row: number, column: number): boolean {
    return this.layout!.findsUrls || this.isLinkColumn(row, column);
  }

  private roleOf(text: string, row: number, column: number): Role | undefined {
    const { header, findsUrls, lacks } = this.layout!;
    const isDeclared = this.isLinkColumn(row, column);
    if (!isDeclared && !/http/i.test(text)) return undefined;
    const trimmed = text.trim();
    if (trimmed === '' || (isDeclared && trimmed === header.cells[column] && !isUrl(trimmed))) return undefined;
    if (lacks.length > 0 && (isDeclared || isUrl(trimmed))) this.warnOfLack(trimmed);
    if (isDeclared) return this.isLabel(trimmed, row, column) ? 'maybe' : 'link';
    if (findsUrls) return 'maybe';
    // With `--column`, the user has chosen to leave the other columns' URLs alone.
    return isUrl(trimmed) && isJustUrl(trimmed) ? undefined : 'text';
  }

  /** "Watch" over a hyperlink is no relative link. */
  private isLabel(text: string, row: number, column: number): boolean {
    return this.hyperlinks.covers(row, column) && !isUrl(text) && (/\s/.test(text) || !looksLikeFile(text));
  }

  private warnOfLack(link: string): void {
    const { job, links } = this.context;
    const { lacks } = this.layout!;
    if (lacks.length === 0 || this.hasWarnedOfLack || job.hosts.isForeign(link)) return;
    this.hasWarnedOfLack = true;
    const remedy = 'give it that column, or choose sheets with --sheet';
    if (lacks[0] === '--column' && job.command !== 'strip') {
      links.warn(
        'missed-link',
        `the sheet has no column that --column names, so its links are left as they are; ${remedy}`,
        0,
        0,
      );
    } else if (job.command === 'sign') {
      links.warn(
        'unused-column',
        `the sheet has links, but no column that ${lacks.join(' or ')} names; ${remedy}`,
        0,
        0,
      );
    }
  }

  private setValue(row: number, cell: Cell, text: string): void {
    if (text === cell.text) return;
    this.requireFit(row, cell, cell.text, text, EXCEL_CELL_LENGTH, 'shorten it');
    this.checksum.replace(row, cell.column, Field.value, cell.text, text);
    if (cell.sharedString === NOT_SHARED) this.context.edits.add(this.sheet.part, editsOf(cell.runs, text));
    else this.context.stringEdits.change(this.sheet.part, cell, text);
  }

  private setFormula(row: number, cell: Cell, source: string, changes: readonly Link[]): void {
    const remedy = 'put the link in a cell of its own, and not in a formula';
    for (const { text, result } of changes) this.requireFit(row, cell, text, result, EXCEL_LITERAL_LENGTH, remedy);
    this.checksum.replace(row, cell.column, Field.formula, cell.formula!.text, source);
    this.context.edits.add(this.sheet.part, [editOf(cell.formula!, source)]);
  }

  /** Excel takes a workbook with longer text for a damaged one. */
  private requireFit(row: number, { column }: Cell, before: string, after: string, most: number, remedy: string): void {
    if (after.length <= most || before.length > most) return;
    const message = `once signed, the link is longer than the ${most.toLocaleString('en-US')} characters that Excel allows here; ${remedy}`;
    throw new LinksealError('limit', message, { sheet: this.sheet.name, line: row, cell: cellName(row, column) });
  }
}
