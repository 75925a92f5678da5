// A token that no template can describe: it has a policy, a sorted query, a public key, or covers a folder.
// Its vendor's file writes and reads it with two functions on strings.

import type { Problem } from '../errors.js';
import type { TokenState } from '../kernel/layout.js';
import { appended } from './toolkit/query.js';

/** A link as a player sends it. */
export interface Request {
  /** `https://host`, with a port that is not the usual one. Empty if it is not known. */
  readonly origin: string;
  readonly path: string;
  /** With its `?`, or empty. */
  readonly query: string;
}

/** What a token is to allow. */
export interface Grant {
  readonly expiry: number;
  readonly now: number;
  /** It is for all below this folder, and then must not depend on the rest of the path. */
  readonly folder: string | undefined;
}

export interface Token {
  /** Parameters that follow the link's own query, or one segment of the path with the slash before it. */
  readonly text: string;
  /** Where in the path it stands, if it does. */
  readonly pathOffset?: number;
  /** It holds the link's own query, which is then not written. */
  readonly holdsQuery?: boolean;
}

/** What the CDN makes of a link, the expiry aside. Plain data. */
export interface Verdict {
  readonly state: TokenState;
  /** The link without its token. */
  readonly rest: Request;
  readonly token: Token | undefined;
  readonly expiry: number;
  /** The index of the key that it matches, or -1. */
  readonly key: number;
  /** With the same origin, token and query, every path that this folder's token opens gets the same verdict. */
  readonly folder: string | undefined;
  /** Why the CDN would refuse a token that matches a key, such as a path outside its scope; or why none was tried. */
  readonly problem: Problem | undefined;
}

/** What `explain` shows of a token. Secrets are masked. */
export interface Details {
  readonly fields: Readonly<Record<string, string | undefined>>;
  readonly hashed: string;
  /** A link, or a pattern in which `*` is anything. */
  readonly opens: string;
}

export interface ComputedForm {
  /** Its signatures take so long that they are worth other threads. */
  readonly isSlow: boolean;
  /** It signs the same link differently each time, so a token can be judged but not made again. */
  readonly isRandomised: boolean;
  readonly needsOrigin: boolean;
  /** What its token looks like, for messages. */
  readonly shape: string;
  /** The names that its token may take up in a query. */
  readonly parameters: readonly string[];
  /**
   * The link as it is to be written, if the CDN is particular. Reading a signed link leaves just this as `rest`.
   * A scheme that has tokens for folders changes only the query.
   */
  normalise?(request: Request): Request;
  /** Throws for a link that cannot take a token. */
  sign(request: Request, grant: Grant): Token;
  judge(request: Request, now: number): Verdict;
  /** Gives nothing unless the link has a well-formed token. */
  inspect(request: Request): Details | undefined;
}

export function isComputed(form: object): form is ComputedForm {
  return 'judge' in form;
}

/** The link with its token in place. */
export function withToken({ origin, path, query }: Request, { text, pathOffset, holdsQuery }: Token): Request {
  const ownQuery = holdsQuery ? '' : query;
  if (pathOffset === undefined) return { origin, path, query: appended(ownQuery, text) };
  return { origin, path: path.slice(0, pathOffset) + text + path.slice(pathOffset), query: ownQuery };
}
