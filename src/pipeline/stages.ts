// What a pass takes from its job. It is worked out once, as a job may have thousands of small documents.

import { rememberRecent } from '../remember.js';
import { isComputed } from '../schemes/computed-form.js';
import type { Scheme } from '../schemes/registry.js';
import type { Work } from './computed-tokens.js';
import { type Job, readsLifetimes } from './job.js';
import type { ResolveRules } from './resolve.js';
import { type TokenStages, tokenStagesFor } from './tokens.js';

export interface JobStages {
  /** One for each site. */
  readonly sites: readonly TokenStages[];
  readonly rules: ResolveRules;
  readonly work: Work;
  readonly readsLifetimes: boolean;
  /** Those of a token's characters that may also separate cells. */
  readonly tokenMarks: string;
}

export const stagesOf: (job: Job) => JobStages = rememberRecent(prepare);

function prepare(job: Job): JobStages {
  const { command, settings, schemes, hosts, threads } = job;
  const { now, validFor, renewWithin } = settings;
  return {
    sites: schemes.map(tokenStagesFor),
    rules: {
      hosts,
      absolute: settings.absolute && command === 'sign',
      needsPath: command !== 'strip' || schemes.some(({ hasPathTokens }) => hasPathTokens),
      tokenRoom: Math.max(...schemes.map(roomForToken)),
    },
    work: { now, validFor, threads, renews: command === 'sign' && renewWithin !== undefined },
    readsLifetimes: readsLifetimes(job),
    tokenMarks: schemes.some(({ broadest }) => isComputed(broadest)) ? '~' : '',
  };
}

/** What a batch counts for each token. Its scratch area has twenty times a batch's size, for a token and its copies. */
function roomForToken({ form, settings }: Scheme): number {
  return isComputed(form) ? 128 + (settings.sessionToken?.length ?? 0) : 0;
}
