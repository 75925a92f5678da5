// Cell references such as `C7`. Rows count from 1, and columns from 0 as in a catalog's layout.

import { LinksealError, quote } from '../../errors.js';

export const MOST_COLUMNS = 16_384;
/** LibreOffice's large sheets have more rows than Excel's. */
export const MOST_ROWS = 2 ** 24;
const BEFORE_A = 0x40;

export interface Range {
  readonly firstRow: number;
  readonly lastRow: number;
  readonly firstColumn: number;
  readonly lastColumn: number;
}

export function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; at < reference.length && reference.charCodeAt(at) > BEFORE_A; at++) {
    column = column * 26 + (reference.charCodeAt(at) & 0x1f);
  }
  if (column < 1 || column > MOST_COLUMNS) throw badReference(reference);
  return column - 1;
}

export function rowOf(digits: string): number {
  const row = Number(digits);
  if (!Number.isInteger(row) || row < 1 || row > MOST_ROWS) throw badReference(digits);
  return row;
}

/** A cell, a block of cells, or whole rows or columns. */
export function rangeOf(reference: string): Range {
  const parts = /^([a-z]*)(\d*)(?::([a-z]*)(\d*))?$/i.exec(reference.replaceAll('$', ''));
  if (!parts?.[0]) throw badReference(reference);
  const [, left, top, right = left, bottom = top] = parts;
  const rows = [top ? rowOf(top) : 1, bottom ? rowOf(bottom) : 2 ** 20];
  const columns = [left ? columnOf(left) : 0, right ? columnOf(right) : MOST_COLUMNS - 1];
  return {
    firstRow: Math.min(...rows),
    lastRow: Math.max(...rows),
    firstColumn: Math.min(...columns),
    lastColumn: Math.max(...columns),
  };
}

export function cellName(row: number, column: number): string {
  let letters = '';
  for (let rest = column + 1; rest > 0; rest = Math.floor((rest - 1) / 26)) {
    letters = String.fromCharCode(BEFORE_A + 1 + ((rest - 1) % 26)) + letters;
  }
  return letters + row;
}

export function rangeName({ firstRow, lastRow, firstColumn, lastColumn }: Range): string {
  const [first, last] = [cellName(firstRow, firstColumn), cellName(lastRow, lastColumn)];
  return first === last ? first : `${first}:${last}`;
}

function badReference(reference: string): LinksealError {
  return new LinksealError('syntax', `${quote(reference)} is no place on a sheet`);
}
