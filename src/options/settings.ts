import { DELIMITERS, FORMAT_NAMES } from '../formats/names.js';
import { parseBase } from '../links/base.js';
import { FOREIGN, Hosts, hostPattern } from '../links/hosts.js';
import type { LifetimeSettings, Rule } from '../links/lifetime.js';
import type { Location } from '../links/location.js';
import type { Settings, Site } from '../pipeline/job.js';
import { encodingNamed } from '../text/charset.js';
import { DATE_ORDERS } from '../time/date.js';
import { type Calendar, currentTime, LATEST_TIME, pastFault } from '../time/instant.js';
import { parseZone, type Zone } from '../time/zone.js';
import type { CallOptions } from './types.js';
import {
  badValue,
  booleanValue,
  choiceValue,
  durationValue,
  listValue,
  optional,
  textValue,
  timeValue,
  usage,
} from './values.js';

export const CALL_OPTIONS = [
  'ttl',
  'expires',
  'rule',
  'now',
  'timezone',
  'dateOrder',
  'base',
  'host',
  'absolute',
  'format',
  'encoding',
  'delimiter',
  'column',
  'ttlColumn',
  'expiresColumn',
  'sheet',
  'define',
  'literalPaths',
  'renewWithin',
  'keepExpiry',
  'allowLapsed',
  'validFor',
  'strict',
  'keepGoing',
  'verify',
] as const satisfies readonly (keyof CallOptions)[];

const DEFAULT_TTL = 3600;
const RULE_KINDS = ['kind:playlist', 'kind:segment', 'kind:key', 'kind:init', 'kind:other'];

/** A call's options over its signer's. `ttl` and `expires` are one choice, so either replaces both. */
export function overriding(defaults: CallOptions, overrides: CallOptions): CallOptions {
  // What is added to a spread gets a new hidden class each time, which makes every later read of it slow.
  const merged = Object.assign({} as Record<string, unknown>, defaults as object);
  if (overrides.ttl !== undefined || overrides.expires !== undefined) merged.ttl = merged.expires = undefined;
  for (const [name, value] of Object.entries(overrides)) if (value !== undefined) merged[name] = value;
  return merged;
}

/** Checks a call's options and reads the clock. */
export function readSettings(sites: readonly Site[], options: CallOptions): Settings {
  const zone = optional('timezone', options.timezone, zoneValue);
  const dateOrder = optional('dateOrder', options.dateOrder, (name, value) => choiceValue(name, value, DATE_ORDERS));
  const now = options.now === undefined ? currentTime() : timeValue('now', options.now, { zone, dateOrder, now: 0 });
  const base = optional('base', options.base, (name, value) => parseBase(textValue(name, value)));
  return {
    sites: withHosts(sites, listValue('host', options.host), base),
    now,
    lifetime: readLifetime(options, { zone, dateOrder, now }),
    base,
    absolute: booleanValue('absolute', options.absolute, false),
    format: optional('format', options.format, (name, value) => choiceValue(name, value, FORMAT_NAMES)),
    encoding: optional('encoding', options.encoding, (name, value) => encodingNamed(textValue(name, value))),
    catalog: {
      columns: listValue('column', options.column),
      ttlColumn: optional('ttlColumn', options.ttlColumn, textValue),
      expiresColumn: optional('expiresColumn', options.expiresColumn, textValue),
      delimiter: optional('delimiter', options.delimiter, delimiterValue),
    },
    sheets: listValue('sheet', options.sheet),
    defined: readDefinitions(options.define),
    literalPaths: booleanValue('literalPaths', options.literalPaths, false),
    renewWithin: optional('renewWithin', options.renewWithin, durationValue),
    keepExpiry: booleanValue('keepExpiry', options.keepExpiry, false),
    allowLapsed: booleanValue('allowLapsed', options.allowLapsed, false),
    validFor: optional('validFor', options.validFor, durationValue) ?? 0,
    strict: booleanValue('strict', options.strict, false),
    keepGoing: booleanValue('keepGoing', options.keepGoing, false),
    verify: booleanValue('verify', options.verify, true),
  };
}

/** Signing needs an expiry that is still to come; verifying does not mind one. */
export function requireFutureExpiry({ lifetime: { expires }, now }: Settings): void {
  if (expires !== undefined && expires < now) throw badValue('expires', expires, pastFault(expires));
}

function withHosts(sites: readonly Site[], named: readonly string[], base: Location | undefined): readonly Site[] {
  const site = sites[0]!;
  if (site.hosts.length === 0) return [{ ...site, hosts: [...named.map(hostPattern), ...(base ? [base.host] : [])] }];
  if (named.length > 0) throw usage('--host cannot go with --config; give the host an entry in the config file');
  if (base && new Hosts(sites.map(({ hosts }) => hosts)).siteOf(base.host) === FOREIGN) {
    throw usage(`the host of --base, ${base.host}, has no entry in the config file; add one`);
  }
  return sites;
}

function readLifetime(options: CallOptions, calendar: Required<Calendar>): LifetimeSettings {
  if (options.ttl !== undefined && options.expires !== undefined) {
    throw usage('give either --ttl or --expires, not both');
  }
  return {
    ttl: optional('ttl', options.ttl, (name, value) => ttlValue(name, value, calendar.now)) ?? DEFAULT_TTL,
    expires: optional('expires', options.expires, (name, value) => timeValue(name, value, calendar)),
    rules: listValue('rule', options.rule).map((rule): Rule => {
      const cut = rule.lastIndexOf('=');
      if (cut < 1 || rule.slice(0, cut) === '/' || rule.length > 1024) {
        throw badValue('rule', rule, 'must be PATTERN=DURATION, such as "*.key=5m" or kind:playlist=1d');
      }
      const pattern = rule.slice(0, cut);
      if (pattern.startsWith('kind:')) choiceValue('rule', pattern, RULE_KINDS);
      return { pattern, ttl: ttlValue('rule', rule.slice(cut + 1), calendar.now) };
    }),
    timezone: optional('timezone', options.timezone, textValue),
    dateOrder: calendar.dateOrder,
  };
}

export function ttlValue(name: string, value: unknown, now: number): number {
  const ttl = durationValue(name, value);
  if (now + ttl > LATEST_TIME) throw badValue(name, value, 'reaches past 2106; write a shorter one');
  return ttl;
}

function zoneValue(name: string, value: unknown): Zone {
  const zone = parseZone(textValue(name, value));
  if (!zone) throw badValue(name, value, 'is not a time zone; write one like Asia/Shanghai, +08:00 or UTC');
  return zone;
}

function delimiterValue(name: string, value: unknown): string {
  const delimiter = value === 'tab' || value === '\\t' ? '\t' : String(value);
  if (!DELIMITERS.includes(delimiter)) throw badValue(name, value, 'must be one of , ; | ^ ~ or tab');
  return delimiter;
}

function readDefinitions(define: CallOptions['define']): Map<string, string> {
  const isRecord = typeof define === 'object' && define !== null && !Array.isArray(define);
  const definitions = isRecord
    ? Object.entries(define).map(([name, value]) => `${name}=${value}`)
    : listValue('define', define);
  return new Map(
    definitions.map((definition) => {
      const [, name, value] = /^([\w-]+)=([^"\p{Cc}]*)$/u.exec(definition) ?? [];
      if (name === undefined) throw badValue('define', definition, 'must be NAME=VALUE, with no quote or line break');
      return [name, value!];
    }),
  );
}
