// One URL at a time, for a request handler. The link table would cost more to set up than the signing.

import { LinksealError, type Problem, problemFrom, quote, unlessRefused } from '../errors.js';
import { LIMITS } from '../limits.js';
import { locateDocument } from '../links/base.js';
import { noRoomForToken } from '../links/faults.js';
import type { Hosts } from '../links/hosts.js';
import { Kind } from '../links/kind.js';
import { NOWHERE, withoutCredentials } from '../links/location.js';
import type { Job } from '../pipeline/job.js';
import { refusalOf } from '../schemes/refusals.js';
import { usualExpiry } from './lifetime.js';
import { asAbsolute, type Link, type Origin, readPlainUrl, requireWholeText, resolveLink, withQuery } from './link.js';
import { expiryIfNotDue, renewedExpiry } from './renewal.js';
import { type JudgedToken, judgeLink, type SignedLink, signLink } from './signer.js';

/** What the CDN makes of a URL. Without `link`, it did not resolve. */
export type JudgedUrl =
  | { readonly problem: Problem | undefined; readonly site: number; readonly link: Link; readonly token: JudgedToken }
  | { readonly problem: Problem; readonly site: 0; readonly link?: undefined; readonly token?: undefined };

function resolveUrl({ settings, hosts }: Job, url: string): { link: Link; site: number } {
  const plain = readPlainUrl(url);
  if (plain) return { link: plain, site: siteOf(plain, hosts) };
  const text = url.trim();
  if (/\p{Cc}/u.test(text)) throw new LinksealError('unsafe', 'the URL holds a control character; remove it');
  const base = settings.base ? locateDocument(settings.base, '', true) : NOWHERE;
  const isLink = text !== '' && !text.startsWith('#');
  const link = isLink && resolveLink(text, base, (origin) => siteOf(origin, hosts));
  if (!link) throw new LinksealError('unsupported', 'this is no http, https or rtmp URL; give the whole URL');
  requireWholeText(text);
  return { link, site: siteOf(link, hosts) };
}

function siteOf({ protocol, authority, host }: Origin, hosts: Hosts): number {
  const site = hosts.siteOf(host);
  if (site >= 0) return site;
  const origin = withoutCredentials(`${protocol}//${authority}`);
  throw new LinksealError('foreign-host', `${quote(origin)} is not one of our hosts; add it with --host`);
}

export function judgeUrl(job: Job, url: string): JudgedUrl {
  try {
    const { link, site } = resolveUrl(job, url);
    return judgeResolved(job, link, site);
  } catch (error) {
    return { problem: problemFrom(error), site: 0 };
  }
}

function judgeResolved({ schemes, settings: { now, validFor } }: Job, link: Link, site: number): JudgedUrl {
  const token = judgeLink(link, schemes[site]!, now);
  const finding = { state: token.state, expiry: token.expiry, wasEncoded: link.wasEncoded, problem: token.problem };
  return { problem: refusalOf(finding, link.path, schemes[site]!, now, validFor), site, link, token };
}

/** Signs a URL and, unless told not to, reads the result anew as the CDN would. */
export function signSingleUrl(job: Job, url: string): SignedLink {
  const { lifetime, now, absolute, verify } = job.settings;
  const { link, site } = resolveUrl(job, url);
  const expiryOf = (path: string, old: number | undefined): number =>
    renewedExpiry(usualExpiry(Kind.entry, path, lifetime, now), old, job.settings);
  const given = absolute ? asAbsolute(link) : link;
  const signed = signLink(given, job.schemes[site]!, expiryOf, now);
  const keptExpiry = given === link ? expiryIfNotDue(link, signed.expiry, job.schemes[site]!, job.settings) : undefined;
  if (keptExpiry !== undefined) return { ...signed, text: url.trim(), expiry: keptExpiry };
  if (signed.text.length * 3 > LIMITS['link length'] && Buffer.byteLength(signed.text) > LIMITS['link length']) {
    throw noRoomForToken();
  }
  if (!verify || readsBack(job, signed, given, site)) return signed;
  throw new LinksealError('self-check', 'the signed URL failed re-verification; please report this, with the URL');
}

/** Where only the query is new, only that is read anew. */
function readsBack(job: Job, { text, onlyNewQuery, expiry, path }: SignedLink, given: Link, site: number): boolean {
  const isRead = onlyNewQuery !== undefined && !onlyNewQuery.includes('#');
  const link = isRead ? withQuery(given, onlyNewQuery) : unlessRefused(() => resolveUrl(job, text).link);
  if (!link || link.host !== given.host) return false;
  const { problem, token } = judgeResolved(job, link, site);
  return !problem && token?.expiry === expiry && token.rest.path === path;
}
