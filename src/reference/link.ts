// Where a link leads, said plainly with strings and `URL`.

import { LIMITS } from '../limits.js';
import { ambiguousPath, linkTooLong, noBase, requireOpaqueProtocol } from '../links/faults.js';
import { hostOf } from '../links/hosts.js';
import type { Location } from '../links/location.js';
import { rememberLast } from '../remember.js';
import { Charset } from '../text/charset.js';

export type Origin = Omit<Location, 'path'>;

/** A link as written, with what it resolves to. */
export interface Link extends Location {
  /** Its protocol and host as written: both, the host alone, or nothing. */
  readonly writtenOrigin: string;
  /** Its path as written, but percent-encoded; or nothing once a token has been taken out of it. */
  readonly writtenPath: string | undefined;
  /** The path that a player sends. */
  readonly path: string;
  /** With their `?` and `#`. */
  readonly query: string;
  readonly fragment: string;
  readonly wasEncoded: boolean;
  /** A player fills in its identifiers. */
  readonly isTemplate: boolean;
}

const PARTS = /^((?:[a-z][a-z\d+.-]*:)?(?:\/\/[^/?#]*)?)([^?#]*)(\?[^#]*)?(.*)$/is;
const NEEDS_CARE = /[^\w\-.~!$&'()*+,;=:@/]|(?:^|\/)\./;
const NEEDS_ESCAPE = /%(?![\da-f]{2})|[^\w\-.~!$&'()*+,;=:@/%]+/gi;
const DOT_SEGMENT = /(?:^|\/)\.\.?(?:\/|$)/;
const IDENTIFIER = /\$(?:RepresentationID|(?:Number|SubNumber|Time|Bandwidth)(?:%\d*[diuoxX])?)\$/;
const SIGNABLE = /^(?:https?:|rtmps?:)?$/;

/** A full URL in visible ASCII, with no fragment, and with nothing in its path to encode or resolve. */
const PLAIN_URL = /^(https?:\/\/[\w.-]+)((?:\/(?!\.)[\w\-.~!$&'()*+,;=:@]*)+)(\?[!"$-~]*)?$/;
const LONGEST_PLAIN_URL = 4096;

/** What `resolveLink` makes of such a URL, in one step. Nothing for any other text. */
export function readPlainUrl(text: string): Link | undefined {
  const parts = text.length < LONGEST_PLAIN_URL && PLAIN_URL.exec(text);
  if (!parts) return undefined;
  const [writtenOrigin, path, query] = [parts[1]!, parts[2]!, parts[3] ?? ''];
  return linkTo(originOf(writtenOrigin)!, path, { writtenOrigin, writtenPath: path, query, fragment: '' }, false);
}

/** Gives nothing for a link that takes no token, such as `data:`. Throws for one that players disagree on. */
export function resolveLink(text: string, base: Location, checkOrigin?: (origin: Origin) => void): Link | undefined {
  const { 1: writtenOrigin = '', 2: written = '', 3: query = '', 4: fragment = '' } = PARTS.exec(text)!;
  const origin =
    writtenOrigin === ''
      ? base
      : originOf(writtenOrigin.startsWith('/') ? base.protocol + writtenOrigin : writtenOrigin);
  if (!origin) return undefined;
  const isRooted = writtenOrigin !== '' || written.startsWith('/');
  if (!isRooted && base.path === undefined) throw noBase('path');
  checkOrigin?.(origin);
  if (text.length * 3 > LIMITS['link length'] && Buffer.byteLength(text) > LIMITS['link length']) throw linkTooLong();

  const isPlain = !NEEDS_CARE.test(written);
  const writtenPath = isPlain ? written : encodePath(written);
  const whole = isRooted ? writtenPath || '/' : underBase(writtenPath, base.path!);
  const path = isPlain ? whole : withoutDotSegments(whole);
  return linkTo(origin, path, { writtenOrigin, writtenPath, query, fragment }, writtenPath !== written);
}

function linkTo(
  { protocol, authority, host }: Origin,
  path: string,
  { writtenOrigin, writtenPath, query, fragment }: Pick<Link, 'writtenOrigin' | 'writtenPath' | 'query' | 'fragment'>,
  wasEncoded: boolean,
): Link {
  return {
    protocol,
    authority,
    host,
    path,
    writtenOrigin,
    writtenPath,
    query,
    fragment,
    wasEncoded,
    isTemplate: false,
  };
}

const originOf = rememberLast((written): Origin | undefined => {
  const [writtenProtocol = '', authority] = written.split('//');
  const protocol = writtenProtocol.toLowerCase();
  if (authority === undefined) requireOpaqueProtocol(protocol, written);
  return authority !== undefined && SIGNABLE.test(protocol)
    ? { protocol, authority, host: hostOf(protocol, authority) }
    : undefined;
});

function underBase(relative: string, path: string): string {
  return relative === '' ? path : path.slice(0, path.lastIndexOf('/') + 1) + relative;
}

/** A path that no player will repair. */
function encodePath(path: string): string {
  if (path.includes('\\')) throw ambiguousPath('a backslash');
  if (/(^|\/)(%2e(\.|%2e)?|\.%2e)(\/|$)/i.test(path)) throw ambiguousPath('an encoded dot segment');
  return path.replace(NEEDS_ESCAPE, (run) => Buffer.from(run).toString('hex').toUpperCase().replace(/../g, '%$&'));
}

export function withoutDotSegments(path: string): string {
  // The `/.` is for Node 20, whose URL misses dot segments after a name that starts with a dot.
  return DOT_SEGMENT.test(path) ? new URL(`https://host/.${path}`).pathname : path;
}

/** Throws if the path has lost some of its text to a wrong decoding. */
export function requireWholeText(text: string): void {
  if (/^[^?#]*[\ufffd\p{Cs}]/u.test(text)) throw new Charset().unreadable();
}

/** Whether the link itself spells the first folders of its path, and does not take them from its base. */
export function startsFromRoot({ writtenOrigin, writtenPath, path }: Link): boolean {
  if (writtenPath === undefined || writtenOrigin !== '' || writtenPath.startsWith('/')) return true;
  const segments = writtenPath.split('/');
  return path === `/${segments.slice(segments.findLastIndex((it) => it === '.' || it === '..') + 1).join('/')}`;
}

/** As much of the link's path, which has lost any token, as is the same in every request. */
export function fixedPathOf({ isTemplate }: Link, path: string): string {
  return isTemplate ? path.split(IDENTIFIER)[0]! : path;
}

export function withQuery(link: Link, query: string): Link {
  const { protocol, authority, host, path, writtenOrigin, writtenPath, fragment, wasEncoded, isTemplate } = link;
  return { protocol, authority, host, path, writtenOrigin, writtenPath, query, fragment, wasEncoded, isTemplate };
}

/** The link as a full URL. */
export function asAbsolute(link: Link): Link {
  const { protocol, authority, host, writtenOrigin } = link;
  if (protocol === '') throw noBase('origin');
  if (!/^(\/|$)/.test(writtenOrigin)) return link;
  const origin = writtenOrigin || `//${/\P{ASCII}/u.test(authority) ? host : authority}`;
  return { ...link, writtenOrigin: protocol + origin, writtenPath: undefined };
}
