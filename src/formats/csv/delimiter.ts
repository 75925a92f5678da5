import type * as CsvParse from 'csv-parse/sync';
import { LinksealError, quote } from '../../errors.js';
import { lazyPackage } from '../../lazy.js';
import { DELIMITERS } from '../names.js';
import type { CatalogSettings } from '../scanner.js';
import { isUrl, knownHeadings } from './headings.js';

const csvParse = lazyPackage<typeof CsvParse>('csv-parse/sync');
/** In the order that breaks ties. */
const USUAL_DELIMITERS = [',', '\t', ';', '|'];

export const SEPARATOR_LINE = /^\ufeff?"?sep=(.)"?(?=[\r\n]|$)/i;

/** The delimiter that an option or Excel's `sep=` line names, or else the one that makes the best table of `sample`. */
export function chooseDelimiter(sample: string, settings: CatalogSettings): string {
  const stated = settings.delimiter ?? SEPARATOR_LINE.exec(sample)?.[1];
  if (stated !== undefined && DELIMITERS.includes(stated)) return stated;
  if (stated !== undefined) {
    throw new LinksealError('unsupported', `cells cannot be parted by ${quote(stated)}; save the file with commas`, {
      line: 1,
    });
  }
  // A comma is always in the running: a single column is a table too.
  const candidates = USUAL_DELIMITERS.filter((delimiter) => delimiter === ',' || sample.includes(delimiter));
  if (candidates.length === 1) return ',';
  const isHeading = knownHeadings(settings);
  const ranked = candidates.map((delimiter) => ({ delimiter, merits: meritsOf(rowsOf(sample, delimiter), isHeading) }));
  ranked.sort((a, b) => b.merits.map((merit, index) => merit - a.merits[index]!).find((lead) => lead !== 0) ?? 0);
  return ranked[0]!.delimiter;
}

function rowsOf(sample: string, delimiter: string): string[][] {
  const rows = csvParse().parse(sample, {
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    bom: true,
    relax_quotes: true,
    relax_column_count: true,
    skip_records_with_error: true,
  });
  const bare = (cell: string): string => cell.trim().replace(/^"|"$/g, '');
  return rows.map((row) => row.map(bare)).filter((row) => row.some((cell) => cell !== ''));
}

/** What speaks for this reading, weightiest first: a known header, whole URLs, even rows, more columns. */
function meritsOf(rows: readonly string[][], isHeading: (cell: string) => boolean): number[] {
  // A heading with a delimiter in it is a row that was not parted.
  const isHeader = (row: string[]): boolean => row.some((cell) => isHeading(cell) && !/[,;\t|]/.test(cell));
  const hasUrl = (row: string[]): boolean => row.some(isUrl);
  const header = rows.findIndex(isHeader);
  const table = rows.slice(Math.max(header >= 0 ? header : rows.findIndex(hasUrl), 0));
  const width = table[0]?.length ?? 0;
  const evenness = table.filter((row) => row.length === width).length / Math.max(table.length, 1);
  // Any delimiter that the file lacks makes one even column, which says little without a header.
  const isTable = header >= 0 || (width > 1 && evenness > 0.5);
  return [Number(header >= 0), Number(rows.some(hasUrl)), Number(isTable), evenness, width];
}
