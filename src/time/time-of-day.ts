import { COLON, COMMA, DOT, isDigit } from '../kernel/ascii.js';
import { DAY, HOUR, MINUTE } from './calendar.js';
import { type Cursor, vocabulary } from './cursor.js';

const AM = 1;
const PM = 2;
const MIDDAY = 3;
const EVENING = 4;
const PERIODS = vocabulary([
  [AM, 'am a.m. 上午 早上 清晨 凌晨 午前 오전'],
  [PM, 'pm p.m. 下午 午後 오후'],
  [MIDDAY, '中午'],
  [EVENING, '晚上 傍晚'],
]);
const LETTER_T = 0x74;
const LEAD_INS = vocabulary([[1, 'at']]);
const WEEK_MARKS = vocabulary([[1, '星期 周 週']]);
const HOUR_MARKS = vocabulary([[1, '时 時 点 點 点钟 點鐘']]);
const MINUTE_MARK = '分'.charCodeAt(0);
const SECOND_MARK = '秒'.charCodeAt(0);
const HALF_HOUR = '半'.charCodeAt(0);

/** The seconds since midnight in what follows a date: 0 if no time of day does, and NaN if it cannot be read. */
export function readTimeOfDay(cursor: Cursor): number {
  let isPromised = cursor.take(LETTER_T) || cursor.take(COMMA);
  cursor.skipSpaces();
  let period = 0;
  if (!isDigit(cursor.code)) {
    if (cursor.word(LEAD_INS)) isPromised = true;
    else if (cursor.word(WEEK_MARKS)) cursor.skipOne();
    cursor.skipSpaces();
    period = readPeriod(cursor);
    if (!isDigit(cursor.code)) return isPromised || period !== 0 ? Number.NaN : 0;
  }

  const first = cursor.digits(4);
  const isCompact = cursor.digitCount > 2;
  const hour = isCompact ? Math.floor(first / 100) : first;
  const afterHour = cursor.at;
  const pastHour = isCompact ? readSeconds(cursor, first % 100, COLON) : readPastHour(cursor);
  const isHourAlone = !isCompact && cursor.at === afterHour;
  if (period === 0 && !cursor.isFinished()) period = readPeriod(cursor);
  if (isHourAlone && period === 0) return Number.NaN;
  const time = hourOfDay(hour, period) * HOUR + pastHour;
  return time <= DAY ? time : Number.NaN;
}

function readPeriod(cursor: Cursor): number {
  const period = cursor.word(PERIODS);
  if (period !== 0) cursor.skipSpaces();
  return period;
}

/** `:30`, `:30:15.5`, Oracle's `.30.15`, `时30分15秒` or `点半`, as seconds. */
function readPastHour(cursor: Cursor): number {
  const separator = cursor.code;
  if (cursor.take(COLON) || cursor.take(DOT)) return readSeconds(cursor, readTwoDigits(cursor), separator);
  if (!cursor.word(HOUR_MARKS)) return 0;
  if (cursor.take(HALF_HOUR)) return HOUR / 2;
  const minutes = cursor.digits(2);
  const seconds = cursor.take(MINUTE_MARK) ? cursor.digits(2) : 0;
  cursor.take(SECOND_MARK);
  return sumOf(minutes, seconds);
}

/** Adds the seconds, if any follow, to the minutes. A fraction of a second is dropped. */
function readSeconds(cursor: Cursor, minutes: number, separator: number): number {
  if (!cursor.take(separator) && !isDigit(cursor.code)) return sumOf(minutes, 0);
  const seconds = readTwoDigits(cursor);
  if (cursor.take(DOT) || cursor.take(COMMA)) cursor.digits();
  return sumOf(minutes, seconds);
}

function readTwoDigits(cursor: Cursor): number {
  const value = cursor.digits(2);
  return cursor.digitCount === 2 ? value : Number.NaN;
}

function sumOf(minutes: number, seconds: number): number {
  return minutes < 60 && seconds < 60 ? minutes * MINUTE + seconds : Number.NaN;
}

function hourOfDay(hour: number, period: number): number {
  if (period === 0) return hour;
  if (period === AM) return hour > 12 ? Number.NaN : hour % 12;
  // Twelve or one "in the evening" may belong to either of two dates.
  if (period === EVENING && (hour < 5 || hour === 12)) return Number.NaN;
  return hour >= (period === MIDDAY ? 11 : 12) ? hour : hour + 12;
}
