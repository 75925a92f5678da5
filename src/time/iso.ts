// The fixed layout 2027-03-05T16:00:00Z, which reports write and most databases export.

import { COLON, DOT, HYPHEN, isDigit, PLUS, SPACE, ZERO } from '../kernel/ascii.js';
import { DAY, daysBefore, HOUR, isDate, MINUTE } from './calendar.js';

const LETTER_T = 0x54;
const LETTER_Z = 0x5a;
/** A dot and nanoseconds. */
const LONGEST_FRACTION = 10;
/** Without the `Z`. */
export const ISO_LENGTH = 19;

export function isoTime(time: number): string {
  return new Date(time * 1000).toISOString().replace('.000', '');
}

/** Writes the 20 bytes of `isoTime` for a whole second from 1970 to 9999, and gives the place after them. */
export function putIsoTime(bytes: Uint8Array, at: number, time: number): number {
  const days = Math.floor(time / DAY) | 0;
  const seconds = (time - days * DAY) | 0;
  // Each estimate is right or one too high.
  let year = (1970 + (days + 2) / 365.2425) | 0;
  if (daysBefore(year, 1) > days) year--;
  let month = (((days - daysBefore(year, 1)) / 31) | 0) + 2;
  if (daysBefore(year, month) > days) month--;

  const century = (year / 100) | 0;
  putField(bytes, at, century, ZERO);
  putField(bytes, at + 2, year - century * 100, HYPHEN);
  putField(bytes, at + 5, month, HYPHEN);
  putField(bytes, at + 8, days - daysBefore(year, month) + 1, LETTER_T);
  putField(bytes, at + 11, (seconds / HOUR) | 0, COLON);
  putField(bytes, at + 14, ((seconds / MINUTE) | 0) % 60, COLON);
  putField(bytes, at + 17, seconds % 60, LETTER_Z);
  return at + 20;
}

/** Two digits and the byte after them. */
function putField(bytes: Uint8Array, at: number, value: number, after: number): void {
  const tens = (value / 10) | 0;
  bytes[at] = ZERO + tens;
  bytes[at + 1] = ZERO + value - tens * 10;
  bytes[at + 2] = after;
}

/** The seconds since 1970 that the ISO_LENGTH bytes at `at` spell, with `T` or a space in the middle; or -1. */
export function isoWallTimeAt(bytes: Uint8Array, at: number): number {
  if (bytes[at + 4] !== HYPHEN || bytes[at + 7] !== HYPHEN || bytes[at + 13] !== COLON || bytes[at + 16] !== COLON)
    return -1;
  if (bytes[at + 10] !== LETTER_T && bytes[at + 10] !== SPACE) return -1;
  const year = fieldAt(bytes, at) * 100 + fieldAt(bytes, at + 2);
  const month = fieldAt(bytes, at + 5);
  const day = fieldAt(bytes, at + 8);
  const hour = fieldAt(bytes, at + 11);
  const minute = fieldAt(bytes, at + 14);
  const second = fieldAt(bytes, at + 17);
  if (year < 1970 || year > 9999 || !isDate(year, month, day) || hour > 23 || minute > 59 || second > 59) return -1;
  return (daysBefore(year, month) + day - 1) * DAY + hour * HOUR + minute * MINUTE + second;
}

/** Past the fraction of a second at `from`, if one stands there. */
export function afterFraction(bytes: Uint8Array, from: number, to: number): number {
  if (from === to || bytes[from] !== DOT) return from;
  let at = from + 1;
  while (at < to && at - from < LONGEST_FRACTION && isDigit(bytes[at]!)) at++;
  return at;
}

/** The seconds east of UTC, if [from, to) is `Z`, or like `+08` or `-05:00`; else NaN. */
export function isoOffsetAt(bytes: Uint8Array, from: number, to: number): number {
  const sign = bytes[from];
  if (to - from === 1) return sign === LETTER_Z ? 0 : Number.NaN;
  const hasMinutes = to - from === 6 && bytes[from + 3] === COLON;
  if ((sign !== PLUS && sign !== HYPHEN) || !(hasMinutes || to - from === 3)) return Number.NaN;
  const hours = fieldAt(bytes, from + 1);
  const minutes = hasMinutes ? fieldAt(bytes, from + 4) : 0;
  if (hours > 14 || minutes > 59) return Number.NaN;
  return sign === PLUS ? hours * HOUR + minutes * MINUTE : 0 - hours * HOUR - minutes * MINUTE;
}

/** Two digits, or a number too large for any field. */
function fieldAt(bytes: Uint8Array, at: number): number {
  const tens = bytes[at]!;
  const units = bytes[at + 1]!;
  return isDigit(tens) && isDigit(units) ? (tens - ZERO) * 10 + units - ZERO : 10_000;
}
