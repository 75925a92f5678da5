import { errorFrom, LinksealError, problemFrom, quote } from '../errors.js';
import { bytes, startBatch } from '../kernel/memory.js';
import { locateDocument } from '../links/base.js';
import { Kind } from '../links/kind.js';
import { Link } from '../links/link.js';
import { withoutCredentials } from '../links/reference.js';
import { Charset } from '../text/charset.js';
import type { Warn } from '../warnings.js';
import { createResolver } from './document.js';
import { createJob, type Job } from './job.js';
import { createStep } from './steps.js';

const UNICODE = new Charset();
const link = new Link();

/** Takes one URL through the job's step. The Link is valid until other links are worked on. */
export function runOnUrl(job: Job, url: string, warn: Warn = () => {}): Link {
  startBatch();
  link.reset(0);
  link.span.at(0, 0, Kind.entry, 0).embedding = { text: url.trim(), write: (text) => text };
  try {
    if (/\p{Cc}/u.test(url.trim())) throw new LinksealError('unsafe', 'the URL holds a control character; remove it');
    createResolver(job, locateDocument(job.settings.base, '', true), UNICODE, true).resolve(link);
    if (link.lead.skip === 'otherHost') {
      throw new LinksealError(
        'foreign-host',
        `${quote(withoutCredentials(link.lead.origin))} is not one of our hosts; add it with --host`,
      );
    }
    if (link.lead.skip) {
      throw new LinksealError('unsupported', 'this is no http, https or rtmp URL; give the whole URL');
    }
    createStep(job.command, job.settings).run(job.schemes[link.lead.site]!, [link], warn);
  } catch (error) {
    link.problem = problemFrom(error);
  }
  return link;
}

/** Signs one URL and, unless told not to, judges the result anew. */
export function signOneUrl(job: Job, url: string, warn?: Warn): { signed: string; expiry: number } {
  const { problem, newStart, newEnd, expiry } = runOnUrl(job, url, warn);
  if (problem) throw errorFrom(problem);
  const signed = bytes.toString('utf8', newStart, newEnd);
  if (job.settings.verify) {
    const verdict = runOnUrl(createJob('verify', job.settings, 'single URLs'), signed);
    if (verdict.problem || verdict.expiry !== expiry) {
      throw new LinksealError('self-check', 'the signed URL failed re-verification; please report this, with the URL');
    }
  }
  return { signed, expiry };
}
