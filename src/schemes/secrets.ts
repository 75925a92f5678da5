import type { Setup } from './scheme.js';

/** Every text that no output may show. A message may quote a single line of a PEM. */
export function secretsOf({ keys = [], salt, sessionToken }: Setup): string[] {
  return [...keys.flatMap((key) => key.split('\n')), salt, sessionToken].filter((text) => typeof text === 'string');
}
