// The options that one call can give to sign for one viewer.

import type { Site } from '../pipeline/job.js';
import { DEFINITIONS, forViewer } from '../schemes/registry.js';
import { readChoice } from './choices.js';
import { meansNothing } from './scheme.js';
import type { CallOptions } from './types.js';

export const VIEWER_OPTIONS = ['uid', 'rand', 'ip'] as const satisfies readonly (keyof CallOptions)[];

/** Each site takes the options that its scheme has. One that no site has is refused. */
export function sitesForViewer(sites: readonly Site[], options: CallOptions): readonly Site[] {
  let result = sites;
  for (const name of VIEWER_OPTIONS) {
    if (options[name] === undefined) continue;
    const hasIt = ({ scheme }: Site): boolean => DEFINITIONS[scheme.name].choices.includes(name);
    if (!sites.some(hasIt)) throw meansNothing(name, sites[0]!.scheme.name);
    const choice = {
      [name]: readChoice(name, options[name]),
      ...(name === 'rand' && { isRandom: options.rand === 'random' }),
    };
    result = result.map((site) => (hasIt(site) ? { ...site, scheme: forViewer(site.scheme, choice) } : site));
  }
  return result;
}
