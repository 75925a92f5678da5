import type { IncomingHttpHeaders } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { throwIfAborted } from '../event-loop.js';

/** In milliseconds. */
export interface Backoff {
  readonly mostRetries: number;
  readonly firstWait: number;
  readonly longestBackoff: number;
}

export const LONGEST_WAIT = 30_000;
const FOR_PROBES: Backoff = { mostRetries: 3, firstWait: 500, longestBackoff: LONGEST_WAIT };

/** How a request ended: with a response, or with a failure such as `ECONNRESET`. */
export interface Attempt {
  readonly status?: number;
  readonly headers?: IncomingHttpHeaders;
  readonly failure?: string;
}

export function isBusy(status: number | undefined): boolean {
  return status === 429 || status === 503;
}

/** Repeats a request while the server is busy or drops the connection, and gives the last result. */
export async function withRetries<Result extends Attempt>(
  attempt: () => Promise<Result>,
  signal: AbortSignal | undefined,
): Promise<Result> {
  for (let retries = 0; ; retries++) {
    throwIfAborted(signal);
    const result = await attempt();
    throwIfAborted(signal);
    const wait = waitBeforeRetry(result, retries);
    if (wait === undefined) return result;
    await pause(wait, signal);
  }
}

export function pause(milliseconds: number, signal: AbortSignal | undefined): Promise<void> {
  return sleep(milliseconds, undefined, { signal }).catch(() => throwIfAborted(signal));
}

/** In milliseconds, or undefined to give up. A server that asks for too long a wait is not asked sooner. */
export function waitBeforeRetry({ status, headers, failure }: Attempt, retries: number): number | undefined {
  const mayPass = isBusy(status) || failure === 'ECONNRESET' || failure === 'EPIPE';
  const wait = mayPass ? waitAfter(retries, headers, FOR_PROBES) : undefined;
  return wait !== undefined && wait <= LONGEST_WAIT ? wait : undefined;
}

/** The wait after a failure that may pass, or undefined if the tries are used up. */
export function waitAfter(
  retries: number,
  headers: IncomingHttpHeaders | undefined,
  { mostRetries, firstWait, longestBackoff }: Backoff,
): number | undefined {
  if (retries >= mostRetries) return undefined;
  // The random part keeps requests that failed together from returning together.
  const backoff = Math.min(firstWait * 2 ** retries, longestBackoff) * (1 - Math.random() / 2);
  return Math.max(backoff, retryAfter(headers ?? {}) ?? 0);
}

/** The wait that a response asks for, in milliseconds. A date is read by the server's clock, if it gave that. */
export function retryAfter({ 'retry-after': asked = '', date = '' }: IncomingHttpHeaders): number | undefined {
  if (/^\d+(\.\d+)?$/.test(asked)) return Number(asked) * 1000;
  const until = httpDate(asked);
  return until === undefined ? undefined : Math.max(until - (httpDate(date) ?? Date.now()), 0);
}

/** All three forms start with the weekday and are in GMT, though the oldest does not say so. */
function httpDate(text: string): number | undefined {
  const time = Date.parse(/ \d{4}$/.test(text) ? `${text} GMT` : text);
  return /^[a-z]{3}/i.test(text) && !Number.isNaN(time) ? time : undefined;
}
