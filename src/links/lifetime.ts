// What the user has said about lifetimes, and the words for one that cannot be used.

import { LinksealError, quote } from '../errors.js';
import type { DateOrder } from '../time/date.js';
import { durationFault } from '../time/duration.js';
import { type Calendar, isoTime } from '../time/instant.js';
import { parseZone } from '../time/zone.js';
import { Glob } from './glob/glob.js';
import { KIND_NAMES } from './kind.js';

export interface Rule {
  /** A glob, or `kind:` and a kind's name. */
  readonly pattern: string;
  readonly ttl: number;
}

/** Plain data. */
export interface LifetimeSettings {
  readonly ttl: number;
  readonly expires: number | undefined;
  readonly rules: readonly Rule[];
  readonly timezone: string | undefined;
  readonly dateOrder: DateOrder | undefined;
}

export function calendarOf({ timezone, dateOrder }: LifetimeSettings, now: number): Calendar {
  return { zone: timezone === undefined ? undefined : parseZone(timezone), dateOrder, now };
}

/** A rule's pattern: a kind, or a glob on the path after its first slash, or on the file name. */
export type Matcher = { readonly kind: number } | { readonly glob: Glob; readonly isForPath: boolean };

const matchers = new WeakMap<Rule, Matcher>();

export function matcherOf(rule: Rule): Matcher {
  const { pattern } = rule;
  const matcher =
    matchers.get(rule) ??
    (pattern.startsWith('kind:')
      ? { kind: KIND_NAMES.findIndex((name) => `kind:${name}` === pattern) }
      : { glob: new Glob(pattern.replace(/^\//, '')), isForPath: pattern.includes('/') });
  matchers.set(rule, matcher);
  return matcher;
}

/** `seconds` is what the text was read as, or -1. */
export function badTtl(written: string, seconds: number): LinksealError {
  const fault =
    seconds < 0
      ? durationFault(written)
      : seconds === 0
        ? 'would kill the link at once; write a longer one'
        : 'reaches past 2106; write a shorter one';
  return new LinksealError('bad-ttl', `the TTL ${quote(written)} ${fault}`);
}

export function badExpiry(written: string, fault: string): LinksealError {
  return new LinksealError('bad-expiry', `the expiry ${quote(written)} ${fault}`);
}

export function expiredBeforeRenewal(expiry: number): LinksealError {
  const remedy = 'add --renew-within to give such links a new lifetime';
  return new LinksealError(
    'expired',
    `the link expired at ${isoTime(expiry)}, so its expiry cannot be kept; ${remedy}`,
  );
}
