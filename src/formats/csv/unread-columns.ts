// Columns that are not read, though their heading or their cells suggest that the user expects them to be.

import { quote } from '../../errors.js';
import { ENCODING_REMEDY, isGarbled } from '../../text/charset.js';
import type { Warning } from '../../warnings.js';
import { lifetimeKindOf } from '../lifetime-names.js';
import { isMediaName, pathOf } from '../media-names.js';
import type { CatalogSettings, ScanContext } from '../scanner.js';
import { isUrl } from './headings.js';
import { type HeadRow, type Layout, looksLikeFile } from './layout.js';

/** Under these, even a bare file name is likely to be fetched. */
const MEDIA_HEADING =
  /poster|thumb|cover|image|logo|trailer|subtitle|caption|^(src|path|file|video|audio)$|封面|海报|字幕/i;
const LABEL_HEADING = /name|title$(?<!subtitle)|original|source|local|master|description|note|comment|名|标题|备注/i;
const MOST_WARNINGS = 20;

type ColumnWarning = Warning & { readonly column: number };

/** `rows` are a table's first rows, with its header. */
export function unreadColumnWarnings(
  layout: Layout,
  rows: readonly HeadRow[],
  { catalog, purpose }: Pick<ScanContext, 'catalog' | 'purpose'>,
): ColumnWarning[] {
  const { header, isLinkColumn, ttlColumn, expiresColumn, findsUrls } = layout;
  const data = rows.filter(({ line }) => line > header.line);
  const warnings: ColumnWarning[] = [];
  for (const [column, heading] of header.cells.entries()) {
    if (isLinkColumn[column] || column === ttlColumn || column === expiresColumn) continue;
    const cells = data.map((row) => row.cells[column] ?? '');
    const warning =
      (purpose === 'sign' && unusedLifetime(heading, cells, catalog)) ||
      (findsUrls && unreadableHeading(heading, column, cells)) ||
      (findsUrls && purpose !== 'strip' && missedLinks(heading, column, data));
    if (warning && warnings.push({ ...warning, line: header.line, column }) === MOST_WARNINGS) break;
  }
  return warnings;
}

function unusedLifetime(heading: string, cells: readonly string[], settings: CatalogSettings): Warning | undefined {
  const kind = lifetimeKindOf(heading, cells);
  // Whoever names a column has chosen among them.
  if (!kind || (kind === 'ttl' ? settings.ttlColumn : settings.expiresColumn) !== undefined) return undefined;
  const cause = `the column ${quote(heading)} looks like ${kind === 'ttl' ? 'a TTL' : 'an expiry'}, and is not read`;
  return { code: 'unused-column', message: `${cause}; to use it, give --${kind}-column ${quote(heading)}` };
}

function unreadableHeading(heading: string, column: number, cells: readonly string[]): Warning | undefined {
  if (!isGarbled(heading) || !cells.some((cell) => looksLikeFile(cell) && !isUrl(cell))) return undefined;
  const cause = `the heading of column ${column + 1} cannot be read, so relative links under it are left as they are`;
  return { code: 'unreadable-heading', message: `${cause}; ${ENCODING_REMEDY}` };
}

function missedLinks(heading: string, column: number, data: readonly HeadRow[]): Warning | undefined {
  const isMissed = ({ cells }: HeadRow): boolean =>
    looksLikeRelativeLink(heading, cells[column] ?? '') && !repeatsLink(cells[column]!, cells.toSpliced(column, 1));
  if (!data.some(isMissed)) return undefined;
  const cause = `the column ${quote(heading)} seems to hold relative links, which are left as they are`;
  return { code: 'missed-link', message: `${cause}; name every column of links with --column` };
}

export function looksLikeRelativeLink(heading: string, cell: string): boolean {
  const path = pathOf(cell);
  if (!isMediaName(path) || /[:\\]/.test(path) || LABEL_HEADING.test(heading)) return false;
  return /^\S*\//.test(path) || MEDIA_HEADING.test(heading);
}

/** A storage key or a file name that repeats the end of the row's link is no second link. */
export function repeatsLink(cell: string, others: readonly string[]): boolean {
  const path = pathOf(cell);
  const name = path.slice(path.lastIndexOf('/') + 1);
  const spellings = [name, encodeURI(Buffer.from(name).toString())];
  return others.some((other) => spellings.some((end) => pathOf(other).endsWith(end)));
}
