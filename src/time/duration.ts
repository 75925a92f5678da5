const UNITS: readonly (readonly [pattern: RegExp, seconds: number])[] = [
  [/^(s|secs?|seconds?)$/i, 1],
  // A capital M alone could mean months.
  [/^m$|^[Mm](in|IN)(s|S|utes?|UTES?)?$/, 60],
  [/^(h|hrs?|hours?)$/i, 3600],
  [/^(d|days?)$/i, 86_400],
  [/^(w|weeks?)$/i, 604_800],
];

/** No duration or date is longer, and a cell of megabytes is not worth reading once a link. */
export const LONGEST_TIME_TEXT = 100;

export const DURATION_EXAMPLES = 'write whole seconds or a duration, such as 90, 30m, 1h30m or 7d';

/** The whole seconds in `90`, `30m` or `1h30m`, or nothing if the text is no duration. */
export function parseDuration(text: string): number | undefined {
  if (text.length > LONGEST_TIME_TEXT) return undefined;
  // Spreadsheets and data frames write 60 as 60.0; 60.000 could be sixty thousand.
  if (/^\d+(\.00?)?$/.test(text)) return Number(text);
  const part = /(\d+(?:\.\d\d?)?) ?([a-z]+) ?/iy;
  let total = 0;
  do {
    const [, count, unit = ''] = part.exec(text) ?? [];
    const seconds = UNITS.find(([pattern]) => pattern.test(unit))?.[1];
    if (seconds === undefined) return undefined;
    total += (Math.round(Number(count) * 100) * seconds) / 100;
  } while (part.lastIndex < text.length);
  return Number.isInteger(total) ? total : undefined;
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
