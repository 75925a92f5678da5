// Which workbooks are read, and what to do about the others.

import { LinksealError } from '../errors.js';

const SAVE_AS_XLSX = 'open it, save it as .xlsx or CSV, and sign that';
const ENCRYPTED = 'remove the password (in Excel: File > Info > Protect Workbook), and sign that';

export function isXlsxName(name: string): boolean {
  return /\.xls[xm]$/i.test(name);
}

export function isOtherWorkbookName(name: string): boolean {
  return /\.(xlsb?|ods|numbers|et)$/i.test(name);
}

/** Excel's old format and its encrypted files are both OLE compound files. */
export function compoundFileError(name: string): LinksealError {
  const message = isXlsxName(name)
    ? `the workbook is encrypted, or an old .xls under a new name; ${ENCRYPTED}, or save it as .xlsx`
    : `this is an old .xls workbook, or an encrypted one, which linkseal does not read; save it as .xlsx or CSV, with no password`;
  return new LinksealError('unknown-format', message);
}

/** For a zip that was opened as a workbook, with the names of its entries. */
export function noXlsxError(names: readonly string[]): LinksealError {
  const isWorkbook = names.some((name) => /^(xl\/|mimetype$|Index\/Document\.iwa$)/.test(name));
  const message = isWorkbook
    ? `linkseal reads no workbook of this kind; ${SAVE_AS_XLSX}`
    : 'this is a zip archive, and no workbook; give it as a file whose name ends in .zip';
  return new LinksealError('unknown-format', message);
}
