import { COLON, HYPHEN, PLUS } from '../kernel/ascii.js';
import { rememberLast } from '../remember.js';
import { DAY, HOUR, MINUTE } from './calendar.js';
import { Cursor, vocabulary } from './cursor.js';

const LETTER_Z = 0x7a;
const UTC = vocabulary([[1, 'utc gmt']]);

/** About six days. Since 1970 no zone has changed its clocks twice in so short a time. */
const SPAN = 2 ** 19;
/** From just before 1970 to just after 2106. */
const SPANS = 2 ** 32 / SPAN + 128;
const UNKNOWN = 2 ** 30;

/** A time zone, as the seconds that its clocks are ahead of UTC at a given Unix time. */
export type Zone = (time: number) => number;

/** Seconds east of UTC in `Z`, `UTC`, `+08:00`, `-0500` or `GMT+8`; or NaN. */
export function readOffset(cursor: Cursor): number {
  if (cursor.take(LETTER_Z)) return 0;
  const isNamed = cursor.word(UTC) !== 0;
  const isEast = cursor.take(PLUS);
  if (!isEast && !cursor.take(HYPHEN)) return isNamed ? 0 : Number.NaN;
  let hours = cursor.digits(4);
  let minutes = 0;
  if (cursor.digitCount === 0) return Number.NaN;
  if (cursor.digitCount > 2) {
    minutes = hours % 100;
    hours = (hours - minutes) / 100;
  } else if (cursor.take(COLON)) {
    minutes = cursor.digits(2);
    if (cursor.digitCount !== 2) return Number.NaN;
  }
  const offset = hours > 14 || minutes > 59 ? Number.NaN : hours * HOUR + minutes * MINUTE;
  return isEast ? offset : 0 - offset;
}

function parseOffset(text: string): number | undefined {
  const cursor = new Cursor();
  const bytes = Buffer.from(text);
  cursor.open(bytes, 0, bytes.length);
  const offset = readOffset(cursor);
  return cursor.isFinished() && !Number.isNaN(offset) ? offset : undefined;
}

/** The zone for an offset or an IANA name, or nothing if there is none. */
export const parseZone: (name: string) => Zone | undefined = rememberLast((name) => {
  const fixed = parseOffset(name);
  if (fixed !== undefined) return () => fixed;
  // Intl takes CST for Chicago and IST for Kolkata, where users may mean China or Israel.
  if (!name.includes('/')) return undefined;
  try {
    const format = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' });
    return cachedBySpan((time) => parseOffset(/GMT.{0,6}/.exec(format.format(time * 1000))?.[0] ?? '') ?? 0);
  } catch {
    return undefined;
  }
});

/** Intl takes microseconds, so it is asked only at the ends of a span, and to find a change within one. */
function cachedBySpan(lookUp: Zone): Zone {
  const offsetAtStart = new Int32Array(SPANS + 1).fill(UNKNOWN);
  const secondsToChange = new Int32Array(SPANS);

  const learn = (span: number): void => {
    const start = (span - 1) * SPAN;
    if (offsetAtStart[span] === UNKNOWN) offsetAtStart[span] = lookUp(start);
    if (offsetAtStart[span + 1] === UNKNOWN) offsetAtStart[span + 1] = lookUp(start + SPAN);
    let change = SPAN;
    if (offsetAtStart[span] !== offsetAtStart[span + 1]) {
      for (let step = SPAN / 2; step >= 1; step /= 2) {
        if (lookUp(start + change - step) !== offsetAtStart[span]) change -= step;
      }
    }
    secondsToChange[span] = change;
  };

  return (time) => {
    const span = Math.floor(time / SPAN) + 1;
    if (span < 0 || span >= SPANS) return lookUp(time);
    if (secondsToChange[span] === 0) learn(span);
    return offsetAtStart[time - (span - 1) * SPAN < secondsToChange[span]! ? span : span + 1]!;
  };
}

/** The Unix time at which the zone's clocks show `wallTime`; or NaN if, as they change, they skip or repeat it. */
export function instantOf(wallTime: number, zone: Zone): number {
  const before = zone(wallTime - DAY);
  const after = zone(wallTime + DAY);
  if (before === after) return wallTime - before;
  const fitsBefore = zone(wallTime - before) === before;
  const fitsAfter = zone(wallTime - after) === after;
  return fitsBefore === fitsAfter ? Number.NaN : wallTime - (fitsBefore ? before : after);
}
