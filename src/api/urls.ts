import { problemFrom } from '../errors.js';
import type { CallOptions } from '../options/types.js';
import { usage } from '../options/values.js';
import { createJob } from '../pipeline/job.js';
import { runOnUrl, signOneUrl } from '../pipeline/single-url.js';
import type { Summary } from '../pipeline/summary.js';
import { addProblem, addWarning } from '../pipeline/tally.js';
import type { Context } from './context.js';
import type { Verdict } from './types.js';

export function urlText(url: unknown): string {
  if (typeof url === 'string' || url instanceof URL) return String(url);
  throw usage('the URL must be a string');
}

export function signUrl(context: Context, url: string, options: CallOptions): string {
  return signOneUrl(createJob('sign', context.settingsFor('sign', options), 'single URLs'), urlText(url)).signed;
}

export function verifyUrl(context: Context, url: string, options: CallOptions): Verdict {
  const { problem, expiry } = runOnUrl(
    createJob('verify', context.settingsFor('verify', options), 'single URLs'),
    urlText(url),
  );
  if (!problem) return { ok: true, expires: new Date(expiry * 1000) };
  return { ok: false, code: problem.code, message: context.shown(problem).message };
}

/** Several URLs as one run. A URL that fails stays as it is, and its problem has the URL's position as its line. */
export function signUrls(context: Context, urls: readonly string[]): { lines: string[]; summary: Summary } {
  const job = createJob('sign', context.settingsFor('sign', {}), 'single URLs');
  const tally = { ...context.openTally(job.settings), links: urls.length };
  const lines = urls.map((url, index) => {
    const place = { file: 'URL', line: index + 1 };
    try {
      const { signed, expiry } = signOneUrl(job, url, (code, message) => addWarning(tally, place, code, message));
      tally.signed++;
      tally.verified += Number(job.settings.verify);
      tally.earliestExpiry = Math.min(tally.earliestExpiry, expiry);
      return signed;
    } catch (error) {
      addProblem(tally, problemFrom(error, place));
      return url;
    }
  });
  return { lines, summary: context.summarise(tally) };
}
