import { COLON, COMMA, DOT, isDigit } from '../kernel/ascii.js';
import { DAY, HOUR, MINUTE } from './calendar.js';
import { CAPITAL_M, Cursor, putInScratch, scratch, vocabulary } from './cursor.js';

const LETTER_P = 0x70;
const LETTER_T = 0x74;
const WEEK = 7 * DAY;
/** Minutes, unless it is a capital, which could mean months. */
const LONE_M = -1;
/** Months and years have no fixed length, so only none of them can be read. */
const UNEVEN = -2;

const UNITS = vocabulary([
  [1, 's sec secs second seconds 秒 秒钟 秒鐘 秒間'],
  [LONE_M, 'm'],
  [MINUTE, 'min mins minute minutes 分 分钟 分鐘 分間'],
  [HOUR, 'h hr hrs hour hours 时 時 小时 小時 个小时 個小時 钟头 鐘頭 个钟头 個鐘頭 時間'],
  [DAY, 'd day days 天 日 日間'],
  [WEEK, 'w wk wks week weeks 周 週 星期 个星期 個星期 礼拜 禮拜 个礼拜 個禮拜 週間'],
]);
const JOINERS = vocabulary([[1, ', and 零 又']]);
const ISO_DATE_UNITS = vocabulary([
  [UNEVEN, 'y m'],
  [WEEK, 'w'],
  [DAY, 'd'],
]);
const ISO_TIME_UNITS = vocabulary([
  [HOUR, 'h'],
  [MINUTE, 'm'],
  [1, 's'],
]);

const cursor = new Cursor();

/** The whole seconds in `90`, `1h30m`, `7天`, `2:00:00` or `PT2H`, or -1 if the UTF-8 bytes are no duration. */
export function durationAt(bytes: Uint8Array, from: number, to: number): number {
  cursor.open(bytes, from, to);
  // The steps below count in hundredths of a second, and give NaN for what they cannot read.
  const seconds = (cursor.take(LETTER_P) ? readIsoParts() : readParts()) / 100;
  return Number.isInteger(seconds) ? seconds : -1;
}

export function parseDuration(text: string): number | undefined {
  const seconds = durationAt(scratch, 0, putInScratch(text));
  return seconds < 0 ? undefined : seconds;
}

/** A bare number, or numbers with units. A clock may end them, as in Python's `1 day, 2:00:00`. */
function readParts(): number {
  let total = 0;
  let lastUnit = 0;
  while (isDigit(cursor.code)) {
    const whole = cursor.digits();
    if (cursor.take(COLON)) return lastUnit === 0 || lastUnit >= DAY ? total + readClock(whole) : Number.NaN;
    // Spreadsheets and data frames write 60 as 60.0; 60.000 could be sixty thousand.
    const count = whole * 100 + readHundredths();
    if (cursor.isFinished()) return lastUnit === 0 ? count : Number.NaN;
    lastUnit = readUnit();
    if (lastUnit === 0) break;
    total += count * lastUnit;
    if (cursor.isFinished()) return total;
    if (!isDigit(cursor.code) && cursor.word(JOINERS)) cursor.skipSpaces();
  }
  return Number.NaN;
}

function readHundredths(): number {
  if (!cursor.take(DOT) && !cursor.take(COMMA)) return 0;
  const fraction = cursor.digits(2);
  if (cursor.digitCount === 0) return Number.NaN;
  return cursor.digitCount === 1 ? fraction * 10 : fraction;
}

function readUnit(): number {
  const isCapital = cursor.code === CAPITAL_M;
  const unit = cursor.word(UNITS);
  if (unit !== LONE_M) return unit;
  return isCapital ? 0 : MINUTE;
}

/** What follows the hours in `36:00:00`. Both fields are needed, as `2:00` could be hours or minutes. */
function readClock(hours: number): number {
  const minutes = readSexagesimal();
  const seconds = cursor.take(COLON) ? readSexagesimal() : Number.NaN;
  const fraction = cursor.take(DOT) ? cursor.digits() : 0;
  return fraction === 0 && cursor.isFinished() ? (hours * HOUR + minutes * MINUTE + seconds) * 100 : Number.NaN;
}

function readSexagesimal(): number {
  const value = cursor.digits();
  return cursor.digitCount === 2 && value < 60 ? value : Number.NaN;
}

/** What follows the `P` of ISO 8601. */
function readIsoParts(): number {
  let total = 0;
  let units = ISO_DATE_UNITS;
  do {
    if (cursor.take(LETTER_T)) units = ISO_TIME_UNITS;
    if (!isDigit(cursor.code)) return Number.NaN;
    const count = cursor.digits() * 100 + readHundredths();
    const finerFraction = cursor.digits();
    const unit = cursor.word(units);
    if (finerFraction !== 0 || unit === 0 || (unit === UNEVEN && count !== 0)) return Number.NaN;
    total += count * unit;
  } while (!cursor.isFinished());
  return total;
}

/** Why a text was refused as a duration, worded to follow the quoted text. */
export function durationFault(written: string): string {
  const text = written.slice(0, 100).normalize('NFKC').trim();
  if (/^\d+:\d\d$/.test(text)) {
    return 'is not a duration: it could be hours or minutes; write all three fields, as in 2:00:00, or a unit, as in 2h';
  }
  if (/^\d{1,3}[.,]\d{3}(?!\d)/.test(text)) {
    return 'is not a duration: its separator could mark thousands or a fraction; write 1500 or 1.5h';
  }
  if (/^P[^T]*[YM]|^[^P]*\d ?M\b/.test(text) || /\d ?(mo|y|[个個ヶか]?月|年)/i.test(text)) {
    return 'is not a duration: months and years vary in length; write days, as in 30d, or minutes, as in 30m';
  }
  return 'is not a duration; write whole seconds or a duration, such as 90, 30m, 1h30m or 7d';
}

/** Such as `1h 30m`, to the two largest units. */
export function describeDuration(seconds: number): string {
  const counts = [seconds / 86_400, (seconds / 3600) % 24, (seconds / 60) % 60, seconds % 60].map(Math.floor);
  const largest = counts.findIndex((count) => count > 0);
  if (largest < 0) return '0s';
  const parts = counts.map((count, index) => (count > 0 ? count + 'dhms'.charAt(index) : ''));
  return parts
    .slice(largest, largest + 2)
    .join(' ')
    .trim();
}
