// What signing needs beyond verifying, checked before any input is read.

import type { Settings } from '../pipeline/job.js';
import { exceededLimit } from '../schemes/lifetime-limits.js';
import { DEFINITIONS, schemeFor } from '../schemes/registry.js';
import { requireOptions } from './scheme.js';
import { usage } from './values.js';

export function requireAbleToSign({ sites, lifetime, now }: Settings): void {
  for (const { scheme, hosts } of sites) {
    const { neededToSign } = DEFINITIONS[scheme.name];
    if (!neededToSign) continue;
    const where = sites.length > 1 ? `host "${hosts[0]}": ` : '';
    const { whyCannotSign } = schemeFor(scheme);
    if (whyCannotSign) throw usage(where + whyCannotSign);
    requireOptions(scheme, neededToSign, where);
  }
  // With several sites, a lifetime may be meant for another one's links, so each link is judged as it is signed.
  const { name } = sites[0]!.scheme;
  const { limits } = DEFINITIONS[name];
  if (!limits || sites.length > 1) return;
  const requireWithinLimit = (option: string, expiry: number): void => {
    const limit = exceededLimit(limits, expiry, now);
    if (limit) throw usage(`${name} ${limit}; give less with ${option}`);
  };
  requireWithinLimit(lifetime.expires === undefined ? '--ttl' : '--expires', lifetime.expires ?? now + lifetime.ttl);
  for (const { ttl } of lifetime.rules) requireWithinLimit('--rule', now + ttl);
}
