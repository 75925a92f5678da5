// `--renew-within` and `--keep-expiry` for one link.

import { unlessRefused } from '../errors.js';
import { expiredBeforeRenewal } from '../links/lifetime.js';
import type { Settings } from '../pipeline/job.js';
import { isComputed } from '../schemes/computed-form.js';
import { fixedValuesOf, hasSameTerms } from '../schemes/current-token.js';
import type { Scheme } from '../schemes/registry.js';
import { requestOf } from './computed.js';
import { fixedPathOf, type Link } from './link.js';
import { judgeLink } from './signer.js';
import { formatOf } from './token.js';

/** The expiry of a new token, for a link whose old token matches a key if `old` is given. */
export function renewedExpiry(
  wanted: number,
  old: number | undefined,
  { keepExpiry, renewWithin, now }: Settings,
): number {
  if (!keepExpiry || old === undefined || (renewWithin !== undefined && old <= now + renewWithin)) return wanted;
  if (old < now) throw expiredBeforeRenewal(old);
  return old;
}

/** The link's expiry, if it is to stay as it is and not get a token that lasts until `wanted`. */
export function expiryIfNotDue(
  link: Link,
  wanted: number,
  scheme: Scheme,
  { renewWithin, now }: Settings,
): number | undefined {
  if (renewWithin === undefined || link.wasEncoded) return undefined;
  const { key, expiry, problem } = judgeLink(link, scheme, now);
  const lasts = expiry === wanted || (expiry < wanted && expiry > now + renewWithin);
  return key === 0 && !problem && lasts && isForSameViewer(link, scheme, now) ? expiry : undefined;
}

/** Whether a token that matches a key allows just what a new one would, and to the same viewer. */
export function isForSameViewer(link: Link, scheme: Scheme, now: number): boolean {
  const { form } = scheme;
  if (isComputed(form)) {
    const request = requestOf(link);
    const verdict = form.judge(request, now);
    return (
      unlessRefused(() => hasSameTerms(request, verdict, fixedPathOf(link, verdict.rest.path), form, scheme)) === true
    );
  }
  const token = judgeLink(link, scheme, now);
  if (token.format !== formatOf(form)) return false;
  const fields = token.format.fieldsOf(token.values);
  return Object.entries(fixedValuesOf(scheme)).every(([name, value]) => fields[name] === value);
}
