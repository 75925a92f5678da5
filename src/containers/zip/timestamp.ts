/**
 * An entry's date as the archive holds it. A `Date` cannot carry it over: the DOS fields are the wall clock of
 * whoever made the archive, and may name an hour that does not exist in our time zone.
 */
export interface Timestamp {
  readonly dosDate: number;
  readonly dosTime: number;
  readonly unixSeconds: number | undefined;
}

export interface WallClock {
  readonly year: number;
  /** Counted from 0, as `Date` does. */
  readonly month: number;
  readonly day: number;
  readonly hours: number;
  readonly minutes: number;
  readonly seconds: number;
}

export function dosYear(dosDate: number): number {
  return 1980 + (dosDate >> 9);
}

export function wallClockOf({ dosDate, dosTime }: Timestamp): WallClock {
  return {
    year: dosYear(dosDate),
    month: ((dosDate >> 5) & 0x0f) - 1,
    day: dosDate & 0x1f,
    hours: dosTime >> 11,
    minutes: (dosTime >> 5) & 0x3f,
    seconds: (dosTime & 0x1f) * 2,
  };
}

/** Like unzip, takes the DOS fields as local time when there is nothing better. */
export function dateOf(timestamp: Timestamp): Date {
  if (timestamp.unixSeconds !== undefined) return new Date(timestamp.unixSeconds * 1000);
  const { year, month, day, hours, minutes, seconds } = wallClockOf(timestamp);
  return new Date(year, month, day, hours, minutes, seconds);
}
