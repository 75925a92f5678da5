import { grammarOf, PartReader, requireFewItems } from './part-reader.js';

const GRAMMAR = grammarOf('workbook', { workbook: ['workbookPr', 'sheets'], sheets: ['sheet'] });
/** Excel allows 31 characters. Every message and row of a report repeats the name. */
const LONGEST_NAME = 255;

/** The main part, which lists the sheets. */
export class WorkbookReader extends PartReader {
  readonly sheets: { readonly name: string; readonly id: string }[] = [];
  countsFrom1904 = false;

  constructor() {
    super(GRAMMAR);
  }

  protected open(role: string): void {
    if (role === 'workbookPr') this.countsFrom1904 = /^(1|true|on)$/i.test(this.attribute('date1904') ?? '');
    if (role !== 'sheet') return;
    requireFewItems(
      this.sheets.push({ name: (this.attribute('name') ?? '').slice(0, LONGEST_NAME), id: this.attribute('id') ?? '' }),
    );
  }
}
