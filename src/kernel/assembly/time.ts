// How a token spells its time.

import { ZERO } from '../ascii';
import { TimeFormat } from '../layout';
import { byteAt, find, wordAt } from './bytes';
import { hexDigit, hexValue, NOT_HEX } from './percent-encoding';

/** Anything later is not a count of seconds. */
const LATEST_READABLE: i64 = 9_999_999_999;
const BEIJING_OFFSET: i64 = 8 * 3600;
const SHORTEST_COUNT = 8;
const MINUTES_LENGTH = 12;
/** From 1 March of the year 0 to 1 January 1970. With years that start in March, a leap day comes last. */
const DAYS_TO_1970: i64 = 719_468;

/** Writes a Unix time at `target`, and returns the text's end. */
export function putTime(target: usize, time: i64, format: TimeFormat): usize {
  if (format === TimeFormat.minutes) return putDecimal(target, minutesOf(time), MINUTES_LENGTH);
  if (format === TimeFormat.dec) {
    return putDecimal(target, time, SHORTEST_COUNT + i32(time >= 100_000_000) + i32(time >= 1_000_000_000));
  }
  const end = target + SHORTEST_COUNT + usize(time >> 32 !== 0);
  for (let at = end; at > target; time >>= 4) store<u8>(--at, hexDigit(i32(time) & 15, format === TimeFormat.HEX));
  return end;
}

function putDecimal(target: usize, value: u64, length: i32): usize {
  const lastEight = target + length - 8;
  store<u64>(lastEight, spellEightDigits(value % 100_000_000), 0, 1);
  value /= 100_000_000;
  for (let at = lastEight; at > target; value /= 10) store<u8>(--at, ZERO + i32(value % 10));
  return target + length;
}

/** Splits a number into halves, quarters and digits, all parts at once. A product and a shift stand for each division. */
function spellEightDigits(value: u64): u64 {
  const halves = (value / 10_000) | ((value % 10_000) << 32);
  const hundreds = ((halves * 10_486) >> 20) & inBothHalves(0x7f);
  const quarters = hundreds | ((halves - hundreds * 100) << 16);
  const tens = ((quarters * 103) >> 10) & inBothHalves(0x000f000f);
  return tens | ((quarters - tens * 10) << 8) | inBothHalves(0x30303030);
}

function inBothHalves(word: u32): u64 {
  return (u64(word) << 32) | word;
}

/** The Unix time in [from, to), or -1. */
export function timeAt(from: usize, to: usize, format: TimeFormat): i64 {
  if (format === TimeFormat.any) format = formatByLength(to - from);
  let time: i64 = 0;
  if (format === TimeFormat.dec) time = decimalAt(from, to);
  else if (format === TimeFormat.minutes) time = to - from === MINUTES_LENGTH ? timeOfMinutes(decimalAt(from, to)) : -1;
  else time = hexAt(from, to);
  return from < to && time <= LATEST_READABLE ? time : -1;
}

function formatByLength(length: usize): TimeFormat {
  if (length === MINUTES_LENGTH) return TimeFormat.minutes;
  return length === SHORTEST_COUNT ? TimeFormat.hex : TimeFormat.dec;
}

/** The number in [from, to), or -1 if there is none or it is far too large. */
export function decimalAt(from: usize, to: usize): i64 {
  const hasEight = to - from >= 8;
  let value = hasEight ? eightDigitsAt(from) : 0;
  for (let at = hasEight ? from + 8 : from; at < to; at++) {
    const digit = u32(byteAt(at) - ZERO);
    if (digit > 9 || value >> 56 !== 0) return -1;
    value = value * 10 + digit;
  }
  return value;
}

/** Joins digits into pairs, fours and the whole, all parts at once. -1 if a byte is no digit. */
function eightDigitsAt(at: usize): i64 {
  const digits = wordAt(at) ^ inBothHalves(0x30303030);
  if (((digits | (digits + inBothHalves(0x06060606))) & inBothHalves(0xf0f0f0f0)) !== 0) return -1;
  const pairs = (digits * 10 + (digits >> 8)) & inBothHalves(0x00ff00ff);
  const fours = (pairs * 100 + (pairs >> 16)) & inBothHalves(0xffff);
  return u32(fours * 10_000 + (fours >> 32));
}

function hexAt(from: usize, to: usize): i64 {
  if (find(NOT_HEX, from, to) < to) return -1;
  const hasEight = to - from >= 8;
  let value = hasEight ? eightHexDigitsAt(from) : 0;
  for (let at = hasEight ? from + 8 : from; at < to; at++) {
    if (value >> 56 !== 0) return -1;
    value = (value << 4) | hexValue(byteAt(at));
  }
  return value;
}

/** As `hexValue` does for one, and then joined as in `eightDigitsAt`. */
function eightHexDigitsAt(at: usize): i64 {
  const digits = (wordAt(at) & inBothHalves(0x0f0f0f0f)) + 9 * ((wordAt(at) >> 6) & inBothHalves(0x01010101));
  const pairs = ((digits << 4) | (digits >> 8)) & inBothHalves(0x00ff00ff);
  const fours = ((pairs << 8) | (pairs >> 16)) & inBothHalves(0xffff);
  return u32((fours << 16) | (fours >> 32));
}

function daysBeforeYear(year: i64): i64 {
  return year * 365 + year / 4 - year / 100 + year / 400;
}

/** Months from March on have 153 days in every five. */
function daysBeforeMonth(monthsFromMarch: i64): i64 {
  return (153 * monthsFromMarch + 2) / 5;
}

/** The number that reads `YYYYMMDDHHmm` on Beijing's clocks. */
function minutesOf(time: i64): i64 {
  const minutes = (time + BEIJING_OFFSET) / 60;
  const days = minutes / 1440 + DAYS_TO_1970;
  let year = ((days + 2) * 400) / 146_097;
  if (daysBeforeYear(year) > days) year--;
  const dayOfYear = days - daysBeforeYear(year);
  const monthsFromMarch = (5 * dayOfYear + 2) / 153;
  const month = ((monthsFromMarch + 2) % 12) + 1;
  const date = ((year + i64(month <= 2)) * 100 + month) * 100 + dayOfYear - daysBeforeMonth(monthsFromMarch) + 1;
  return (date * 100 + ((minutes / 60) % 24)) * 100 + (minutes % 60);
}

/** The way back. A date that does not exist would not be spelled the same again. */
function timeOfMinutes(digits: i64): i64 {
  const month = (digits / 1_000_000) % 100;
  const year = digits / 100_000_000 - i64(month <= 2);
  const days = daysBeforeYear(year) + daysBeforeMonth((month + 9) % 12) + ((digits / 10_000) % 100) - 1 - DAYS_TO_1970;
  const time = ((days * 24 + ((digits / 100) % 100)) * 60 + (digits % 100)) * 60 - BEIJING_OFFSET;
  return time >= 0 && minutesOf(time) === digits ? time : -1;
}
