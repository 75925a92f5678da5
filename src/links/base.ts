import { LinksealError, quote } from '../errors.js';
import { LIMITS, limitExceeded } from '../limits.js';
import { rememberLast } from '../remember.js';
import { Kind, kindOfPath } from './kind.js';
import {
  decodePath,
  type Location,
  NOWHERE,
  percentEncoded,
  resolveReference,
  withoutCredentials,
  withPath,
} from './location.js';

const LONGEST_BASE = LIMITS['base length'];

export const parseBase: (base: string) => Location = rememberLast(readBase);

function readBase(base: string): Location {
  let cause = 'it must be a full URL, such as https://cdn.example.com/vod/';
  try {
    if (/^https?:\/\//i.test(base)) {
      const location = resolveReference(NOWHERE, base);
      const { host, authority, path = '' } = location;
      if (path.length + host.length > LONGEST_BASE) cause = `it is longer than ${LONGEST_BASE} characters`;
      else if (/@|[^\w.:[\]\P{ASCII}-]/u.test(authority)) cause = 'write the host alone, with no user name or password';
      else return { ...location, authority: /\P{ASCII}/u.test(authority) ? host : authority };
    }
  } catch (error) {
    if (!(error instanceof LinksealError)) throw error;
    cause = error.reason;
  }
  throw new LinksealError('usage', `--base ${quote(withoutCredentials(base))} cannot be used: ${cause}`);
}

/** A base that the document itself sets. It is resolved anew for every element under it, so it must be short. */
export function resolveBase(outer: Location, reference: string): Location {
  if (reference.length > LONGEST_BASE && !/[?#]/.test(reference.slice(0, LONGEST_BASE + 1))) {
    throw limitExceeded('base length', 'shorten the BaseURL or xml:base');
  }
  return resolveReference(outer, reference);
}

/**
 * The URL of the document that has the relative `name` under `base`. A base that
 * ends in the document's name or in a playlist's extension is that URL already.
 */
export function locateDocument(base: Location | undefined, name: string, isAlone: boolean): Location {
  if (base?.path === undefined) return NOWHERE;
  const last = decodePath(base.path.slice(base.path.lastIndexOf('/') + 1));
  if (isAlone && last !== '' && (last === name || `${last}.gz` === name || kindOfPath(last) === Kind.playlist))
    return base;
  if (last !== '' && /\.(m3u8?|mpd)$/i.test(last)) {
    throw new LinksealError('usage', `--base names the file ${quote(last)}; give the URL of the folder, ending in /`);
  }
  return withPath(base, `${base.path}${last === '' ? '' : '/'}${percentEncoded(name, 'file name')}`);
}
