import pLimit from 'p-limit';
import { type Problem, quote } from '../errors.js';
import { throwIfAborted } from '../files/pace.js';
import { addProblem, addWarning, type Tally } from '../pipeline/tally.js';
import { type Answer, probe } from './probe.js';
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
  const answers = await pLimit(CONCURRENCY).map(links, ({ request }) => probe(request, signal));
  throwIfAborted(signal);
  for (const [index, { file, line, bare }] of links.entries()) {
    const problem = problemWith(answers[index]!, quote(bare));
    if (problem) addProblem(tally, { ...problem, file, line });
  }

  const served = links.filter((_, index) => isServed(answers[index]!));
  const control = served[0] ?? links.find((_, index) => 'status' in answers[index]!);
  const isUnguarded = control && isServed(await probe(control.bare, signal));
  throwIfAborted(signal);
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

/** An empty file has no first byte, hence 416. */
function isServed(answer: Answer): boolean {
  return 'status' in answer && ((answer.status >= 200 && answer.status < 300) || answer.status === 416);
}

function problemWith(answer: Answer, url: string): Problem | undefined {
  if ('failure' in answer) {
    return {
      code: 'network',
      message: `${url} could not be reached (${answer.failure}); check the host and the network`,
    };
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
  if (status >= 300 && status < 400) {
    const place = quote(String(headers.location ?? '').replace(/\?.*/s, ''));
    return {
      code: 'redirect',
      message: `${url} got ${status}, a redirect to ${place}, which was not followed; sign for the final URL`,
    };
  }
  return { code: 'http-error', message: `${url} got ${status}; check the CDN and its origin` };
}
