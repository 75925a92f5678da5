// The words for a link that cannot be signed, or that the CDN would refuse.

import { type Problem, quote } from '../errors.js';
import { TokenState } from '../kernel/layout.js';
import { describeDuration } from '../time/duration.js';
import { isoTime } from '../time/instant.js';
import { isComputed } from './computed-form.js';
import { DEFINITIONS, type Scheme } from './registry.js';
import { parameterNames, tokenTemplate } from './scheme.js';

/** What was found on a link. */
export interface Finding {
  readonly state: TokenState;
  readonly expiry: number;
  /** Its path had to be percent-encoded. */
  readonly wasEncoded: boolean;
  /** From a computed form's verdict. */
  readonly problem?: Problem | undefined;
}

/** Why the CDN would answer 403, if it would. Like the CDN, it judges the time before the hash. */
export function refusalOf(
  { state, expiry, wasEncoded, problem }: Finding,
  path: string,
  scheme: Scheme,
  now: number,
  validFor = 0,
): Problem | undefined {
  if (state < TokenState.wellFormed) {
    const { broadest } = scheme;
    const form = isComputed(broadest)
      ? broadest.shape
      : tokenTemplate(broadest).replace(/\{(\w+)\}/g, (_, field: string) => field.toUpperCase());
    if (state <= TokenState.blocked) {
      return { code: 'unsigned', message: `${quote(path)} has no token (${form}); sign it, or check --scheme` };
    }
    return {
      code: 'malformed',
      message: `the token is not of the form ${form}; check --scheme, or sign the link again`,
    };
  }
  if (expiry < now) {
    const remedy = DEFINITIONS[scheme.name].keyForm
      ? 'sign it again'
      : "sign it again, or give the console's validity period with --edge-ttl";
    return { code: 'expired', message: `the link expired at ${isoTime(expiry)}; ${remedy}` };
  }
  if (wasEncoded) {
    const message = 'the path holds characters that players send in different ways; sign it again, which encodes them';
    return { code: 'unsafe', message };
  }
  if (problem) return problem;
  if (state === TokenState.proven && expiry >= now + validFor) return undefined;
  if (state === TokenState.proven) {
    const message = `the link expires at ${isoTime(expiry)}, within ${describeDuration(validFor)}; sign it again`;
    return { code: 'expiring', message };
  }
  const remedy = 'check the key and --base, or ask "linkseal explain"';
  return { code: 'mismatch', message: `the token was not made for this path with this key; ${remedy}` };
}

/** Why a link with this query cannot take a token, if it cannot. `state` is what the scheme read in the query. */
export function obstacleIn(
  query: string,
  state: TokenState,
  { name, form, refusesQuery }: Scheme,
): Problem | undefined {
  if (refusesQuery && query.length > 1) {
    return {
      code: 'unsupported',
      message: `${name} cannot sign a link that has a query; remove it, or use another type`,
    };
  }
  // A computed form refuses such a link when it signs.
  if (isComputed(form) || (state !== TokenState.blocked && state !== TokenState.clashing)) return undefined;
  const ours = parameterNames(form);
  const placeOf = (theirs: string): number => ours.findIndex((own) => own.toLowerCase() === theirs.toLowerCase());
  const clashing = Array.from(query.matchAll(/[?&]([\w.-]+)=/g), ([, theirs]) => theirs!).filter(
    (it) => placeOf(it) >= 0,
  );
  const ignoresCase = form.placement.in === 'query' && form.placement.ignoresCase;
  const clash = (ignoresCase ? (clashing.find((theirs) => !ours.includes(theirs)) ?? clashing[0]) : ours[1])!;
  const remedy = `rename it, or set another ${placeOf(clash) === 0 ? '--hash-param' : '--time-param'} here and in the console`;
  return { code: 'unsupported', message: `the link has a parameter "${clash}" of its own; ${remedy}` };
}

export function unknownTokenWarning(outcome: string): string {
  const remedy = 'if it is an old token, add its key as a secondary key';
  return `a path starts with what looks like a token but matches no key, so ${outcome}; ${remedy}`;
}
