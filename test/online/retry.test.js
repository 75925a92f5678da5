import { expect, test } from 'vitest';
import { retryAfter, waitBeforeRetry } from '../../src/net/retry.js';
import { eventually } from '../support/cli.js';
import { answering, guarding, hasToken, ONE_LINK, serve, verify } from './servers.js';

test.for([
  ['429', answering(429)],
  ['503', answering(503, { 'retry-after': '0' })],
  ['reset', (request) => request.socket.resetAndDestroy()],
])('one %s fails nothing', async ([, fail]) => {
  const server = await serve((...exchange) => (server.requests.length === 1 ? fail : guarding)(...exchange));

  expect(await verify(server)).toMatchObject({ failed: 0, online: { requested: 1, served: 1 } });
  expect(server.requests.map(hasToken)).toEqual([true, true, false]);
});

test.for([
  [503, {}, 4, /got 503.*try again later/],
  [429, { 'retry-after': '3600' }, 1, /got 429.*in 3600 s/],
  [500, { 'retry-after': '1' }, 1, /got 500/],
])('a lasting %i with %j is asked for %i times', async ([status, headers, tries, message]) => {
  const server = await serve(answering(status, headers));

  expect((await verify(server)).problems).toMatchObject([
    { code: 'http-error', message: expect.stringMatching(message) },
  ]);
  expect(server.requests.filter(hasToken)).toHaveLength(tries);
});

test('a signal ends the wait for a retry', async () => {
  const server = await serve(answering(429, { 'retry-after': '30' }));
  const controller = new AbortController();
  const outcome = verify(server, ONE_LINK, { signal: controller.signal }).catch((error) => error);
  await eventually(() => server.requests[0]?.socket.destroyed).toBe(true);
  controller.abort();

  expect(await outcome).toMatchObject({ code: 'aborted' });
  expect(server.requests).toHaveLength(1);
});

// The dates are RFC 9110's examples of its three forms.
test.for([
  ['120', 120_000],
  ['Sun, 06 Nov 1994 08:49:37 GMT', 7000],
  ['Sunday, 06-Nov-94 08:49:37 GMT', 7000],
  ['Sun Nov  6 08:49:37 1994', 7000],
  ['Sun, 06 Nov 1994 08:00:00 GMT', 0],
  ['-1', undefined],
  ['soon', undefined],
])('Retry-After: %s is %s ms', ([asked, wait]) => {
  expect(retryAfter({ 'retry-after': asked, date: 'Sun, 06 Nov 1994 08:49:30 GMT' })).toBe(wait);
});

test('waits grow, and Retry-After lengthens them up to a limit', () => {
  for (const [retries, most] of [500, 1000, 2000].entries()) {
    expect(waitBeforeRetry({ status: 503 }, retries)).toSatisfy((wait) => wait >= most / 2 && wait <= most);
  }
  expect(waitBeforeRetry({ status: 429, headers: { 'retry-after': '30' } }, 0)).toBe(30_000);
  expect(waitBeforeRetry({ status: 429, headers: { 'retry-after': '31' } }, 0)).toBeUndefined();
});
