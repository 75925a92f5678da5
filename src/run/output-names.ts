// An output's name must not promise a container that the output is not.

import { LinksealError, quote } from '../errors.js';
import { formatByName } from '../formats/names.js';
import { isXlsxName } from '../formats/workbook-names.js';

const WORKBOOK = 'xls[xmb]?|ods';
const ARCHIVE = 'zip|tar|tgz|tbz2?|txz|7z|rar|bz2|xz|zst|lz4';
const CONTAINER = new RegExp(`\\.(?:(?:${WORKBOOK}|${ARCHIVE})(?:\\.gz)?|gz)$`, 'i');
const IS_WORKBOOK = new RegExp(`^\\.(?:${WORKBOOK})$`);

/** The end of a name that tells of a container, such as `.xlsx`, `.gz` or `.tar.gz`. */
function containerOf(path: string): string | undefined {
  return CONTAINER.exec(path)?.[0].toLowerCase();
}

/** For the file that one document is written to. */
export function requireFittingFileName(out: string, inputName: string): void {
  const [promised, given = ''] = [containerOf(out), containerOf(inputName)];
  // Standard input may be a workbook, which only its content tells.
  if (promised === given || (inputName === '' && isXlsxName(out))) return;
  if (IS_WORKBOOK.test(given) && (promised || formatByName(out))) {
    throw misnamed('-o', out, `a workbook is not converted; end the name in ${given}`);
  }
  if (promised === undefined || promised === '.gz') return;
  const remedy = "keep the input's extension, add .gz to it, or name a .zip";
  throw misnamed('-o', out, `the input is not converted to ${promised}; ${remedy}`);
}

/** For a folder that is yet to be made. */
export function requireFittingFolderName(out: string): void {
  if (!containerOf(out)) return;
  throw misnamed('-o', out, 'a folder, a zip or several inputs go into a folder or a .zip; for a folder, end it in /');
}

export function requireFittingReportName(report: string): void {
  if (containerOf(report)) throw misnamed('--report', report, 'the report is plain CSV; end the name in .csv');
}

function misnamed(option: string, path: string, fault: string): LinksealError {
  return new LinksealError('usage', `${option} ${quote(path)} would not be what its name says: ${fault}`);
}
