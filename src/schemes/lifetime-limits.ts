import { describeDuration } from '../time/duration.js';
import { isoTime } from '../time/instant.js';

export interface LifetimeLimits {
  readonly longestTtl?: number;
  readonly latestExpiry?: number;
}

/** The vendor's limit that an expiry is past, in words that follow the scheme's name. */
export function exceededLimit(
  { longestTtl, latestExpiry }: LifetimeLimits,
  expiry: number,
  now: number,
): string | undefined {
  if (longestTtl !== undefined && expiry - now > longestTtl) {
    return `lets a link live at most ${describeDuration(longestTtl)} (${longestTtl} seconds)`;
  }
  if (latestExpiry !== undefined && expiry > latestExpiry)
    return `takes no expiry after ${isoTime(latestExpiry)} (${latestExpiry})`;
  return undefined;
}
