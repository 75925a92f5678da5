import { LinksealError, problemFrom } from '../errors.js';
import { Kind } from '../links/kind.js';
import type { CallOptions } from '../options/types.js';
import { usage } from '../options/values.js';
import { createJob } from '../pipeline/job.js';
import type { Summary } from '../pipeline/summary.js';
import { addAt, addProblem, addWarning, throwFirstProblem, warnOfUnusedRules } from '../pipeline/tally.js';
import { ruleFor } from '../reference/lifetime.js';
import { judgeUrl, signSingleUrl } from '../reference/single-url.js';
import { unknownTokenWarning } from '../schemes/refusals.js';
import type { Context } from './context.js';
import type { Verdict } from './types.js';

const UNKNOWN_TOKEN = unknownTokenWarning('the whole path was signed');

export function urlText(url: unknown): string {
  if (typeof url === 'string') return url;
  if (url instanceof URL) return url.href;
  throw usage('the URL must be a string');
}

export function signUrl(context: Context, url: string, options: CallOptions): string {
  const settings = context.settingsFor('sign', options);
  if (settings.strict) throwFirstProblem(context.openTally(settings));
  const { text, hasUnknownToken } = signSingleUrl(createJob('sign', settings), urlText(url));
  if (settings.strict && hasUnknownToken) throw new LinksealError('strict', UNKNOWN_TOKEN);
  return text;
}

export function verifyUrl(context: Context, url: string, options: CallOptions): Verdict {
  const { problem, token } = judgeUrl(createJob('verify', context.settingsFor('verify', options)), urlText(url));
  if (!problem) return { ok: true, expires: new Date(token!.expiry * 1000) };
  return { ok: false, code: problem.code, message: context.shown(problem).message };
}

/** Several URLs as one run. A URL that fails stays as it is, and its problem has the URL's position as its line. */
export function signUrls(context: Context, urls: readonly string[]): { lines: string[]; summary: Summary } {
  const job = createJob('sign', context.settingsFor('sign', {}));
  const { lifetime, verify } = job.settings;
  const tally = { ...context.openTally(job.settings), links: urls.length };
  const lines = urls.map((url, index) => {
    const place = { file: 'URL', line: index + 1 };
    try {
      const { text, path, expiry, hasUnknownToken } = signSingleUrl(job, url);
      if (hasUnknownToken) addWarning(tally, place, 'unknown-token', UNKNOWN_TOKEN);
      tally.matchedRules.add(lifetime.rules.indexOf(ruleFor(Kind.entry, path, lifetime)!));
      tally.signed++;
      addAt(tally.linksByKey, 0, 1);
      tally.verified += Number(verify);
      tally.earliestExpiry = Math.min(tally.earliestExpiry, expiry);
      return text;
    } catch (error) {
      addProblem(tally, problemFrom(error, place));
      return url;
    }
  });
  warnOfUnusedRules(tally, lifetime.rules);
  return { lines, summary: context.summarise(tally, 'sign') };
}
