import { dateOf, type Timestamp, type WallClock, wallClockOf } from './timestamp.js';

/** yazl throws on an extended timestamp before 1970 and clamps one after this, in 2038. */
const LAST_UNIX_SECOND = 0x7fffffff;

export interface DateOptions {
  readonly mtime: Date;
  readonly forceDosTimestamp: boolean;
}

/** The options that make yazl write `timestamp` as it was read, unless `modified` has been changed since. */
export function dateOptions(modified: Date, timestamp: Timestamp | undefined): DateOptions {
  const seconds = Math.floor(modified.getTime() / 1000);
  const fitsExtended = seconds >= 0 && seconds <= LAST_UNIX_SECOND;
  if (timestamp === undefined || dateOf(timestamp).getTime() !== modified.getTime()) {
    return { mtime: modified, forceDosTimestamp: !fitsExtended };
  }
  return {
    mtime: new ForeignDate(modified, wallClockOf(timestamp)),
    forceDosTimestamp: !fitsExtended || timestamp.unixSeconds === undefined,
  };
}

/**
 * An instant that shows another time zone's clock. yazl takes a single date: the extended timestamp comes from
 * `getTime` and the DOS fields from the local getters.
 */
class ForeignDate extends Date {
  constructor(
    instant: Date,
    private readonly clock: WallClock,
  ) {
    super(instant);
  }

  override getFullYear(): number {
    return this.clock.year;
  }

  override getMonth(): number {
    return this.clock.month;
  }

  override getDate(): number {
    return this.clock.day;
  }

  override getHours(): number {
    return this.clock.hours;
  }

  override getMinutes(): number {
    return this.clock.minutes;
  }

  override getSeconds(): number {
    return this.clock.seconds;
  }

  /** Compares as neither earlier nor later, so that yazl does not clamp fields that are already in range. */
  override valueOf(): number {
    return Number.NaN;
  }
}
