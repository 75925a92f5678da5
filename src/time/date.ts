// The day in a written time. Each reader gives the days since 1970, or a fault.

import { COMMA, DOT, HYPHEN, isDigit, SLASH } from '../kernel/ascii.js';
import { daysBefore, isDate } from './calendar.js';
import { type Cursor, vocabulary } from './cursor.js';

export const DATE_ORDERS = ['dmy', 'mdy'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

/** Why a text is no time, worded to follow the quoted text. */
export interface TimeFault {
  readonly fault: string;
}

export const NOT_A_TIME: TimeFault = {
  fault: 'is not a time; write Unix seconds or ISO 8601, such as 2027-02-01T16:00:00Z',
};
const ORDER_REMEDY = 'give --date-order dmy or --date-order mdy, or write the date as YYYY-MM-DD';
const UNCLEAR_MONTH = { fault: `is ambiguous: it does not say which number is the month; ${ORDER_REMEDY}` };
const UNCLEAR_YEAR = { fault: `is ambiguous: it does not say which number is the year; ${ORDER_REMEDY}` };
const AGAINST_ORDER = {
  dmy: { fault: 'is not day, month, year, as --date-order dmy says; correct the date or the option' },
  mdy: { fault: 'is not month, day, year, as --date-order mdy says; correct the date or the option' },
};

/** No expiry lies before 2026, so a lower first number is no year. A constant, so that no reading depends on the clock. */
const EARLIEST_SHORT_YEAR = 26;

const MONTH_NAMES = 'january february march april may june july august september october november december';
/** A name may be cut anywhere after its third letter. */
const MONTHS = vocabulary(
  MONTH_NAMES.split(' ').flatMap((name, index) =>
    Array.from(name.slice(2), (_, extra) => [index + 1, name.slice(0, 3 + extra)] as const),
  ),
);
const ORDINALS = vocabulary([[1, 'st nd rd th']]);
const DAY_MARKS = vocabulary([[1, '日 号 號 .']]);
const YEAR_MARK = '年'.charCodeAt(0);
const MONTH_MARK = '月'.charCodeAt(0);

export function dayNumber(year: number, month: number, day: number): number | TimeFault {
  return year >= 1970 && isDate(year, month, day) ? daysBefore(year, month) + day - 1 : NOT_A_TIME;
}

/** Reads the rest of a date whose first number, if it starts with one, the cursor has just read. */
export function readDate(cursor: Cursor, first: number, order: DateOrder | undefined): number | TimeFault {
  const { digitCount } = cursor;
  if (digitCount === 0) return readNameFirst(cursor);
  if (digitCount === 4) return readYearFirst(cursor, first);
  if (digitCount === 2 && cursor.code === YEAR_MARK) return readYearFirst(cursor, fullYear(first));
  return digitCount <= 2 ? readYearLast(cursor, first, order) : NOT_A_TIME;
}

/** `2027-03-05`, `2027/3/5`, `2027年3月5日`, `2027-Mar-05` */
function readYearFirst(cursor: Cursor, year: number): number | TimeFault {
  if (!takeSeparator(cursor)) return NOT_A_TIME;
  const month = cursor.digits(2) || cursor.word(MONTHS);
  if (!takeSeparator(cursor)) return NOT_A_TIME;
  const day = cursor.digits(2);
  const end = cursor.at;
  cursor.skipSpaces();
  if (!cursor.word(DAY_MARKS)) cursor.at = end;
  return dayNumber(year, month, day);
}

/** `March 5th, 2027` */
function readNameFirst(cursor: Cursor): number | TimeFault {
  const month = cursor.word(MONTHS);
  takeSeparator(cursor);
  const day = cursor.digits();
  cursor.word(ORDINALS);
  if (!cursor.take(COMMA)) takeSeparator(cursor);
  cursor.skipSpaces();
  return dayNumber(readYear(cursor), month, day);
}

/** `5-Mar-27`, `05.03.2027`, `3/25/27` */
function readYearLast(cursor: Cursor, first: number, order: DateOrder | undefined): number | TimeFault {
  const firstSeparator = takeSeparator(cursor) || (cursor.word(ORDINALS) && takeSeparator(cursor));
  if (!isDigit(cursor.code)) {
    const month = cursor.word(MONTHS);
    if (!cursor.take(DOT)) cursor.take(COMMA);
    takeSeparator(cursor);
    return dayNumber(readYear(cursor), month, first);
  }
  const second = cursor.digits(2);
  const secondSeparator = takeSeparator(cursor);
  const year = readYear(cursor);
  if (!firstSeparator || !secondSeparator || year === 0) return NOT_A_TIME;

  const dayFirst = dayNumber(year, second, first);
  const monthFirst = dayNumber(year, first, second);
  if (order !== undefined) {
    const day = order === 'dmy' ? dayFirst : monthFirst;
    return day === NOT_A_TIME && dayFirst !== monthFirst ? AGAINST_ORDER[order] : day;
  }
  if (firstSeparator === DOT && secondSeparator === DOT && dayFirst !== NOT_A_TIME) return dayFirst;
  const mayBeYearFirst =
    cursor.digitCount === 2 && first >= EARLIEST_SHORT_YEAR && isDate(2000 + first, second, year % 100);
  if (mayBeYearFirst && first !== year % 100) return UNCLEAR_YEAR;
  if (dayFirst === NOT_A_TIME) return monthFirst;
  return monthFirst === NOT_A_TIME || first === second ? dayFirst : UNCLEAR_MONTH;
}

/** Steps over spaces and one separator among them. Gives the separator, or 0. */
function takeSeparator(cursor: Cursor): number {
  cursor.skipSpaces();
  const { code } = cursor;
  if (code !== HYPHEN && code !== SLASH && code !== DOT && code !== YEAR_MARK && code !== MONTH_MARK) return 0;
  cursor.skipOne();
  cursor.skipSpaces();
  return code;
}

/** A year of two digits or four, or 0. */
function readYear(cursor: Cursor): number {
  const year = cursor.digits(4);
  if (cursor.digitCount === 2) return fullYear(year);
  return cursor.digitCount === 4 ? year : 0;
}

/** `1/1/70` is how an empty date is often written, and must not give a link that lives until 2070. */
function fullYear(year: number): number {
  return year + (year < 70 ? 2000 : 1900);
}
