import type Picomatch from 'picomatch';
import { LinksealError, quote } from '../errors.js';
import { lazyPackage } from '../lazy.js';
import type { DateOrder } from '../time/date.js';
import { durationFault, parseDuration } from '../time/duration.js';
import { type Calendar, LATEST_TIME, pastFault, readInstant } from '../time/instant.js';
import { parseZone } from '../time/zone.js';
import { Kind, kindName } from './kind.js';
import type { Link } from './link.js';
import { decodePath } from './reference.js';

const picomatch = lazyPackage<typeof Picomatch>('picomatch');

export interface Rule {
  /** A glob, or `kind:` and a kind's name. */
  readonly pattern: string;
  readonly ttl: number;
}

export interface LifetimeSettings {
  readonly ttl: number;
  readonly expires: number | undefined;
  readonly rules: readonly Rule[];
  readonly timezone: string | undefined;
  readonly dateOrder: DateOrder | undefined;
}

type Matcher = (link: Link, path: string) => boolean;
const matchers = new WeakMap<Rule, Matcher>();

function compile({ pattern }: Rule): Matcher {
  if (pattern.startsWith('kind:')) return (link, path) => `kind:${kindName(link.span.kind, path)}` === pattern;
  const matches = picomatch()(pattern.replace(/^\//, ''), { dot: true, windows: false });
  const isForPath = pattern.includes('/');
  return (_link, path) => matches(decodePath(path.slice(isForPath ? 1 : path.lastIndexOf('/') + 1)));
}

function matcherOf(rule: Rule): Matcher {
  const matcher = matchers.get(rule) ?? compile(rule);
  matchers.set(rule, matcher);
  return matcher;
}

const MOST_CACHED = 1024;

/** Says when each link dies: by its own item, else by the first rule that matches, else by default. */
export class Lifetimes {
  private readonly calendar: Calendar;
  private readonly rules: readonly (Rule & { readonly matches: Matcher })[];
  private readonly fallback: number;
  private readonly durations = new Map<string, number>();
  private lastWritten: number | string = '';
  private lastExpiry = 0;

  constructor(
    { ttl, expires, rules, timezone, dateOrder }: LifetimeSettings,
    private readonly now: number,
  ) {
    this.calendar = { zone: timezone === undefined ? undefined : parseZone(timezone), dateOrder, now };
    this.rules = rules.map((rule) => ({ ...rule, matches: matcherOf(rule) }));
    this.fallback = expires ?? now + ttl;
  }

  expiryOf(link: Link): number {
    const { ttl, expires } = link.span;
    if (expires !== '') return this.at(expires);
    if (ttl !== '') return this.after(ttl);
    if (this.rules.length === 0) return this.fallback;
    const path = link.path();
    const rule = this.rules.find(({ matches }) => matches(link, path));
    return rule ? this.now + rule.ttl : this.fallback;
  }

  /** Whether a link that differs from this one only in its name could have another expiry. */
  dependsOnName({ span: { ttl, expires, kind } }: Link): boolean {
    return (
      ttl === '' &&
      expires === '' &&
      this.rules.some(({ pattern }) => kind === Kind.entry || !pattern.startsWith('kind:'))
    );
  }

  private after(written: number | string): number {
    const ttl = typeof written === 'number' ? written : this.duration(written);
    if (ttl !== undefined && ttl > 0 && this.now + ttl <= LATEST_TIME) return this.now + ttl;
    throw new LinksealError('bad-ttl', `the TTL ${quote(String(written))} ${ttlFault(ttl, String(written))}`);
  }

  private duration(text: string): number | undefined {
    const known = this.durations.get(text);
    if (known !== undefined) return known;
    const seconds = parseDuration(text);
    if (this.durations.size === MOST_CACHED) this.durations.clear();
    if (seconds !== undefined) this.durations.set(text, seconds);
    return seconds;
  }

  private at(written: number | string): number {
    if (written === this.lastWritten) return this.lastExpiry;
    // A cell of digits comes as a number, and may be a date such as 20270305.
    const isSeconds = typeof written === 'number' && written >= this.now && written <= LATEST_TIME;
    const expiry = isSeconds ? written : readInstant(written, this.calendar);
    if (typeof expiry !== 'number' || expiry < this.now) {
      const fault = typeof expiry === 'number' ? pastFault(expiry) : expiry.fault;
      throw new LinksealError('bad-expiry', `the expiry ${quote(String(written))} ${fault}`);
    }
    this.lastWritten = written;
    this.lastExpiry = expiry;
    return expiry;
  }
}

/** Why a TTL that was refused cannot be used. */
function ttlFault(ttl: number | undefined, written: string): string {
  if (ttl === undefined) return durationFault(written);
  return ttl === 0 ? 'would kill the link at once; write a longer one' : 'reaches past 2106; write a shorter one';
}
