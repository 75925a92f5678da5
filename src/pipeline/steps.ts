// The middle of the pipeline: all that differs between sign, verify and strip.

import { type Problem, problemFrom, quote } from '../errors.js';
import { LIMITS, limitExceeded } from '../limits.js';
import { Lifetimes } from '../links/lifetime.js';
import type { Link } from '../links/link.js';
import type { Scheme } from '../schemes/scheme.js';
import { isoTime } from '../time/instant.js';
import type { Warn } from '../warnings.js';
import type { Command, Settings } from './job.js';

export interface Step {
  /** Works on resolved links of one site, and sets each one's `problem`, `expiry` and new text. */
  run(scheme: Scheme, links: readonly Link[], warn: Warn): void;
  /** Whether it would do the same to a link that differs from this one only in its name and query. */
  treatsAlike(link: Link): boolean;
}

/** The tokens that a playlist was last published with, by the URL that they are for. */
export type Published = ReadonlyMap<string, { readonly token: string; readonly expiry: number }>;

export function createStep(command: Command, settings: Settings, published?: Published): Step {
  if (command === 'sign') return signStep(settings, published);
  return command === 'verify' ? verifyStep(settings.now) : stripStep;
}

function signStep({ lifetime, now }: Settings, published: Published | undefined): Step {
  const lifetimes = new Lifetimes(lifetime, now);
  const run: Step['run'] = (scheme, links, warn) => {
    scheme.recognise(links);
    for (const link of links) {
      const kept = published?.get(link.lead.origin + scheme.bareTarget(link));
      link.keptToken = kept?.token;
      try {
        link.expiry = kept?.expiry ?? lifetimes.expiryOf(link);
      } catch (error) {
        link.problem = problemFrom(error);
      }
    }
    scheme.sign(links);
    for (const link of links) {
      if (link.problem) continue;
      if (link.newEnd - link.newStart > LIMITS['link length']) {
        link.problem = problemFrom(limitExceeded('link length', 'shorten the link, to leave room for its token'));
      }
      if (isLookalike(scheme, link)) warnOfLookalike(link, 'the whole path was signed', warn);
    }
  };
  return { run, treatsAlike: (link) => !published && !lifetimes.dependsOnName(link) };
}

function verifyStep(now: number): Step {
  const run: Step['run'] = (scheme, links) => {
    scheme.authenticate(links);
    for (const link of links) {
      const { token } = link;
      if (token.state === 'present') link.expiry = token.expiry;
      if (token.key < 0 || token.expiry < now || link.wasRepaired) link.problem = refusalOf(link, scheme, now);
    }
  };
  return { run, treatsAlike: () => true };
}

/** Why the CDN would answer 403. Like the CDN, it judges the time before the hash. */
function refusalOf(link: Link, { tokenForm }: Scheme, now: number): Problem {
  const { state, expiry } = link.token;
  if (state === 'malformed') {
    return {
      code: 'malformed',
      message: `the token is not of the form ${tokenForm}; check --scheme, or sign the link again`,
    };
  }
  if (state !== 'present') {
    return {
      code: 'unsigned',
      message: `${quote(link.path())} has no token (${tokenForm}); sign it, or check --scheme`,
    };
  }
  if (expiry < now) {
    const remedy = "sign it again, or give the console's validity period with --edge-ttl";
    return { code: 'expired', message: `the link expired at ${isoTime(expiry)}; ${remedy}` };
  }
  if (link.wasRepaired) {
    const message = 'the path holds characters that players send in different ways; sign it again, which encodes them';
    return { code: 'unsafe', message };
  }
  const remedy = 'check the key and --base, or ask "linkseal explain"';
  return { code: 'mismatch', message: `the token was not made for this path with this key; ${remedy}` };
}

const stripStep: Step = {
  run(scheme: Scheme, links: readonly Link[], warn: Warn): void {
    scheme.recognise(links);
    for (const link of links) {
      if (!scheme.strip(link) && isLookalike(scheme, link)) warnOfLookalike(link, 'it was left in place', warn);
    }
  },
  treatsAlike: () => false,
};

export function isLookalike(scheme: Scheme, { token }: Link): boolean {
  return scheme.hasPathTokens && token.state !== 'absent' && token.key < 0;
}

function warnOfLookalike(link: Link, outcome: string, warn: Warn): void {
  const remedy = 'if it is an old token, add its key as a secondary key';
  warn(
    'unknown-token',
    `a path starts with what looks like a token but matches no key, so ${outcome}; ${remedy}`,
    link.span.line,
  );
}
