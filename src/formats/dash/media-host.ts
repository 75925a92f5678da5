// Where no host is named, all links must share one. Fonts and other manifests often lie elsewhere, and must not count
// as a second host, so they are links only on the host of the media. The sweep reports one of ours that is left.

import { hostIn } from '../../links/hosts.js';
import { contentSpan } from '../xml/values.js';
import type { TemplateExpander } from './expander.js';
import { lineage, type Scope } from './scope.js';

const ORIGIN = /^(https?:)?\/\/([^/?#]*)/i;

/**
 * The host of the first segment with a full URL, or else of the first BaseURL in force that has one, or else the
 * empty string. It is the same before and after signing, since signed segments all have one host.
 */
export function mediaHostOf(scopes: readonly Scope[], firstFullUrl?: string, expander?: TemplateExpander): string {
  const segmentUrl = firstFullUrl ?? expander?.firstUrls().find(isFullUrl);
  if (segmentUrl) return hostOf(segmentUrl) ?? '';
  const inForce = scopes.filter(({ level }) => level === 'Representation').flatMap(lineage);
  for (const { baseUrls } of new Set([...inForce, ...scopes])) {
    for (const { content } of baseUrls) {
      const host = hostOf(content.slice(contentSpan(content)?.start));
      if (host) return host;
    }
  }
  return '';
}

export function isFullUrl(url: string): boolean {
  return /^https?:\/\//i.test(url);
}

/** Whether a link is relative or on this host. */
export function staysOn(host: string, link: string): boolean {
  return !ORIGIN.test(link) || hostOf(link) === host;
}

function hostOf(url: string): string | undefined {
  const [, protocol = '', authority] = ORIGIN.exec(url) ?? [];
  return authority && hostIn(protocol.toLowerCase(), authority);
}
