import { HEX_VALUES } from './ascii.js';
import { bytes } from './memory.js';

/** The whole number that [from, to) spells in base 10 or 16, or -1 if it spells none. */
export function numberAt(from: number, to: number, radix: 10 | 16): number {
  if (from >= to) return -1;
  let value = 0;
  for (let at = from; at < to; at++) {
    const digit = HEX_VALUES[bytes[at]!]!;
    if (digit < 0 || digit >= radix) return -1;
    value = value * radix + digit;
  }
  return value;
}
