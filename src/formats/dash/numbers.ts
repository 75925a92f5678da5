import { LinksealError, quote } from '../../errors.js';
import { isDigit, ZERO } from '../../kernel/ascii.js';
import { bytes } from '../../kernel/memory.js';
import type { AttributeList } from '../xml/attributes.js';
import { expandReferences } from '../xml/escaping.js';
import type { Attribute } from '../xml/tags.js';
import { unpadded } from '../xml/whitespace.js';

/** Durations are whole attoseconds: in floating point, rounding would add or drop a last segment. */
const FRACTION_DIGITS = 18;
export const SECOND = 10n ** BigInt(FRACTION_DIGITS);

/** A `number` holds any integer of this many digits. */
const EXACT_DIGITS = 15;
const DIGITS = '(\\d{1,20})';
const DURATION = new RegExp(
  `^P(?=.)(?:${DIGITS}Y)?(?:${DIGITS}M)?(?:${DIGITS}D)?(?:T(?:${DIGITS}H)?(?:${DIGITS}M)?(?:${DIGITS}?(?:\\.(\\d*))?S)?)?$`,
);
const DAY = 86_400n;
/** Players take a year as 365 days and a month as 30. */
const SECONDS_PER_UNIT = [365n * DAY, 30n * DAY, DAY, 3600n, 60n, 1n];

/** An integer of up to 64 bits, and no smaller than `least` if that is given. */
export function integerOf(attribute: Attribute | undefined, line: number, least?: bigint): bigint | undefined {
  if (!attribute) return undefined;
  const text = plainValue(attribute, line);
  const value = /^[+-]?\d{1,20}$/.test(text) ? BigInt(text) : undefined;
  if (value !== undefined && (least === undefined || value >= least)) return value;
  throw malformed(attribute, least === undefined ? 'a whole number' : `a whole number from ${least} up`, line);
}

/** The same for an attribute of the tag that was last read. Plain digits are read with no string between. */
export function integerIn(attributes: AttributeList, name: string, line: number, least?: 0n | 1n): bigint | undefined {
  const span = attributes.find(name);
  if (!span) return undefined;
  let value = 0;
  let at = span.start;
  for (; at < span.start + EXACT_DIGITS && isDigit(bytes[at]!); at++) value = value * 10 + (bytes[at]! - ZERO);
  return at === span.end && value > 0 ? BigInt(value) : integerOf(attributes.copyOf(name), line, least);
}

/** An `xs:duration`, in units of which `SECOND` make a second. */
export function durationOf(attribute: Attribute | undefined, line: number): bigint | undefined {
  if (!attribute) return undefined;
  const match = DURATION.exec(plainValue(attribute, line));
  if (!match) throw malformed(attribute, 'a duration such as PT1M30.5S', line);
  const seconds = SECONDS_PER_UNIT.reduce((sum, unit, index) => sum + unit * BigInt(match[index + 1] ?? 0), 0n);
  const fraction = (match.at(-1) ?? '').slice(0, FRACTION_DIGITS).padEnd(FRACTION_DIGITS, '0');
  return seconds * SECOND + BigInt(fraction);
}

/** The value of an attribute that holds a number or a keyword, where no character set is needed. */
export function plainValue({ raw }: Attribute, line: number): string {
  return unpadded(expandReferences(raw, line));
}

/** How many steps it takes to cover a distance. */
export function stepsToCover(distance: bigint, step: bigint): bigint {
  return distance > 0n ? (distance + step - 1n) / step : 0n;
}

function malformed({ name, raw }: Attribute, expected: string, line: number): LinksealError {
  return new LinksealError('syntax', `${name} is ${quote(raw)}; make it ${expected}`, { line });
}
