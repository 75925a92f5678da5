import { LinksealError, quote } from '../errors.js';
import { rememberLast } from '../remember.js';
import { ambiguousPath } from './faults.js';

/** The site of a host that is not ours. */
export const FOREIGN = -1;

/** A `--host` value in the form that hosts are compared in. */
export function hostPattern(written: string): string {
  const [, name, port = ''] = /^(?:https?:\/\/)?(\[[\da-f:.]+\]|[^\s/:@?#\\]+)(:\d+)?\/?$/i.exec(written) ?? [];
  const ascii = name && /\P{ASCII}/u.test(name) ? URL.parse(`https://${name}`)?.hostname : name?.toLowerCase();
  if (ascii) return /^:(80|443)$/.test(port) ? ascii : ascii + port;
  throw new LinksealError('usage', `${quote(written)} is not a host; write it like cdn.example.com or *.example.com`);
}

/** Twice what DNS allows. Punycode takes quadratic time. */
const LONGEST_HOST = 512;
const parseHost = rememberLast((origin) => URL.parse(origin)?.host.toLowerCase());

/** The host of a URL's authority in the same form, or nothing if it is none. */
export function hostIn(protocol: string, authority: string): string | undefined {
  const mayBeHost = authority.length - authority.lastIndexOf('@') - 1 <= LONGEST_HOST && !/[\0- \\]/.test(authority);
  return (mayBeHost && parseHost(`${protocol || 'https:'}//${authority}`)) || undefined;
}

export function hostOf(protocol: string, authority: string): string {
  const host = hostIn(protocol, authority);
  if (host) return host;
  if (authority.includes('\\')) throw ambiguousPath('a backslash');
  throw new LinksealError(
    'syntax',
    `${quote(authority.slice(authority.lastIndexOf('@') + 1))} is not a host; correct the link`,
  );
}

function matches(pattern: string, host: string): boolean {
  return fitsWildcards(pattern, host) || fitsWildcards(pattern, host.replace(/:\d+$/, ''));
}

/** Without a regular expression, whose time would grow by a power for each `*`. */
function fitsWildcards(pattern: string, text: string): boolean {
  const [first = '', ...inner] = pattern.split('*');
  const last = inner.pop();
  if (last === undefined) return pattern === text;
  let at = first.length;
  for (const piece of inner) {
    const found = text.indexOf(piece, at);
    if (found < 0) return false;
    at = found + piece.length;
  }
  return text.startsWith(first) && text.endsWith(last) && at <= text.length - last.length;
}

/**
 * Says whose a host is. A token is good for its path whatever host it is attached
 * to, so signing a stranger's link would hand the stranger a token.
 */
export class Hosts {
  readonly areNamed: boolean;
  private onlyHost: string | undefined;
  private recent: { readonly host: string; readonly site: number } | undefined;

  /** The host patterns of each site. With no pattern at all, links must share one host. */
  constructor(private readonly sites: readonly (readonly string[])[]) {
    this.areNamed = sites.some((patterns) => patterns.length > 0);
  }

  /** The index of the host's site, or FOREIGN. A link from the root has the empty host. */
  siteOf(host: string): number {
    if (host !== this.recent?.host) this.recent = { host, site: this.findSite(host) };
    return this.recent.site;
  }

  private findSite(host: string): number {
    if (!this.areNamed) return this.requireOneHost(host);
    if (host === '' && this.sites.length === 1) return 0;
    if (host === '') throw new LinksealError('no-base', 'the link names no host, so its CDN is unknown; give --base');
    const exact = this.sites.findIndex((patterns) => patterns.includes(host));
    return exact >= 0 ? exact : this.sites.findIndex((patterns) => patterns.some((pattern) => matches(pattern, host)));
  }

  /** Whether an absolute URL is known to be somebody else's. */
  isForeign(url: string): boolean {
    const [, protocol = '', authority = ''] = /^(https?:)\/\/([^/?#]*)/i.exec(url) ?? [];
    const host = hostIn(protocol, authority);
    return host !== undefined && this.areNamed && !this.isOurs(host);
  }

  /** Nothing while no host is named and no link has shown which one is meant. */
  isOurs(host: string): boolean | undefined {
    if (this.areNamed) return this.siteOf(host) !== FOREIGN;
    return this.onlyHost === undefined ? undefined : host === this.onlyHost;
  }

  private requireOneHost(host: string): number {
    this.onlyHost ??= host;
    if (host === this.onlyHost) return 0;
    const hosts = [this.onlyHost, host].map((name) => name || "the document's own").join(' and ');
    throw new LinksealError('many-hosts', `links lead to more than one host (${hosts}); name your CDN's with --host`);
  }
}
