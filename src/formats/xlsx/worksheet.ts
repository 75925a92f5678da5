import { LinksealError } from '../../errors.js';
import { grammarOf, PartReader } from './part-reader.js';
import { columnOf, MOST_COLUMNS, type Range, rangeOf, rowOf } from './references.js';
import type { SharedStrings } from './shared-strings.js';
import type { Tag } from './tags.js';
import { type Run, requireShortText } from './text.js';

export const NOT_SHARED = -1;

export interface Cell {
  readonly column: number;
  /** As in its `t`: `n` for a number, `b` for a boolean, `e` for an error, and `d` for a date as text. */
  readonly type: string;
  readonly style: number;
  /** Its value as stored; for a formula, the last result. */
  text: string;
  /** Where the sheet holds that value, or the index of its shared string. */
  runs: Run[];
  sharedString: number;
  hasFormula: boolean;
  formula: Run | undefined;
  /** The cells of a group share the formula that the first spells out. */
  formulaGroup: string | undefined;
}

/** A row's cells that are not blank. */
export interface Row {
  readonly number: number;
  readonly cells: Cell[];
}

export interface Hyperlink {
  readonly range: Range;
  /** Of the relationship that holds its URL. */
  readonly id: string;
  readonly display: string | undefined;
  readonly tooltip: string | undefined;
  readonly tag: Tag;
}

export interface SheetListener {
  /** Without this, cells are not decoded. */
  row?(row: Row): void;
  hyperlink?(hyperlink: Hyperlink): void;
  merge?(range: Range): void;
}

/** Stands in until a cell has a run: an array that grows from nothing takes room for 17. */
const NO_RUNS: Run[] = [];
const CHILDREN = {
  worksheet: ['sheetData', 'hyperlinks', 'mergeCells'],
  hyperlinks: ['hyperlink'],
  mergeCells: ['mergeCell'],
};
const CELLS = { sheetData: ['row'], row: ['c'], c: ['v', 'f', 'is'], is: ['t', 'r'], r: ['t'] };
const WITH_CELLS = grammarOf<string>('worksheet', { ...CHILDREN, ...CELLS }, ['v', 'f', 't']);
const WITHOUT_CELLS = grammarOf<string>('worksheet', CHILDREN);
/** A cell that is blank, or holds only a number, the index of a shared string, or an inline string. */
const USUAL_CELL =
  /<c r="([A-Z]+)\d+"(?: s="(\d+)")?(?: t="(\w+)")?(?:\/>|><v>([\d.E-]{1,30})<\/v><\/c>|(?<="inlineStr")><is><t>([^<]+)<\/t><\/is><\/c>)/y;

export class WorksheetReader extends PartReader {
  private row: Row = { number: 0, cells: [] };
  private cell!: Cell;
  private column = -1;

  constructor(
    private readonly strings: SharedStrings,
    private readonly listener: SheetListener,
  ) {
    super(listener.row ? WITH_CELLS : WITHOUT_CELLS);
  }

  protected open(role: string): void {
    if (role === 'c') this.openCell(this.attribute('r'), this.attribute('s'), this.attribute('t'));
    else if (role === 'row') {
      this.row = { number: rowOf(this.attribute('r') ?? String(this.row.number + 1)), cells: [] };
      this.column = -1;
    } else if (role === 'f') {
      this.cell.hasFormula = true;
      this.cell.formulaGroup = this.attribute('si');
    } else if (role === 'hyperlink') this.openHyperlink();
    else if (role === 'mergeCell') this.listener.merge?.(rangeOf(this.attribute('ref') ?? ''));
  }

  protected override close(role: string): void {
    if (role === 'c') this.closeCell();
    else if (role === 'v' || role === 't') this.addRun(this.content(), role === 't');
    else if (role === 'f') this.cell.formula = this.content();
    else if (role === 'row' && this.row.cells.length > 0) this.listener.row!(this.row);
  }

  protected override readUsual(parent: string, xml: string, from: number): number {
    if (parent !== 'row') return from;
    for (let at = from; ; ) {
      USUAL_CELL.lastIndex = at;
      const found = USUAL_CELL.exec(xml);
      if (!found) return at;
      at = USUAL_CELL.lastIndex;
      const { 4: digits, 5: inline } = found;
      this.openCell(found[1], found[2], found[3]);
      if (digits !== undefined) {
        const end = this.offsetOf(at - '</v></c>'.length);
        this.addRun({ start: end - digits.length, end, text: digits, guardsEscapes: false }, false);
      } else if (inline !== undefined) {
        const end = at - '</t></is></c>'.length;
        this.addRun(this.contentBetween(end - inline.length, end), true);
      }
      this.closeCell();
    }
  }

  private openCell(reference: string | undefined, style = '0', type = 'n'): void {
    this.column = reference === undefined ? this.column + 1 : columnOf(reference);
    if (Math.max(this.column, this.row.cells.length) >= MOST_COLUMNS) {
      throw new LinksealError('syntax', `row ${this.row.number} has more cells than a sheet has columns`);
    }
    this.cell = {
      column: this.column,
      type,
      style: Number(style),
      text: '',
      runs: NO_RUNS,
      sharedString: NOT_SHARED,
      hasFormula: false,
      formula: undefined,
      formulaGroup: undefined,
    };
  }

  private addRun(run: Run | undefined, isInline: boolean): void {
    const { cell } = this;
    if (!run || (isInline && cell.type === 's')) return;
    if (cell.runs === NO_RUNS) cell.runs = [run];
    else cell.runs.push(run);
    cell.text += run.text;
    requireShortText(cell.text.length);
  }

  private closeCell(): void {
    const { cell, strings } = this;
    if (cell.type === 's' && cell.text !== '') {
      cell.sharedString = strings.indexFrom(cell.text);
      cell.text = strings.textAt(cell.sharedString);
    }
    if (cell.text !== '' || cell.hasFormula) this.row.cells.push(cell);
  }

  /** One with no id leads to a place in the workbook. */
  private openHyperlink(): void {
    const id = this.attribute('id');
    if (id === undefined) return;
    this.listener.hyperlink?.({
      range: rangeOf(this.attribute('ref') ?? ''),
      id,
      display: this.attribute('display'),
      tooltip: this.attribute('tooltip'),
      tag: this.tag(),
    });
  }
}
