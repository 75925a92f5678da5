// When a request that has failed is tried again.

import { LinksealError } from '../../errors.js';
import { ProxyRefusal } from '../../net/request.js';
import { type Backoff, LONGEST_WAIT, waitAfter } from '../../net/retry.js';
import type { Refusal } from './refusals.js';

/** About twenty seconds of waiting in all. */
const BACKOFF: Backoff = { mostRetries: 10, firstWait: 100, longestBackoff: 5000 };
const FEW_RETRIES = 3;

/** A response has arrived damaged, and is to be asked for again. */
export class DamagedResponse extends Error {}

/** Why no whole response came. Any other error is thrown on. */
export function causeOf(error: unknown): string {
  if (error instanceof ProxyRefusal || error instanceof DamagedResponse) return error.message;
  const { code } = error as NodeJS.ErrnoException;
  if (error instanceof LinksealError || typeof code !== 'string') throw error;
  return code;
}

/** Counts one request's failures. Each method gives the milliseconds to wait, or nothing to give up. */
export class Tries {
  private retries = 0;
  private silences = 0;

  /** Takes how many other requests in a row had been given up when this one began. */
  constructor(readonly givenUpBefore = 0) {}

  afterRefusal({ headers }: Refusal, isInHurry: boolean): number | undefined {
    const wait = this.nextWait(headers, isInHurry);
    return wait && Math.min(wait, isInHurry ? BACKOFF.firstWait : LONGEST_WAIT);
  }

  /** `isInHurry` if the store has never answered, as the endpoint is then likely wrong, or if the run has ended. */
  afterFailure(cause: string, isInHurry: boolean): number | undefined {
    // Each silence takes the whole time limit.
    if (cause === 'ETIMEDOUT' && ++this.silences > FEW_RETRIES) return undefined;
    return this.nextWait(undefined, isInHurry);
  }

  private nextWait(headers: Refusal['headers'] | undefined, isInHurry: boolean): number | undefined {
    return isInHurry && this.retries >= FEW_RETRIES ? undefined : waitAfter(this.retries++, headers, BACKOFF);
  }
}
