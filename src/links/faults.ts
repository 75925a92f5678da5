// The words for a link that cannot be resolved.

import { LinksealError, quote } from '../errors.js';
import { limitExceeded } from '../limits.js';

export function ambiguousPath(what: 'a backslash' | 'an encoded dot segment'): LinksealError {
  const remedy = what === 'a backslash' ? 'write / between folders, or %5C in a name' : 'write . or .. plainly';
  return new LinksealError('unsafe', `the link holds ${what}, which players read in different ways; ${remedy}`);
}

export function linkTooLong(remedy = 'shorten the link'): LinksealError {
  return limitExceeded('link length', remedy);
}

export function noRoomForToken(): LinksealError {
  return linkTooLong('shorten the link, to leave room for its token');
}

export function noBase(need: 'path' | 'origin'): LinksealError {
  const cause = need === 'path' ? 'the link is relative' : '--absolute needs to know where the link leads';
  return new LinksealError('no-base', `${cause}; give the public URL of the document's folder with --base`);
}

/** A protocol with no `//` after it is usual in `data:`, `urn:` or `C:\`. Throws if this one is a mistake. */
export function requireOpaqueProtocol(protocol: string, written: string): void {
  if (/^(https?|rtmps?):$/.test(protocol)) {
    const message = `the link has no // after ${protocol}, which players read in different ways; add it`;
    throw new LinksealError('unsafe', message);
  }
  if (/[\d.]/.test(protocol)) {
    const remedy = 'put ./ before a file name, or https:// before a host';
    throw new LinksealError('unsafe', `some players take ${quote(written)} for a protocol; ${remedy}`);
  }
}
