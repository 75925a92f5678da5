// The reference signer: linkseal's rules for one link, said plainly. It signs single URLs, and it judges a sample of
// what the stages in pipeline/ write. It shares no code with them: only the schemes' descriptions and messages' words.

import { errorFrom, type Problem } from '../errors.js';
import { TokenState } from '../kernel/layout.js';
import { type ComputedForm, isComputed, type Token } from '../schemes/computed-form.js';
import { edgeTtlOf } from '../schemes/current-token.js';
import { findOtherTokens } from '../schemes/other-tokens.js';
import { obstacleIn } from '../schemes/refusals.js';
import { otherFormsOf, type Scheme } from '../schemes/registry.js';
import type { Form } from '../schemes/scheme.js';
import { folderFor } from '../schemes/scope.js';
import { linkWith, normalised, requestOf, withComputedToken } from './computed.js';
import { fixedPathOf, type Link } from './link.js';
import { type FoundToken, formatOf } from './token.js';

/** A link's token as the CDN sees it. */
export type JudgedToken = Judgement & (FoundToken | { readonly format?: undefined });

interface Judgement extends Pick<FoundToken, 'state' | 'rest'> {
  readonly problem?: Problem | undefined;
  /** The index of the key that it matches, or -1. */
  readonly key: number;
  readonly expiry: number;
}

export interface SignedLink {
  readonly text: string;
  /** The query in that text, if nothing else was changed. */
  readonly onlyNewQuery?: string | undefined;
  /** The path that was signed. */
  readonly path: string;
  readonly expiry: number;
  /** The path starts with what looks like a token, which matches no key and so was signed as part of it. */
  readonly hasUnknownToken: boolean;
}

const MAY_START_WITH_TOKEN = /^\/[\da-f]{8,}\/[\da-f]{8,}\//i;

export function judgeLink(link: Link, scheme: Scheme, now: number): JudgedToken {
  const token = judgeForm(link, scheme.form, scheme, now);
  if (token.state === TokenState.proven || isComputed(scheme.form)) return token;
  const variant = scheme.variants.map((form) => judgeForm(link, form, scheme, now)).find(({ key }) => key >= 0);
  return (
    variant ??
    (token.state === TokenState.wellFormed ? token : judgeForm(link, scheme.broadest, { ...scheme, keys: [] }, now))
  );
}

function judgeForm(link: Link, form: Form | ComputedForm, scheme: Scheme, now: number): JudgedToken {
  if (isComputed(form)) {
    const { state, rest, key, expiry, problem } = form.judge(requestOf(link), now);
    return { state, rest: linkWith(link, rest), key, expiry, problem };
  }
  const { state, format, values, time, rest } = formatOf(form).find(link);
  const matches = (key: string): boolean => format.matches(rest.path, key, values);
  const key = state === TokenState.wellFormed ? scheme.keys.findIndex(matches) : -1;
  return {
    state: key < 0 ? state : TokenState.proven,
    format,
    values,
    time,
    rest,
    key,
    expiry: time + edgeTtlOf(form, scheme),
  };
}

/**
 * Signs a link in place of any old token. `lifetime` is told the path, and the expiry of an old token that matches a
 * key. It says when the link is to die, and the scheme may round that up.
 * A `keptToken` is written instead of a new one.
 */
export function signLink(
  given: Link,
  scheme: Scheme,
  lifetime: (path: string, oldExpiry: number | undefined) => number,
  now: number,
  keptToken?: Token,
): SignedLink {
  const { link, state, oldExpiry } = withoutOldTokens(given, scheme, now);
  const { form } = scheme;
  if (isComputed(form)) {
    const [plain, expiry] = [normalised(link, form), Math.max(lifetime(link.path, oldExpiry), scheme.edgeTtl)];
    const token =
      keptToken ??
      form.sign(requestOf(plain), { expiry, now, folder: folderFor(scheme, fixedPathOf(given, plain.path)) });
    return { text: withComputedToken(plain, token) + link.fragment, path: plain.path, expiry, hasUnknownToken: false };
  }
  const seconds = Math.max(lifetime(link.path, oldExpiry) - scheme.edgeTtl, 0);
  const time = form.timeFormat === 'minutes' ? Math.ceil(seconds / 60) * 60 : Math.ceil(seconds);
  const obstacle = obstacleIn(link.query, state, scheme);
  if (obstacle) throw errorFrom(obstacle);

  const format = formatOf(form);
  const token = keptToken?.text ?? format.spell(format.sign(link.path, scheme.keys[0]!, time, scheme.values));
  const hadToken = state >= TokenState.malformed;
  const query = scheme.hasPathTokens ? link.query : queryWithToken(link.query, token, hadToken);
  const keepsPath = !scheme.hasPathTokens && link.writtenPath !== undefined && !link.wasEncoded;
  return {
    text: link.writtenOrigin + (scheme.hasPathTokens ? token + link.path : pathToWrite(link)) + query + link.fragment,
    onlyNewQuery: keepsPath ? query : undefined,
    path: link.path,
    expiry: time + scheme.edgeTtl,
    hasUnknownToken: scheme.hasPathTokens && hadToken && state !== TokenState.proven,
  };
}

/** The link without its scheme's token and any other scheme's that matches a key, and the state of the former. */
function withoutOldTokens(
  given: Link,
  scheme: Scheme,
  now: number,
): { link: Link; state: TokenState; oldExpiry?: number | undefined } {
  const mayHoldToken = given.query !== '' || given.path.includes('=') || MAY_START_WITH_TOKEN.test(given.path);
  if (!mayHoldToken) return { link: given, state: TokenState.absent };
  // A real folder can look like a token, and only a key can tell them apart.
  const least = (state: TokenState): TokenState => (scheme.hasPathTokens ? TokenState.proven : state);
  let own = judgeLink(given, scheme, now);
  const isUsual = own.format ? own.format.form === scheme.form : isComputed(scheme.form);
  const isTaken = own.state >= least(TokenState.wellFormed) && (own.key >= 0 || isUsual);
  let link = isTaken ? own.rest : given;
  const computed = findOtherTokens(requestOf(link), scheme);
  let otherExpiry = computed?.expiry;
  if (computed) link = linkWith(link, computed.rest);
  for (const form of otherFormsOf(scheme)) {
    const other = judgeForm(link, form, scheme, now);
    if (other.state === TokenState.proven) [link, otherExpiry] = [other.rest, other.expiry];
  }
  const oldExpiry = own.key >= 0 ? own.expiry : otherExpiry;
  if (isTaken) return { link, state: own.state, oldExpiry };
  own = judgeForm(link, scheme.form, scheme, now);
  return { link: own.state >= least(TokenState.malformed) ? own.rest : link, state: own.state, oldExpiry };
}

function pathToWrite({ writtenOrigin, writtenPath, path }: Link): string {
  // With no host before it, a path that starts with two slashes would be read as one.
  return writtenPath ?? (writtenOrigin === '' && path.startsWith('//') ? `/.${path}` : path);
}

function queryWithToken(query: string, token: string, hadToken: boolean): string {
  // A lone `?` is no query, unless it is what an old token has left of `?&`.
  return (query.length > (hadToken ? 0 : 1) ? `${query}&` : '?') + token;
}
