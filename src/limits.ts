import { LinksealError, type Place } from './errors.js';
import { LONGEST_CELL, MOST_CELLS } from './kernel/csv-layout.js';
import { LONGEST_JSON_TOKEN, MOST_JSON_DEPTH } from './kernel/json-layout.js';
import { LONGEST_LINK } from './kernel/layout.js';

const KIB = 1024;
const MIB = 1024 * KIB;

/** Bounds that keep time and memory small on any input. docs/errors.md lists them for users. */
export const LIMITS = {
  'line length': 16 * MIB,
  'cell length': LONGEST_CELL,
  'cells in a row': MOST_CELLS,
  'link length': LONGEST_LINK,
  'base length': 2 * KIB,
  'variable expansion': 64 * KIB,
  'XML depth': 256,
  'XML token length': 2 * MIB,
  'JSON depth': MOST_JSON_DEPTH,
  'JSON string length': LONGEST_JSON_TOKEN,
  'JSON look-ahead': MIB,
  'DASH manifest size': 32 * MIB,
  'template segments': 150_000,
  'archive entries': 1_000_000,
  'archive expansion': 200,
  'workbook expansion': 200,
  'workbook string length': 128 * KIB,
  'workbook items': 5_000_000,
  'workbook part size': 4096 * MIB - 1,
  'shared strings size': 512 * MIB,
  'gzip expansion': 200,
} as const;

export type LimitName = keyof typeof LIMITS;

export function limitExceeded(name: LimitName, remedy: string, place?: Place): LinksealError {
  const limit = LIMITS[name].toLocaleString('en-US');
  return new LinksealError('limit', `the ${name} limit (${limit}) is exceeded; ${remedy}`, place);
}
