const DAY = 86_400;
const MOST_CACHED_DAYS = 4096;

/** A time zone, as the seconds that its clocks are ahead of UTC at a given Unix time. */
export type Zone = (time: number) => number;

/** Seconds east of UTC in `Z`, `UTC`, `+08:00`, `-0500` or `GMT+8`. */
export function parseOffset(text: string): number | undefined {
  if (/^(z|utc|gmt)$/i.test(text)) return 0;
  const [, sign, hours, minutes = '0'] = /^(?:utc|gmt)?([+-])(1[0-4]|0?\d)(?::?([0-5]\d))?$/i.exec(text) ?? [];
  return sign ? Number(`${sign}1`) * (Number(hours) * 3600 + Number(minutes) * 60) : undefined;
}

/** The zone for an offset or an IANA name, or nothing if there is none. */
export function parseZone(name: string): Zone | undefined {
  const fixed = parseOffset(name);
  if (fixed !== undefined) return () => fixed;
  // Intl takes CST for Chicago and IST for Kolkata, where users may mean China or Israel.
  if (!name.includes('/')) return undefined;
  try {
    return namedZone(new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' }));
  } catch {
    return undefined;
  }
}

function namedZone(format: Intl.DateTimeFormat): Zone {
  const lookUp: Zone = (time) => parseOffset(/GMT.{0,6}/.exec(format.format(time * 1000))?.[0] ?? '') ?? 0;
  // Intl takes microseconds, and on most days the offset does not change.
  const atMidnight = new Map<number, number>();
  const onDay = (day: number): number => {
    if (atMidnight.size === MOST_CACHED_DAYS) atMidnight.clear();
    const offset = atMidnight.get(day) ?? lookUp(day * DAY);
    atMidnight.set(day, offset);
    return offset;
  };
  return (time) => {
    const day = Math.floor(time / DAY);
    return onDay(day) === onDay(day + 1) ? onDay(day) : lookUp(time);
  };
}

/** The Unix times at which the zone's clocks show `wallTime`: none or two when the clocks change. */
export function instantsOf(wallTime: number, zone: Zone): number[] {
  const offsets = new Set([zone(wallTime - DAY), zone(wallTime + DAY)]);
  return [...offsets].map((offset) => wallTime - offset).filter((time) => time + zone(time) === wallTime);
}
