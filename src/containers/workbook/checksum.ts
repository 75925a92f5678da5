import { rangeName } from '../../formats/xlsx/references.js';
import type { Hyperlink, Row } from '../../formats/xlsx/worksheet.js';

export const Field = { value: 1, formula: 2, hyperlink: 3 } as const;
export type Field = (typeof Field)[keyof typeof Field];

/** A sum over all that a sheet shows or leads to. Order does not count, so an item can be replaced later. */
export class SheetChecksum {
  sum = 0;

  addRow({ number, cells }: Row): void {
    for (const { column, text, formula } of cells) {
      this.replace(number, column, Field.value, '', text);
      if (formula) this.replace(number, column, Field.formula, '', formula.text);
    }
  }

  addHyperlink({ range, display, tooltip }: Pick<Hyperlink, 'range' | 'display' | 'tooltip'>, target = ''): void {
    this.replace(0, 0, Field.hyperlink, '', [rangeName(range), target, display, tooltip].join('\n'));
  }

  replace(row: number, column: number, field: Field, before: string, after: string): void {
    const place = Math.imul(row, 0x9e3779b1) ^ Math.imul(column * 4 + field, 0x85ebca6b);
    this.sum = (this.sum - hashOf(place, before) + hashOf(place, after)) | 0;
  }
}

function hashOf(seed: number, text: string): number {
  if (text === '') return 0;
  let hash = seed;
  for (let at = 0; at < text.length; at++) {
    hash = Math.imul(hash ^ text.charCodeAt(at), 0x2c1b3c6d);
    hash ^= hash >>> 15;
  }
  return hash;
}
