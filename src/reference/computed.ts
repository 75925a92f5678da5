// The reference signer's part for the tokens that a vendor's own file computes.

import { type ComputedForm, type Request, type Token, withToken } from '../schemes/computed-form.js';
import type { Link } from './link.js';

export function requestOf({ protocol, host, path, query }: Link): Request {
  return { origin: protocol === '' || host === '' ? '' : `${protocol}//${host}`, path, query };
}

/** The link with another path and query. A path that has changed is written from the root. */
export function linkWith(link: Link, { path, query }: Request): Link {
  if (path === link.path) return query === link.query ? link : { ...link, query };
  return { ...link, path, query, writtenPath: undefined };
}

export function normalised(link: Link, form: ComputedForm): Link {
  return form.normalise ? linkWith(link, form.normalise(requestOf(link))) : link;
}

/** The text of a link with its token, up to its fragment. */
export function withComputedToken(link: Link, token: Token): string {
  const { writtenOrigin, writtenPath, path, query } = linkWith(link, withToken(requestOf(link), token));
  // With no host before it, a path that starts with two slashes would be read as one.
  return writtenOrigin + (writtenPath ?? (writtenOrigin === '' && path.startsWith('//') ? `/.${path}` : path)) + query;
}
