import { LinksealError, quote } from '../../errors.js';
import { ENCODING_REMEDY, isGarbled } from '../../text/charset.js';
import type { CatalogSettings } from '../scanner.js';
import { comparable, isLinkHeading, isUrl, knownHeadings } from './headings.js';

export interface HeadRow {
  readonly line: number;
  readonly cells: readonly string[];
}

export const NO_COLUMN = -1;

/** What a catalog's columns mean. */
export interface Layout {
  /** No cells and line 0 if there is no header. */
  readonly header: HeadRow;
  /** For each column, whether its cells are links even if they are relative. */
  readonly isLinkColumn: readonly boolean[];
  /** Whether a URL in any other column is a link too. */
  readonly findsUrls: boolean;
  readonly ttlColumn: number;
  readonly expiresColumn: number;
}

const NO_HEADER: HeadRow = { line: 0, cells: [] };
const MOST_LISTED = 20;

/** Works out the layout from the first rows that are not blank. */
export function readLayout(rows: readonly HeadRow[], settings: CatalogSettings): Layout {
  const header = findHeader(rows, settings);
  const findsUrls = settings.columns.length === 0;
  const isLinkColumn = header.cells.map((cell) => findsUrls && isLinkHeading(cell));
  const width = rows.reduce((widest, { cells }) => Math.max(widest, cells.length), 0);
  const named = (option: string, name: string): number[] => {
    const columns = columnsNamed(header, name, width);
    if (columns.length > 0) return columns;
    const message = `${option} ${quote(name)} names no column; ${describeColumns(header)}`;
    throw new LinksealError('no-links', message, { line: header.line || 1 });
  };
  const single = (option: string, name: string | undefined, usual: string): number => {
    const columns = name === undefined ? columnsNamed(header, usual, width) : named(option, name);
    if (columns.length <= 1) return columns[0] ?? NO_COLUMN;
    const message = `several columns are headed ${quote(name ?? usual)}; give one's number with ${option}`;
    throw new LinksealError('syntax', message, { line: header.line });
  };

  for (const name of settings.columns) for (const column of named('--column', name)) isLinkColumn[column] = true;
  return {
    header,
    isLinkColumn: Array.from(isLinkColumn, Boolean),
    findsUrls,
    ttlColumn: single('--ttl-column', settings.ttlColumn, 'ttl'),
    expiresColumn: single('--expires-column', settings.expiresColumn, 'expires'),
  };
}

function columnsNamed({ cells }: HeadRow, name: string, width: number): number[] {
  if (/^\d+$/.test(name) && Number(name) >= 1 && Number(name) <= width) return [Number(name) - 1];
  const wanted = comparable(name);
  return cells.flatMap((cell, index) => (comparable(cell) === wanted ? [index] : []));
}

/** The row with the most known headings, since titles may stand above it; else the last row before the links. */
function findHeader(rows: readonly HeadRow[], settings: CatalogSettings): HeadRow {
  const isHeading = knownHeadings(settings);
  let best = { row: NO_HEADER, known: 0, filled: 0 };
  for (const row of rows) {
    // A title can end in "link" too, but fills one cell. Data can say "link", but has a link beside it.
    if (row.cells.some(isUrl) || (best.filled > 1 && row.cells.some(looksLikeFile))) continue;
    const known = row.cells.filter(isHeading).length;
    const filled = row.cells.filter((cell) => cell !== '').length;
    const isBetter = known > best.known || (known === best.known && best.filled === 1);
    if (known > 0 && isBetter && !(known === best.known && row.cells[0] === best.row.cells[0])) {
      best = { row, known, filled };
    }
  }
  if (best.known > 0) return best.row;

  const numbered = settings.columns.map((name) => Number(name) - 1);
  const firstData = rows.findIndex(
    ({ cells }) => cells.some(isUrl) || numbered.some((at) => looksLikeFile(cells[at] ?? '')),
  );
  return rows[firstData < 0 ? 0 : firstData - 1] ?? NO_HEADER;
}

export function looksLikeFile(cell: string): boolean {
  return /\/|\.\w{2,4}($|\?)/.test(cell);
}

export function describeColumns({ cells }: HeadRow): string {
  if (cells.length === 0) return 'it has no header';
  const listed = cells.slice(0, MOST_LISTED).map(quote).join(', ');
  const columns = `its columns are ${listed}${cells.length > MOST_LISTED ? ' and more' : ''}`;
  return cells.some(isGarbled) ? `${columns}; the header's encoding is in doubt, so ${ENCODING_REMEDY}` : columns;
}
