import { numberAt } from '../kernel/numbers.js';
import type { TimeFormatName } from './table.js';

/** How a token spells its time. */
export interface TimeFormat {
  /** The seconds between one time that it can spell and the next. */
  readonly step: number;
  write(time: number): string;
  /** The Unix time in [from, to), or -1. */
  read(from: number, to: number): number;
}

const BEIJING_OFFSET = 8 * 3600;
/** Anything later is not a count of seconds. */
const LATEST_READABLE = 9_999_999_999;

function counter(radix: 10 | 16, spell: (digits: string) => string): TimeFormat {
  return {
    step: 1,
    write: (time) => spell(time.toString(radix).padStart(8, '0')),
    read(from: number, to: number): number {
      const time = numberAt(from, to, radix);
      return time > LATEST_READABLE ? -1 : time;
    },
  };
}

function writeMinutes(time: number): string {
  return new Date((time + BEIJING_OFFSET) * 1000).toISOString().replace(/\D/g, '').slice(0, 12);
}

export function parseMinutes(digits: string): number {
  const time = Date.parse(digits.replace(/^(....)(..)(..)(..)(..)$/, '$1-$2-$3T$4:$5Z')) / 1000 - BEIJING_OFFSET;
  return time >= 0 && time <= LATEST_READABLE && writeMinutes(time) === digits ? time : -1;
}

const MOST_CACHED = 4096;
const minutesRead = new Map<number, number>();

/** `YYYYMMDDHHmm` in UTC+8, whatever the machine's zone. */
const minutes: TimeFormat = {
  step: 60,
  write: writeMinutes,
  read(from: number, to: number): number {
    const digits = to - from === 12 ? numberAt(from, to, 10) : -1;
    if (digits < 0) return -1;
    let time = minutesRead.get(digits);
    if (time === undefined) {
      if (minutesRead.size === MOST_CACHED) minutesRead.clear();
      time = parseMinutes(String(digits));
      minutesRead.set(digits, time);
    }
    return time;
  },
};

export const TIME_FORMATS: Readonly<Record<TimeFormatName, TimeFormat>> = {
  dec: counter(10, (digits) => digits),
  hex: counter(16, (digits) => digits),
  HEX: counter(16, (digits) => digits.toUpperCase()),
  minutes,
};
