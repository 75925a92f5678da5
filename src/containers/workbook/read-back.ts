import { selfCheckFailure } from '../../check/self-check.js';
import { problemFrom } from '../../errors.js';
import { throwIfAborted } from '../../event-loop.js';
import { WorksheetReader } from '../../formats/xlsx/worksheet.js';
import { SheetChecksum } from './checksum.js';
import type { Package } from './package.js';

/**
 * Reads the edited workbook anew. Each cell, formula and hyperlink must hold the text that the second pass has judged,
 * or else what it held before.
 */
export async function requireSameContent(edited: Package, expected: readonly SheetChecksum[]): Promise<void> {
  const found = await checksumsOf(edited).catch((error: unknown) => {
    throwIfAborted(edited.signal);
    const { code, message } = problemFrom(error);
    throw code === 'syntax' ? selfCheckFailure(message.replace(/;[^;]*$/, ''), {}) : error;
  });
  if (found.join() === expected.map(({ sum }) => sum).join()) return;
  throw selfCheckFailure('its cells do not hold what they should', {});
}

async function checksumsOf(workbook: Package): Promise<number[]> {
  const outline = await workbook.outline();
  if (!outline) return [];
  const strings = await workbook.sharedStrings(outline);
  const sums: number[] = [];
  for (const { part } of outline.sheets) {
    const checksum = new SheetChecksum();
    const relationships = await workbook.relationshipsOf(part.name);
    const reader = new WorksheetReader(strings, {
      row: (row) => checksum.addRow(row),
      hyperlink: (hyperlink) => checksum.addHyperlink(hyperlink, relationships.get(hyperlink.id)?.target),
    });
    await workbook.read(part, reader);
    sums.push(checksum.sum);
  }
  return sums;
}
