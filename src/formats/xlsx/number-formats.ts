// Only a number's format tells that it is a date or a time (ECMA-376 part 1, 18.8.30).

import { DAY } from '../../time/calendar.js';
import { grammarOf, PartReader, requireFewItems } from './part-reader.js';

/** `unit` is what the format shows after a plain number, as in `0 "days"`. */
type Meaning = 'date' | 'time' | { readonly unit: string };

const GRAMMAR = grammarOf('styleSheet', { styleSheet: ['numFmts', 'cellXfs'], numFmts: ['numFmt'], cellXfs: ['xf'] });
const PLAIN: Meaning = { unit: '' };
/** With those of East Asia and Thailand. */
const BUILT_IN_TIMES = /^(1[89]|2[01]|3[2-5]|4[5-7]|5[56]|7[5689]|80)$/;
const BUILT_IN_DATES = /^(1[4-7]|2[27-9]|3[016]|5[0-8]|7[1-47]|81)$/;
const LONGEST_CODE = 255;
/** The day counts of 1 January 1970. */
const UNIX_EPOCH = { from1900: 25_569, from1904: 24_107 };
/** The end of 9999. A spreadsheet shows no date for a larger number. */
const LAST_DAY = 2_958_465;
/** Over 50 years: a date that shows only its time of day, and no duration. */
const LONGEST_DURATION = 20_000;

export class NumberFormats extends PartReader {
  private readonly custom = new Map<string, Meaning>();
  private readonly byStyle: Meaning[] = [];

  constructor(private readonly countsFrom1904: boolean) {
    super(GRAMMAR);
  }

  protected open(role: string): void {
    if (role !== 'numFmt' && role !== 'xf') return;
    const id = this.attribute('numFmtId') ?? '0';
    if (role === 'numFmt') this.custom.set(id, meaningOf(this.attribute('formatCode') ?? ''));
    else this.byStyle.push(this.custom.get(id) ?? builtInMeaning(id));
    requireFewItems(this.custom.size + this.byStyle.length);
  }

  /** A number as a CSV would hold it: a date with no zone, a duration as a clock, or its digits. */
  textOf(stored: string, style: number): string {
    const value = Number(stored);
    if (stored.trim() === '' || !Number.isFinite(value)) return stored;
    const meaning = this.byStyle[style] ?? PLAIN;
    // Spreadsheets keep 15 digits, and store 0.1 as 0.10000000000000001.
    if (typeof meaning === 'object')
      return Number(Number.isInteger(value) ? value : value.toPrecision(15)) + meaning.unit;
    if (value < 0 || value > LAST_DAY) return String(value);
    const seconds = Math.round(value * DAY);
    if (meaning === 'time' && value < LONGEST_DURATION) return clockOf(seconds);
    const epoch = this.countsFrom1904 ? UNIX_EPOCH.from1904 : UNIX_EPOCH.from1900;
    return new Date((seconds - epoch * DAY) * 1000).toISOString().slice(0, -'.000Z'.length);
  }
}

function clockOf(seconds: number): string {
  const two = (count: number): string => String(Math.floor(count) % 60).padStart(2, '0');
  return `${Math.floor(seconds / 3600)}:${two(seconds / 60)}:${two(seconds)}`;
}

function builtInMeaning(id: string): Meaning {
  return BUILT_IN_TIMES.test(id) ? 'time' : BUILT_IN_DATES.test(id) ? 'date' : PLAIN;
}

function meaningOf(code: string): Meaning {
  let unit = '';
  const symbols = code
    .slice(0, LONGEST_CODE)
    .replace(/"([^"]*)"|\\(.)|[_*].|\[(?![hms]+\])[^\]]*\]|;.*|general|G\/\P{ASCII}+|e[+-]/giu, (_, text, letter) => {
      unit += text ?? letter ?? '';
      return '';
    });
  if (/[yde]/i.test(symbols)) return 'date';
  if (/[hs]|\[m/i.test(symbols)) return 'time';
  if (/m/i.test(symbols)) return 'date';
  unit += symbols.replace(/\P{L}/gu, '');
  return /\p{L}/u.test(unit) ? { unit } : PLAIN;
}
