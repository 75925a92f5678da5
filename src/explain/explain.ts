import { type ErrorCode, printable } from '../errors.js';
import type { Settings } from '../pipeline/job.js';
import { KEY_MASK, withoutKeys } from '../pipeline/summary.js';
import type { SchemeName } from '../schemes/table.js';
import { describeDuration } from '../time/duration.js';
import { findHashingMistake } from './hashing-mistakes.js';
import { findOtherScheme } from './other-schemes.js';
import { hashedPath, messageOf, readUrl, type UrlReading } from './reading.js';

/** Why a URL passes or gets a 403. A field is absent where the URL does not get that far. */
export interface Explanation {
  ok: boolean;
  code?: ErrorCode | undefined;
  message?: string | undefined;
  /** The usual mistake that fits a failure, if one does. */
  cause?: string | undefined;
  scheme: SchemeName;
  /** What was read from the URL: `path`, `time`, `hash`, and `rand`, `uid` and `preview` where there are any. */
  fields: Record<string, string>;
  /** What the CDN hashes, with the key masked. */
  hashed?: string | undefined;
  expires?: Date | undefined;
  /** Negative once the URL has expired. */
  secondsLeft?: number | undefined;
  /** Which key matches, from 1 for the one that signs. */
  keyNumber?: number | undefined;
}

const DEFAULT_EDGE_TTL = 1800;
const HOUR = 3600;

export function explainUrl(url: string, settings: Settings): Explanation {
  const reading = readUrl(url, settings);
  const { scheme, problem, path, fields, expiry, key } = reading;
  const shown = (text: string): string => printable(withoutKeys(text, settings.sites));
  const [time, rand, uid] = fields?.time.split('-') ?? [];
  const read = Object.entries({ path, time, rand, uid, hash: fields?.hash, preview: fields?.preview });
  const cause = problem && path !== undefined ? causeOf(url, settings, reading) : undefined;
  return {
    ok: !problem,
    code: problem?.code,
    message: problem && shown(problem.message.replace(/, or ask "linkseal explain"$/, '')),
    cause: cause && shown(cause),
    scheme: scheme.name,
    fields: Object.fromEntries(read.flatMap(([name, value]) => (value === undefined ? [] : [[name, shown(value)]]))),
    hashed: fields && shown(messageOf(scheme, { ...fields, path: hashedPath(scheme, fields.path) }, KEY_MASK)),
    expires: expiry === undefined ? undefined : new Date(expiry * 1000),
    secondsLeft: expiry === undefined ? undefined : expiry - settings.now,
    keyNumber: key < 0 ? undefined : key + 1,
  };
}

function causeOf(url: string, settings: Settings, reading: UrlReading): string | undefined {
  const { scheme, problem, fields, expiry, key } = reading;
  if (problem?.code === 'malformed' && /[=/](1\d{12}|1[\da-f]{10})([-/&#]|$)/i.test(url)) {
    return 'the time is in milliseconds; write it in seconds';
  }
  const mistake = fields && key < 0 ? findHashingMistake(scheme, fields) : undefined;
  const cause = mistake ?? findOtherScheme(url, settings, reading);
  if (cause || expiry === undefined) return cause;
  return key < 0 ? undefined : causeOfExpiry(reading, settings.now - expiry);
}

/** The token is genuine, so only its time can be wrong. */
function causeOfExpiry({ scheme }: UrlReading, overdue: number): string | undefined {
  if (overdue <= 0) return undefined;
  if (scheme.edgeTtl === undefined && overdue <= DEFAULT_EDGE_TTL) {
    const grace = describeDuration(DEFAULT_EDGE_TTL);
    return `--edge-ttl is not given: the CDN adds its console's validity period (${grace} by default) and may still serve this URL`;
  }
  // The clocks furthest behind Beijing's are twenty hours behind.
  if (scheme.shape !== 'B' || overdue > 20 * HOUR) return undefined;
  const zone = overdue <= 8 * HOUR + DEFAULT_EDGE_TTL ? 'UTC' : 'one west of UTC';
  return `if the URL is new, its time was written in the wrong time zone, such as ${zone}; Type B's time is always UTC+8`;
}
