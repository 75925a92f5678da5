import { type ErrorCode, printable } from '../errors.js';
import { TokenState } from '../kernel/layout.js';
import { createJob, type Settings } from '../pipeline/job.js';
import { withoutKeys } from '../pipeline/summary.js';
import { requestOf } from '../reference/computed.js';
import type { Link } from '../reference/link.js';
import type { JudgedToken } from '../reference/signer.js';
import { judgeUrl } from '../reference/single-url.js';
import { type Details, isComputed } from '../schemes/computed-form.js';
import { type SchemeName, type SchemeSettings, schemeFor } from '../schemes/registry.js';
import { KEY_MASK } from '../schemes/scheme.js';
import { describeDuration } from '../time/duration.js';
import { findSigningMistake } from './computed-mistakes.js';
import { findHashingMistake } from './hashing-mistakes.js';
import { findOtherScheme } from './other-schemes.js';

/** Why a URL passes or gets a 403. A field is absent where the URL does not get that far. */
export interface Explanation {
  ok: boolean;
  code?: ErrorCode | undefined;
  message?: string | undefined;
  /** The usual mistake that fits a failure, if one does. */
  cause?: string | undefined;
  scheme: SchemeName;
  /** What was read from the URL: `path`, `time`, `hash`, and others such as `uid`, `ip` or `keyId` where there are any. */
  fields: Record<string, string>;
  /** What the CDN hashes, with the key masked. */
  hashed?: string | undefined;
  /** For the global CDNs and the stores: the link that the token opens, or a pattern in which `*` is anything. */
  opens?: string | undefined;
  expires?: Date | undefined;
  /** Negative once the URL has expired. */
  secondsLeft?: number | undefined;
  /** Which key matches, from 1 for the one that signs. */
  keyNumber?: number | undefined;
}

const DEFAULT_EDGE_TTL = 1800;
const HOUR = 3600;

export function explainUrl(url: string, settings: Settings): Explanation {
  const { problem, site, link, token: found } = judgeUrl(createJob('verify', settings), url);
  const { scheme } = settings.sites[site]!;
  const token = found && found.state >= TokenState.wellFormed ? found : undefined;
  const shown = (text: string): string => printable(withoutKeys(text, settings.sites));
  const details = token && link && detailsOf(scheme, link, token);
  const read = Object.entries({ path: (token?.rest ?? link)?.path, ...details?.fields });
  const cause = problem && link && causeOf(url, settings, site, problem.code, link, token);
  return {
    ok: !problem,
    code: problem?.code,
    message: problem && shown(problem.message.replace(/, or ask "linkseal explain"$/, '')),
    cause: cause && shown(cause),
    scheme: scheme.name,
    fields: Object.fromEntries(read.flatMap(([name, value]) => (value === undefined ? [] : [[name, shown(value)]]))),
    hashed: details?.hashed && shown(details.hashed),
    ...(details?.opens && { opens: shown(details.opens) }),
    expires: token && new Date(token.expiry * 1000),
    secondsLeft: token && token.expiry - settings.now,
    keyNumber: token && token.key >= 0 ? token.key + 1 : undefined,
  };
}

function detailsOf(scheme: SchemeSettings, link: Link, token: JudgedToken): Partial<Details> | undefined {
  const { broadest } = schemeFor(scheme);
  if (isComputed(broadest)) return broadest.inspect(requestOf(link));
  if (!token.format) return undefined;
  const { format, values, rest } = token;
  const fields = format.fieldsOf(values);
  return { fields: { time: fields.time, ...fields }, hashed: String(format.message(rest.path, KEY_MASK, values)) };
}

function mistakeIn(scheme: SchemeSettings, link: Link, now: number, token?: JudgedToken): string | undefined {
  if (token?.format) return findHashingMistake(scheme, token);
  const { broadest } = schemeFor(scheme);
  return isComputed(broadest) ? findSigningMistake(broadest, requestOf(link), now) : undefined;
}

function causeOf(
  url: string,
  settings: Settings,
  site: number,
  code: ErrorCode,
  link: Link,
  token?: JudgedToken,
): string | undefined {
  const { scheme } = settings.sites[site]!;
  const isGenuine = token !== undefined && token.key >= 0;
  if (code === 'malformed' && /[=/](1\d{12}|1[\da-f]{10})([-/&#~_]|$)/i.test(url)) {
    return 'the time is in milliseconds; write it in seconds';
  }
  const mistake = isGenuine ? undefined : mistakeIn(scheme, link, settings.now, token);
  const otherScheme = (): string | undefined => findOtherScheme(url, settings, site, isGenuine);
  // What looks like a query added later may be a CDN that is set not to sign queries.
  const cause = token?.format ? (mistake ?? otherScheme()) : (otherScheme() ?? mistake);
  return cause ?? (isGenuine ? causeOfExpiry(scheme, settings.now - token.expiry) : undefined);
}

/** The token is genuine, so only its time can be wrong. */
function causeOfExpiry(scheme: SchemeSettings, overdue: number): string | undefined {
  if (overdue <= 0) return undefined;
  if (scheme.edgeTtl === undefined && overdue <= DEFAULT_EDGE_TTL) {
    const grace = describeDuration(DEFAULT_EDGE_TTL);
    return `--edge-ttl is not given: the CDN adds its console's validity period (${grace} by default) and may still serve this URL`;
  }
  // The clocks furthest behind Beijing's are twenty hours behind.
  const { form } = schemeFor(scheme);
  if (isComputed(form) || form.timeFormat !== 'minutes' || overdue > 20 * HOUR) return undefined;
  const zone = overdue <= 8 * HOUR + DEFAULT_EDGE_TTL ? 'UTC' : 'one west of UTC';
  return `if the URL is new, its time was written in the wrong time zone, such as ${zone}; Type B's time is always UTC+8`;
}
