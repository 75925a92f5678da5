import { decodePath } from '../links/location.js';
import type { ComputedForm, Request } from '../schemes/computed-form.js';

/** Tries the usual ways in which what was signed differs from the URL, and names the one that a key matches. */
export function findSigningMistake(form: ComputedForm, request: Request, now: number): string | undefined {
  const { origin, path, query } = request;
  const { token, rest } = form.judge(request, now);
  const asSent = 'sign the URL exactly as it is sent';
  const otherProtocol = origin.replace(/^https?/, (protocol) => (protocol === 'http' ? 'https' : 'http'));
  const hasOwnQuery = token && token.pathOffset === undefined && rest.query !== '';
  const mistakes: [Partial<Request>, string][] = [
    [{ origin: otherProtocol }, `the URL was signed for ${otherProtocol}; the protocol is part of what is signed`],
    [{ origin: origin.replace(/:\d+$/, '') }, `the URL was signed without its port; ${asSent}`],
    [{ path: decodePath(path) }, `the path was signed before it was percent-encoded; ${asSent}`],
    [{ path: path.replaceAll('%', '%25') }, `the path was encoded twice before it was signed; ${asSent}`],
    [{ query: hasOwnQuery ? `?${token.text}` : query }, 'the query was added after signing; add it first'],
    [
      { query: query.replaceAll('%27', "'") },
      `an apostrophe in the query was signed as it stands, but is sent as %27; ${asSent}`,
    ],
    [{ query: decodePath(query) }, 'the query was percent-encoded after signing; append the token as it is'],
  ];
  return mistakes.find(([change]) => form.judge({ ...request, ...change }, now).key >= 0)?.[1];
}
