// The general rule: how a reference becomes the path that a player sends.
// resolver.ts takes byte-level shortcuts into it, and a property test holds the two equal.

import { LinksealError, quote } from '../errors.js';
import { rememberLast } from '../remember.js';

/** As much of a URL as is known. With no base, a relative reference has no path. */
export interface Location {
  /** Such as `https:`, or empty. */
  readonly protocol: string;
  /** As written between `//` and the path, or empty. */
  readonly authority: string;
  /** In lower case, with its port unless that is the default; or empty. */
  readonly host: string;
  readonly path: string | undefined;
}

export const NOWHERE: Location = { protocol: '', authority: '', host: '', path: undefined };

const REFERENCE = /^([a-z][a-z\d+.-]*:)?(?:\/\/([^/?#]*))?([^?#]*)/i;
export const NEEDS_ESCAPE = /[^\w\-.~!$&'()*+,;=:@/]/;
const REPAIRS = /%(?![\da-f]{2})|[^\w\-.~!$&'()*+,;=:@/%]+/gi;
const LITERAL_REPAIRS = new RegExp(`${NEEDS_ESCAPE.source}+`, 'g');
const ENCODED_DOT_SEGMENT = /(^|\/)(%2e(\.|%2e)?|\.%2e)(\/|$)/i;

export function ambiguousPath(what: 'a backslash' | 'an encoded dot segment'): LinksealError {
  const remedy = what === 'a backslash' ? 'write / between folders, or %5C in a name' : 'write . or .. plainly';
  return new LinksealError('unsafe', `the link holds ${what}, which players read in different ways; ${remedy}`);
}

/** A path that no player will repair. Valid escapes stay as they are. */
export function encodePath(path: string): string {
  if (path.includes('\\')) throw ambiguousPath('a backslash');
  if (ENCODED_DOT_SEGMENT.test(path)) throw ambiguousPath('an encoded dot segment');
  return path.replace(REPAIRS, escapeAll);
}

/** A file's relative name as a path. Unlike in a link, `%`, `?` and `#` stand for themselves. */
export function encodeName(name: string): string {
  return name.replace(LITERAL_REPAIRS, escapeAll);
}

function escapeAll(text: string): string {
  return Buffer.from(text).toString('hex').toUpperCase().replace(/../g, '%$&');
}

/** The bytes (one character each) that an encoded path stands for. */
export function unescapeBytes(path: string): string {
  return path.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
}

export function decodePath(path: string): string {
  return path.includes('%') ? Buffer.from(unescapeBytes(path), 'latin1').toString() : path;
}

/** RFC 3986 §5.2.4, for a path that starts with a slash. */
export function removeDotSegments(path: string): string {
  if (!path.includes('/.')) return path;
  const kept: string[] = [];
  const segments = path.split('/').slice(1);
  for (const segment of segments) {
    if (segment === '..') kept.pop();
    else if (segment !== '.') kept.push(segment);
  }
  if (segments.at(-1) === '.' || segments.at(-1) === '..') kept.push('');
  return `/${kept.join('/')}`;
}

/** RFC 3986 §5.2.2, without query and fragment, which are never hashed. */
export function resolveReference(base: Location, reference: string): Location {
  const [, writtenProtocol, authority, written = ''] = REFERENCE.exec(reference)!;
  const protocol = writtenProtocol?.toLowerCase() ?? base.protocol;
  if (writtenProtocol && authority === undefined) return opaque(protocol, reference);
  if (!isSignable(protocol, true)) return { ...NOWHERE, protocol };

  const path = encodePath(written);
  if (authority !== undefined) {
    return { protocol, authority, host: hostOf(protocol, authority), path: removeDotSegments(path || '/') };
  }
  if (path.startsWith('/')) return { ...base, path: removeDotSegments(path) };
  if (path === '' || base.path === undefined) return base;
  return { ...base, path: removeDotSegments(base.path.slice(0, base.path.lastIndexOf('/') + 1) + path) };
}

/** An unknown protocol comes from the document's own, which is http or https. */
export function isSignable(protocol: string, allowsRtmp: boolean): boolean {
  return /^(https?:)?$/.test(protocol) || (allowsRtmp && /^rtmps?:$/.test(protocol));
}

/** A reference with a protocol and no `//`: `data:`, `urn:`, `C:\`, or a mistake. */
function opaque(protocol: string, reference: string): Location {
  if (isSignable(protocol, true)) {
    throw new LinksealError(
      'unsafe',
      `the link has no // after ${protocol}, which players read in different ways; add it`,
    );
  }
  if (/[\d.]/.test(protocol)) {
    const remedy = 'put ./ before a file name, or https:// before a host';
    throw new LinksealError('unsafe', `some players take ${quote(reference)} for a protocol; ${remedy}`);
  }
  return { ...NOWHERE, protocol };
}

/** Twice what DNS allows. Punycode takes quadratic time. */
const LONGEST_HOST = 512;
const parseHost = rememberLast((origin) => URL.parse(origin)?.host);

function hostOf(protocol: string, authority: string): string {
  if (authority.includes('\\')) throw ambiguousPath('a backslash');
  const written = authority.slice(authority.lastIndexOf('@') + 1);
  const mayBeHost = written.length <= LONGEST_HOST && !/[\0- ]/.test(authority);
  const host = mayBeHost && parseHost(`${protocol || 'https:'}//${authority}`);
  if (host) return host.toLowerCase();
  throw new LinksealError('syntax', `${quote(written)} is not a host; correct the link`);
}

export function originOf({ protocol, authority }: Location): string {
  return authority && `${protocol}//${authority}`;
}

/** A URL as it may be shown: without its user name and password. */
export function withoutCredentials(url: string): string {
  return url.replace(/\/\/[^/]*@/, '//');
}
