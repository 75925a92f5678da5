// Resolves the parts that many links share: a base, a document's own URL, and a link's prefix.

import { LONGEST_LINK, MESSAGES } from '../kernel/layout.js';
import { bytes, kernel, textAt } from '../kernel/memory.js';
import { ambiguousPath, linkTooLong, requireOpaqueProtocol } from './faults.js';
import { hostOf } from './hosts.js';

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
const OBVIOUSLY_PLAIN = /^[\w./-]*$/;
const ENCODED_DOT_SEGMENT = /(^|\/)(%2e(\.|%2e)?|\.%2e)(\/|$)/i;

/** In a link, valid escapes stay as they are. In a file's name, `%`, `?` and `#` stand for themselves. */
export function percentEncoded(text: string, source: 'link' | 'file name'): string {
  if (text.length > LONGEST_LINK) throw linkTooLong();
  if (OBVIOUSLY_PLAIN.test(text)) return text;
  const end = MESSAGES + bytes.write(text, MESSAGES);
  return textAt(end, kernel.percentEncode(end, MESSAGES, end, source === 'link'));
}

export function decodePath(path: string): string {
  if (!path.includes('%')) return path;
  const unescaped = path.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
  return Buffer.from(unescaped, 'latin1').toString();
}

/** RFC 3986 §5.2.4, for a path that starts with a slash. */
function removeDotSegments(path: string): string {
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

/** RFC 3986 §5.2.2, without query and fragment. */
export function resolveReference(base: Location, reference: string): Location {
  const [, writtenProtocol, authority, written = ''] = REFERENCE.exec(reference)!;
  const protocol = writtenProtocol?.toLowerCase() ?? base.protocol;
  const isOpaque = writtenProtocol !== undefined && authority === undefined;
  if (isOpaque) requireOpaqueProtocol(protocol, reference);
  if (isOpaque || !isHttp(protocol)) return { ...NOWHERE, protocol };

  if (written.includes('\\')) throw ambiguousPath('a backslash');
  if (ENCODED_DOT_SEGMENT.test(written)) throw ambiguousPath('an encoded dot segment');
  const path = percentEncoded(written, 'link');
  if (authority !== undefined) {
    return { protocol, authority, host: hostOf(protocol, authority), path: removeDotSegments(path || '/') };
  }
  if (path.startsWith('/')) return withPath(base, removeDotSegments(path));
  if (path === '' || base.path === undefined) return base;
  return withPath(base, removeDotSegments(withoutFileName(base).path + path));
}

export function withoutFileName(location: Location): Location {
  const { path } = location;
  return path === undefined ? location : withPath(location, path.slice(0, path.lastIndexOf('/') + 1));
}

export function withPath({ protocol, authority, host }: Location, path: string): Location {
  return { protocol, authority, host, path };
}

/** An unknown protocol comes from the document's own, which is http or https. */
export function isHttp(protocol: string): boolean {
  return protocol === 'https:' || protocol === 'http:' || protocol === '';
}

/** A URL as it may be shown: without its user name and password. */
export function withoutCredentials(url: string): string {
  return url.replace(/\/\/[^/]*@/, '//');
}

/** A URL that no scheme has read, without anything that could be a token or a password. */
export function withoutSecrets(url: string): string {
  if (/^data:/i.test(url)) return 'data:';
  return withoutCredentials(url.replace(/[?#].*/s, '')).replace(/\/[\da-f]{32}(?=\/)/gi, '/…');
}
