import { isUrl } from '../../formats/csv/headings.js';
import { type Formula, type Literal, readFormula, withLiterals } from '../../formats/xlsx/formula.js';
import type { Cell, Row } from '../../formats/xlsx/worksheet.js';
import type { WorkbookContext } from './context.js';
import type { Link, Role } from './link-list.js';

export interface SheetAccess {
  roleOf(text: string, row: number, column: number): Role | undefined;
  isLinkColumn(row: number, column: number): boolean;
  readsColumn(row: number, column: number): boolean;
  setValue(row: number, cell: Cell, text: string): void;
  setFormula(row: number, cell: Cell, source: string, changes: readonly Link[]): void;
}

/** A formula with the links that it spells out, by their text. */
interface Reading {
  readonly formula: Formula;
  readonly links: ReadonlyMap<string, Link>;
  readonly lifetime: string;
  readonly length: number;
}

const BUILDS_LINK =
  'a formula builds a link here, so it is neither signed nor checked; copy the column, and paste it as values';
const SHARES_LINK =
  'the cell shares its formula, and so its token, with one whose lifetime differs; type the formula into it anew';
const URL_START = /https?:\/\/[^\s/?#]*/gi;

/** Signs the links that formulas spell out, keeps their stored results in step, and warns of links that they build. */
export class FormulaLinks {
  private readonly groups = new Map<string, Reading>();

  constructor(
    private readonly context: WorkbookContext,
    private readonly sheet: SheetAccess,
  ) {}

  /** `plainLinks` are those of the row's other cells. */
  readRow({ number, cells }: Row, lifetime: string, plainLinks: readonly Link[]): void {
    const inRow = new Map(plainLinks.map((link) => [link.text, link]));
    for (const cell of cells) if (cell.hasFormula) this.readCell(number, cell, lifetime, inRow);
  }

  private readCell(row: number, cell: Cell, lifetime: string, inRow: ReadonlyMap<string, Link>): void {
    const { links, job, budget } = this.context;
    const group = cell.formula ? undefined : this.groups.get(cell.formulaGroup ?? '');
    const reading = group ?? this.readSource(row, cell, lifetime);
    const { formula } = reading;
    budget.spend(group?.length ?? 0);
    if (group && group.lifetime !== lifetime && [...group.links.keys()].some((text) => !job.hosts.isForeign(text))) {
      links.warn('unused-column', SHARES_LINK, row, cell.column);
    }
    const copiesCell =
      !formula.joinsText && !formula.literals.some(({ text, role }) => role === 'other' && isUrl(text));
    const shown = reading.links.get(cell.text) ?? (copiesCell ? inRow.get(cell.text) : undefined);
    if (shown) links.afterLinks(() => this.sheet.setValue(row, cell, shown.result));
    // `strip` warns only of what may hold a token.
    const matters = job.command !== 'strip' || /\?.*=|[\da-f]{32}/i.test(cell.text.slice(0, 2048));
    if (matters && this.sheet.readsColumn(row, cell.column) && this.buildsLink(row, cell, reading, !!shown)) {
      links.warn('missed-link', BUILDS_LINK, row, cell.column);
    }
  }

  private readSource(row: number, cell: Cell, lifetime: string): Reading {
    const source = cell.formula?.text ?? '';
    const formula = readFormula(source);
    const links = new Map<string, Link>();
    for (const literal of formula.literals) {
      const role = links.has(literal.text) ? undefined : this.roleOf(literal, row, cell.column);
      if (role) links.set(literal.text, this.context.links.add(role, literal.text, row, cell.column, lifetime));
    }
    if (links.size > 0) this.context.links.afterLinks(() => this.rewrite(row, cell, formula, links));
    const reading = { formula, links, lifetime, length: source.length };
    if (cell.formula && cell.formulaGroup !== undefined) this.groups.set(cell.formulaGroup, reading);
    return reading;
  }

  private roleOf({ text, role }: Literal, row: number, column: number): Role | undefined {
    // `#` leads to a place in the workbook.
    if (role === 'other' || text.startsWith('#') || (role === 'label' && !/http/i.test(text))) return undefined;
    const usual = this.sheet.roleOf(text, row, column);
    return role === 'label' && usual === 'link' ? 'maybe' : usual;
  }

  private rewrite(row: number, cell: Cell, { literals }: Formula, links: ReadonlyMap<string, Link>): void {
    const changed = literals.filter(({ text, role }) => role !== 'other' && (links.get(text)?.result ?? text) !== text);
    if (changed.length === 0) return;
    const changes = changed.map((literal) => [literal, links.get(literal.text)!.result] as const);
    this.sheet.setFormula(row, cell, withLiterals(cell.formula!.text, changes), [...links.values()]);
  }

  private buildsLink(row: number, cell: Cell, { formula, links }: Reading, isResultSigned: boolean): boolean {
    const loose = formula.literals.filter(({ role }) => role === 'other').map(({ text }) => text);
    const urls = [...loose, isResultSigned ? '' : cell.text].flatMap((text) => text.match(URL_START) ?? []);
    if (urls.length > 0) return urls.some((url) => !this.context.job.hosts.isForeign(url));
    if (isResultSigned) return false;
    if (formula.computesTarget) return !loose.some((text) => /^(#|\[|mailto:|file:|tel:)/i.test(text));
    const hasResult = cell.text !== '' || cell.type !== 'str';
    const isExplained = links.size > 0 || formula.literals.some(({ role }) => role === 'target');
    return this.sheet.isLinkColumn(row, cell.column) && hasResult && !isExplained && !formula.followsReference;
  }
}
