import { COMMA, DOT, isDigit, ZERO } from '../kernel/ascii.js';
import { DAY } from './calendar.js';
import { Cursor, putInScratch, scratch, vocabulary } from './cursor.js';
import { type DateOrder, dayNumber, NOT_A_TIME, readDate, type TimeFault } from './date.js';
import { afterFraction, ISO_LENGTH, isoOffsetAt, isoTime, isoWallTimeAt } from './iso.js';
import { readTimeOfDay } from './time-of-day.js';
import { instantOf, readOffset, type Zone } from './zone.js';

export { isoTime, putIsoTime } from './iso.js';

/** The last second that eight hex digits can spell, in 2106. */
export const LATEST_TIME = 0xffff_ffff;
const SMALLEST_MILLISECONDS = 1e11;
/** Spreadsheets count days from the end of 1899. These are their numbers for 1970, 2000 and 2106. */
const DAY_COUNT = { epoch: 25_569, least: 36_526, most: 75_279 };

const MILLISECONDS = { fault: 'looks like milliseconds; write seconds' };
const TOO_LATE = { fault: 'is after 2106, which a token cannot express; write an earlier time' };
const NO_ZONE = { fault: 'has no time zone; add one, or give --timezone (such as Asia/Shanghai or +08:00)' };
const CLOCKS_CHANGE = {
  fault: 'is skipped or repeated when the clocks change; write it with its offset, such as +02:00',
};

const WEEKDAYS = vocabulary([[1, 'mon tue wed thu fri sat sun']]);
const CLOSING_BRACKETS = vocabulary([
  [0x29, '('],
  [0x5d, '['],
]);

/** What a written time may leave unsaid. */
export interface Calendar {
  readonly zone: Zone | undefined;
  readonly dateOrder: DateOrder | undefined;
  /** Under a clock set to 1970, a small number that is still to come is Unix seconds, and no damaged date. */
  readonly now?: number;
}

export function currentTime(): number {
  return Math.floor(Date.now() / 1000);
}

const cursor = new Cursor();

/** Reads Unix seconds, or a date as people write it, from UTF-8. It never guesses a zone, or which number is the month. */
export function instantAt(bytes: Uint8Array, from: number, to: number, calendar: Calendar): number | TimeFault {
  // The commonest layout has its fields in fixed places, and needs no cursor.
  const wallTime = to - from >= ISO_LENGTH ? isoWallTimeAt(bytes, from) : -1;
  if (wallTime >= 0) {
    const end = afterFraction(bytes, from + ISO_LENGTH, to);
    if (end === to) return inZone(wallTime, calendar.zone);
    const offset = isoOffsetAt(bytes, end, to);
    if (!Number.isNaN(offset)) return inRange(wallTime - offset);
  }
  cursor.open(bytes, from, to);
  return readAnyLayout(calendar);
}

function readAnyLayout(calendar: Calendar): number | TimeFault {
  if (!isDigit(cursor.code)) skipWeekday();
  const start = cursor.at;
  const first = cursor.digits();
  const { digitCount } = cursor;
  if (digitCount === 0 || (digitCount <= 4 && !isRestOfNumber())) {
    return readRest(readDate(cursor, first, calendar.dateOrder), calendar);
  }
  if (digitCount === 8 || digitCount === 12 || digitCount === 14) {
    const time = readCompact(start, calendar);
    if (time !== NOT_A_TIME || (digitCount === 8 && first < (calendar.now ?? LATEST_TIME))) return time;
    cursor.at = start;
    cursor.digits();
  }
  return readUnixTime(first, calendar);
}

export function readInstant(written: string | number, calendar: Calendar): number | TimeFault {
  return instantAt(scratch, 0, putInScratch(String(written)), calendar);
}

function skipWeekday(): void {
  if (!cursor.word(WEEKDAYS)) return;
  cursor.skipLetters();
  cursor.take(COMMA);
  cursor.skipSpaces();
}

/** Whether nothing follows but, at most, the `.0` of a data frame. The cursor stays as it is. */
function isRestOfNumber(): boolean {
  const { at } = cursor;
  if (cursor.take(DOT) && cursor.take(ZERO)) cursor.take(ZERO);
  const isNumber = cursor.isFinished();
  cursor.at = at;
  return isNumber;
}

/** What follows the whole seconds. */
function readUnixTime(seconds: number, { now = LATEST_TIME }: Calendar): number | TimeFault {
  const isWhole = isRestOfNumber();
  if (cursor.take(DOT) || cursor.take(COMMA)) cursor.digits();
  if (!cursor.isFinished()) return NOT_A_TIME;
  if (seconds > LATEST_TIME) return seconds >= SMALLEST_MILLISECONDS ? MILLISECONDS : TOO_LATE;
  // Only a time of today's size may have a fraction: 5.3 is more likely a piece of a date.
  if (seconds >= 1e9) return seconds;
  if (isDayCount(seconds) && (!isWhole || seconds < now)) return { fault: dayCountFault(seconds) };
  return isWhole ? seconds : NOT_A_TIME;
}

/** `20270305`, with or without a time. As seconds or milliseconds, 8 or 12 such digits would lie in the 1970s. */
function readCompact(start: number, calendar: Calendar): number | TimeFault {
  cursor.at = start;
  const day = dayNumber(cursor.digits(4), cursor.digits(2), cursor.digits(2));
  if (isRestOfNumber() && cursor.take(DOT)) cursor.digits();
  return readRest(day, calendar);
}

/** The time of day and the offset that follow a date. */
function readRest(day: number | TimeFault, { zone }: Calendar): number | TimeFault {
  if (typeof day !== 'number') return day;
  const wallTime = day * DAY + readTimeOfDay(cursor);
  if (Number.isNaN(wallTime)) return NOT_A_TIME;
  if (cursor.isFinished()) return inZone(wallTime, zone);
  const offset = readOffset(cursor);
  return cursor.isFinished() || skipZoneName() ? inRange(wallTime - offset) : NOT_A_TIME;
}

function inZone(wallTime: number, zone: Zone | undefined): number | TimeFault {
  if (wallTime > LATEST_TIME + DAY) return TOO_LATE;
  if (!zone) return NO_ZONE;
  const time = instantOf(wallTime, zone);
  return Number.isNaN(time) ? CLOCKS_CHANGE : inRange(time);
}

function inRange(time: number): number | TimeFault {
  if (time > LATEST_TIME) return TOO_LATE;
  return time >= 0 ? time : NOT_A_TIME;
}

/** After the offset, JavaScript names the zone in `()` and Java in `[]`. */
function skipZoneName(): boolean {
  const closing = cursor.word(CLOSING_BRACKETS);
  return closing !== 0 && cursor.skipPast(closing) && cursor.isFinished();
}

function isDayCount(number: number): boolean {
  return number >= DAY_COUNT.least && number <= DAY_COUNT.most;
}

function dayCountFault(days: number): string {
  const date = isoTime((days - DAY_COUNT.epoch) * DAY).slice(0, 10);
  const remedy = 'format the column as a date (YYYY-MM-DD) and export it again, or write the date itself';
  return `looks like the date ${date}, which a spreadsheet turned into a day count; ${remedy}`;
}

/** Why an expiry before the present cannot be used. */
export function pastFault(expiry: number): string {
  return isDayCount(expiry) ? dayCountFault(expiry) : `is in the past (${isoTime(expiry)}); write a later time`;
}
