import pLimit from 'p-limit';
import { type Problem, placeOf, quote } from '../errors.js';
import type { ProxyServer } from '../net/proxy.js';
import { isBusy, retryAfter } from '../net/retry.js';
import { addProblem, addWarning, type Tally } from '../pipeline/tally.js';
import { type Answer, probe, targetOf } from './probe.js';
import type { SampledLink } from './sample.js';

const CONCURRENCY = 6;

/** Alibaba's reasons in `X-Tengine-Error`, and what they mean for a link that is right by our own rule. */
const REASONS: readonly (readonly [RegExp, string])[] = [
  [/no url arg/, 'the CDN found no token; its console has another type or parameter name, so check --scheme'],
  [/expired timestamp/, "the CDN takes the link for expired; check --edge-ttl, --time-format and this machine's clock"],
  [/invalid md5hash/, 'the CDN computes another hash; the key or type in its console differs from the one given here'],
];

/** Asks the server for each link, and for one without its token. */
export async function checkOnline(
  sample: readonly SampledLink[],
  tally: Tally,
  signal: AbortSignal | undefined,
): Promise<{ requested: number; served: number }> {
  const links = sample.filter(({ hasHost }) => hasHost);
  if (links.length < sample.length) {
    addProblem(tally, { code: 'no-base', message: '--online cannot request links that name no host; give --base' });
  }
  if (sample.length === 0 && tally.verified > 0) {
    const message = '--online requested nothing, as each link is a template; open the manifest in a player instead';
    addWarning(tally, {}, 'nothing-requested', message);
  }
  // All targets first, so that a bad proxy setting stops the run before any request.
  const targets = links.map(({ request }) => targetOf(request));
  const answers = await pLimit(CONCURRENCY).map(targets, (target) => probe(target, signal));
  for (const [index, { bare, ...link }] of links.entries()) {
    const problem = problemWith(answers[index]!, quote(bare), targets[index]!.proxy);
    if (problem) addProblem(tally, { ...problem, ...placeOf(link) });
  }

  const served = links.filter((_, index) => isServed(answers[index]!));
  const control = served[0] ?? links.find((_, index) => !isUnavailable(answers[index]!));
  const isUnguarded = control && isServed(await probe(targetOf(control.bare), signal));
  if (isUnguarded) {
    addWarning(
      tally,
      control,
      'unguarded',
      `the CDN serves ${quote(control.bare)} without a token too; turn on URL authentication in its console`,
    );
  }
  return { requested: links.length, served: served.length };
}

function isUnavailable(answer: Answer): boolean {
  return 'failure' in answer || isBusy(answer.status);
}

/** An empty file has no first byte, hence 416. */
function isServed(answer: Answer): boolean {
  return !('failure' in answer) && ((answer.status >= 200 && answer.status < 300) || answer.status === 416);
}

function problemWith(answer: Answer, link: string, proxy: ProxyServer | undefined): Problem | undefined {
  const url = proxy ? `${link}, through the proxy in ${proxy.variable},` : link;
  if ('failure' in answer) {
    const suspects = proxy ? 'the host and the proxy, or list the host in NO_PROXY' : 'the host and the network';
    const remedy = answer.status === 407 ? "check the user name and password in the proxy's URL" : `check ${suspects}`;
    return { code: 'network', message: `${url} could not be reached (${answer.failure}); ${remedy}` };
  }
  if (isServed(answer)) return undefined;
  const { status, headers } = answer;
  if (status === 403 || status === 401) {
    const header = String(headers['x-tengine-error'] ?? '');
    const meaning =
      REASONS.find(([pattern]) => pattern.test(header))?.[1] ??
      "check the key, the type and the console's other access rules";
    const said = header && ` (${quote(header.replace(/=[\da-f]{32}/i, ''))})`;
    return { code: 'refused', message: `${url} got ${status}${said}: ${meaning}` };
  }
  if (status === 404) {
    return { code: 'not-found', message: `${url} got 404; check --base, and that the file is uploaded` };
  }
  if (status === 410) {
    const remedy =
      "sign it again; if it should still be valid, check --edge-ttl, --time-format and both machines' clocks";
    return { code: 'expired', message: `${url} got 410: the server takes the link for expired; ${remedy}` };
  }
  if (isBusy(status)) {
    const seconds = Math.ceil((retryAfter(headers) ?? 0) / 1000);
    const remedy = status === 429 ? 'give --online a smaller number' : 'check the CDN and its origin';
    const when = seconds > 0 ? `in ${seconds} s, as it asks` : 'later';
    return {
      code: 'http-error',
      message: `${url} got ${status}: the server stays busy; try again ${when}, or ${remedy}`,
    };
  }
  if (status >= 300 && status < 400) {
    const place = quote(String(headers.location ?? '').replace(/\?.*/s, ''));
    return {
      code: 'redirect',
      message: `${url} got ${status}, a redirect to ${place}, which was not followed; sign for the final URL`,
    };
  }
  return { code: 'http-error', message: `${url} got ${status}; check the CDN and its origin` };
}
