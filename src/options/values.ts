// Readers for single option values. Each takes what a caller may really pass, and names the option when it refuses.

import { LinksealError, quote } from '../errors.js';
import { durationFault, parseDuration } from '../time/duration.js';
import { type Calendar, LATEST_TIME, readInstant } from '../time/instant.js';
import { flag } from './wording.js';

export function usage(message: string): LinksealError {
  return new LinksealError('usage', message);
}

export function badValue(name: string, value: unknown, fault: string): LinksealError {
  return usage(`${flag(name)} ${quote(String(value))} ${fault}`);
}

export function refuseUnknown(options: object, known: readonly string[], what = 'option'): void {
  if (typeof options !== 'object' || options === null) throw usage(`${what}s must be given as an object`);
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown !== undefined) throw usage(`unknown ${what} ${quote(unknown)}; the known ones are ${known.join(', ')}`);
}

export function textValue(name: string, value: unknown): string {
  if (typeof value === 'number' || value instanceof URL || (typeof value === 'string' && value !== '')) {
    return String(value);
  }
  throw usage(`${flag(name)} needs text that is not empty`);
}

export function listValue(name: string, value: unknown): string[] {
  return value === undefined ? [] : (Array.isArray(value) ? value : [value]).map((item) => textValue(name, item));
}

export function booleanValue(name: string, value: unknown, fallback: boolean): boolean {
  if (value === undefined || typeof value === 'boolean') return value ?? fallback;
  throw badValue(name, value, 'must be true or false');
}

export function choiceValue<Choice extends string>(name: string, value: unknown, choices: readonly Choice[]): Choice {
  const choice = choices.find((candidate) => candidate === value);
  if (choice === undefined) throw badValue(name, value, `is not known; choose from ${choices.join(', ')}`);
  return choice;
}

export function countValue(name: string, value: unknown, most: number): number {
  const count = /^\d+$/.test(String(value)) ? Number(value) : 0;
  if (count < 1 || count > most) throw badValue(name, value, `must be a whole number from 1 to ${most}`);
  return count;
}

export function durationValue(name: string, value: unknown, shortest: 0 | 1 = 1): number {
  const seconds = Number.isInteger(value) && Number(value) >= 0 ? Number(value) : parseDuration(String(value).trim());
  if (seconds === undefined) throw badValue(name, value, durationFault(String(value)));
  if (seconds < shortest) throw badValue(name, value, 'must be at least one second');
  if (seconds > LATEST_TIME) throw badValue(name, value, 'is too long; write seconds, not milliseconds');
  return seconds;
}

export function timeValue(name: string, value: unknown, calendar: Calendar): number {
  const seconds = value instanceof Date ? value.getTime() / 1000 : value;
  if (typeof seconds === 'number' && seconds >= 0 && seconds <= LATEST_TIME) return Math.floor(seconds);
  const time = readInstant(typeof seconds === 'number' ? Math.floor(seconds) : String(seconds), calendar);
  if (typeof time !== 'number') throw badValue(name, value, time.fault);
  return time;
}

/** Applies a reader to an option that may be absent. */
export function optional<Value>(
  name: string,
  value: unknown,
  read: (name: string, value: unknown) => Value,
): Value | undefined {
  return value === undefined ? undefined : read(name, value);
}
