import type { NumberFormats } from '../../formats/xlsx/number-formats.js';
import { LIMITS, limitExceeded } from '../../limits.js';
import type { Job } from '../../pipeline/job.js';
import type { Edits } from './edits.js';
import type { LinkList } from './link-list.js';
import type { NamedColumns } from './named-columns.js';
import type { StringEdits } from './string-edits.js';

/** What the sheets of one workbook share. */
export interface WorkbookContext {
  readonly job: Job;
  readonly links: LinkList;
  readonly edits: Edits;
  readonly stringEdits: StringEdits;
  readonly formats: NumberFormats;
  readonly columns: NamedColumns;
  readonly budget: Budget;
}

/** Small workbooks compress so well that a ratio alone would refuse honest ones. */
const EXPANSION_FLOOR = 256 * 1024 ** 2;

/** Bounds what a workbook stands for: its unpacked parts, and each use of a shared string, formula or hyperlink. */
export class Budget {
  private left: number;

  constructor(fileSize: number) {
    this.left = Math.max(EXPANSION_FLOOR, fileSize * LIMITS['workbook expansion']);
  }

  spend(size: number): void {
    this.left -= size;
    if (this.left >= 0) return;
    const remedy = 'the workbook holds more than that many times its size; if you trust it, save it as CSV';
    throw limitExceeded('workbook expansion', remedy);
  }
}
