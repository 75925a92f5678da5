import { LONGEST_TIME_TEXT } from './duration.js';
import { instantsOf, parseOffset, type Zone } from './zone.js';

/** The last second that eight hex digits can spell, in 2106. */
export const LATEST_TIME = 0xffff_ffff;
const SMALLEST_MILLISECONDS = 1e11;

export function isoTime(time: number): string {
  return new Date(time * 1000).toISOString().replace('.000', '');
}

export function currentTime(): number {
  return Math.floor(Date.now() / 1000);
}

/** A Unix time, or why the text is none, worded to follow the quoted text. */
export type Reading = number | { readonly fault: string };

const NOT_A_TIME = { fault: 'is not a time; write Unix seconds or ISO 8601, such as 2027-02-01T16:00:00Z' };
const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i;
const YEAR_FIRST = /^(?<year>\d{4})[-/.年](?<month>\d\d?)[-/.月](?<day>\d\d?)日?/;
const COMPACT = /^(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)(?=T)/;
const DAY_AND_NAME = /^(?<day>\d\d?)[ -](?<month>[a-z]{3,9})\.?[ -](?<year>\d{4})/i;
const NAME_AND_DAY = /^(?<month>[a-z]{3,9})\.? (?<day>\d\d?),? (?<year>\d{4})/i;
const YEAR_LAST = /^(?<day>\d\d?)[-/.](?<month>\d\d?)[-/.](?<year>\d{4}|\d\d(?!\d))/;
const CLOCK = /^(?:(?:T|,? ?)(\d\d?):?(\d\d)(?::?(\d\d)(?:[.,]\d+)?)?(?: ?([ap])m)?)? ?(.*)$/i;

/** Reads Unix seconds, or a date as people write it. It never guesses a zone, or which number is the month. */
export function readInstant(written: string | number, zone: Zone | undefined): Reading {
  if (String(written).length > LONGEST_TIME_TEXT) return NOT_A_TIME;
  const text = String(written).trim().replace(/\s+/g, ' ').replace(WEEKDAY, '');
  const time = /^\d+(\.00?)?$/.test(text) ? Number(text) : readDate(text, zone);
  if (typeof time !== 'number') return time;
  if (time >= SMALLEST_MILLISECONDS && /^[\d.]+$/.test(text)) {
    return { fault: 'looks like milliseconds; write seconds' };
  }
  if (time > LATEST_TIME) return { fault: 'is after 2106, which a token cannot express; write an earlier time' };
  return time < 0 ? NOT_A_TIME : time;
}

function readDate(text: string, zone: Zone | undefined): Reading {
  const unmistakable =
    YEAR_FIRST.exec(text) ?? COMPACT.exec(text) ?? DAY_AND_NAME.exec(text) ?? NAME_AND_DAY.exec(text);
  const date = unmistakable ?? YEAR_LAST.exec(text);
  const clock = date && CLOCK.exec(text.slice(date[0].length));
  if (!date?.groups || !clock) return NOT_A_TIME;

  const year = Number(date.groups.year);
  let [month, day] = [monthNumber(date.groups.month!), Number(date.groups.day)];
  if (!unmistakable && (year < 100 || (day <= 12 && month <= 12 && day !== month))) {
    return { fault: 'is ambiguous: it does not say which number is the month; write the date as YYYY-MM-DD' };
  }
  if (!unmistakable && month > 12) [month, day] = [day, month];

  const [, hours = '0', minutes = '0', seconds = '0', half, offsetText = ''] = clock;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours);
  const wall = new Date(Date.UTC(year, month - 1, day, hour, Number(minutes), Number(seconds)));
  const exists =
    wall.getUTCMonth() === month - 1 && wall.getUTCDate() === day && wall.getUTCMinutes() === Number(minutes);
  if (!exists || year < 1970 || (half && Number(hours) > 12)) return NOT_A_TIME;
  return inZone(wall.getTime() / 1000, offsetText, zone);
}

function monthNumber(month: string): number {
  return /^\d/.test(month) ? Number(month) : MONTHS.findIndex((name) => name.startsWith(month.toLowerCase())) + 1;
}

function inZone(wallTime: number, offsetText: string, zone: Zone | undefined): Reading {
  if (offsetText !== '') {
    const offset = parseOffset(offsetText);
    return offset === undefined ? NOT_A_TIME : wallTime - offset;
  }
  if (!zone) return { fault: 'has no time zone; add one, or give --timezone (such as Asia/Shanghai or +08:00)' };
  const [time, twin] = instantsOf(wallTime, zone);
  if (time !== undefined && twin === undefined) return time;
  return { fault: 'is skipped or repeated when the clocks change; write it with its offset, such as +02:00' };
}
