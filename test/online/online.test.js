import { expect, test } from 'vitest';
import { eventually, workspace } from '../support/cli.js';
import { signerWith } from '../support/library.js';
import { authKey, NOW, playlist, signedPlaylist, typeC } from '../support/oracle.js';
import { segments } from '../support/workloads.js';
import { answering, guarding, hasToken, ONE_LINK, serve, verify } from './servers.js';

test('asks for one byte of the link, then once without its token', async () => {
  const server = await serve(guarding);

  expect(await verify(server)).toMatchObject({ failed: 0, warnings: [], online: { requested: 1, served: 1 } });
  expect(server.requests.map(({ method, url, headers }) => [method, url, headers.range])).toEqual([
    ['GET', `/v/a.ts?${authKey('/v/a.ts')}`, 'bytes=0-0'],
    ['GET', '/v/a.ts', 'bytes=0-0'],
  ]);
});

test('requests a path token as a player would', async () => {
  const server = await serve(answering(403));
  await verify(server, { 'i.m3u8': playlist([`${typeC('/v/a.ts')}?x=1`]) }, {}, { scheme: 'alibaba-c' });

  expect(server.requests.map(({ url }) => url)).toEqual([`${typeC('/v/a.ts')}?x=1`, '/v/a.ts?x=1']);
});

test('warns if the link is served without a token, and reads no body that ignores the range', async () => {
  const server = await serve((_, response) => response.writeHead(200).write('a body that never ends'));

  expect(await verify(server)).toMatchObject({ failed: 0, warnings: [expect.stringContaining('without a token too')] });
});

test.for([
  [403, 'denied by req auth: no url arg auth_key', 'refused', /found no token.*scheme/],
  [403, 'denied by req auth: expired timestamp', 'refused', /expired.*edgeTtl/],
  [403, `denied by req auth: invalid md5hash=${'0'.repeat(32)}`, 'refused', /md5hash"\).*key or type/],
  [403, 'denied by Referer ACL', 'refused', /Referer ACL.*other access rules/],
  [404, '', 'not-found', /got 404; check base/],
  [410, '', 'expired', /got 410.*expired; sign it again/],
  [502, '', 'http-error', /got 502/],
])('%i %j is reported as %s', async ([status, reason, code, message]) => {
  const summary = await verify(await serve(answering(status, { 'X-Tengine-Error': reason })));

  expect(summary).toMatchObject({
    online: { served: 0 },
    problems: [{ line: 3, code, message: expect.stringMatching(message) }],
  });
  expect(summary.problems[0].message).not.toContain(authKey('/v/a.ts'));
});

test('a redirect is reported and not followed', async () => {
  const other = await serve(guarding);
  const { problems } = await verify(await serve(answering(302, { location: `${other.origin}/b.ts?secret=1` })));

  expect(problems).toMatchObject([{ code: 'redirect', message: expect.stringContaining(`"${other.origin}/b.ts"`) }]);
  expect(other.requests).toEqual([]);
});

test('a refused or a dropped connection is a network failure', async () => {
  const [closed, dropping] = [await serve(guarding), await serve((request) => request.socket.destroy())];
  await closed.close();

  expect((await verify(closed)).problems).toMatchObject([
    { code: 'network', message: expect.stringContaining('ECONNREFUSED') },
  ]);
  expect((await verify(dropping)).problems).toMatchObject([
    { code: 'network', message: expect.stringContaining('ECONNRESET') },
  ]);
});

test('requests 20 links by default, six at a time', async () => {
  const waiting = [];
  let most = 0;
  // The oldest is answered only once six wait, and late enough for a seventh to have shown itself.
  const server = await serve((request, response) => {
    most = Math.max(
      most,
      waiting.push(() => guarding(request, response)),
    );
    const count = server.requests.length >= 20 ? Number.POSITIVE_INFINITY : Number(waiting.length >= 6);
    setTimeout(() => {
      for (const answer of waiting.splice(0, count)) answer();
    }, 20);
  });

  expect((await verify(server, { 'i.m3u8': signedPlaylist(segments(100)) })).online).toEqual({
    requested: 20,
    served: 20,
  });
  expect(most).toBe(6);
});

test('the sample is spread over files and kinds', async () => {
  const head = `#EXT-X-KEY:METHOD=AES-128,URI="k.key?${authKey('/v/big/k.key')}"\n#EXT-X-MAP:URI="i.mp4?${authKey('/v/big/i.mp4')}"\n`;
  const server = await serve(guarding);
  const files = {
    'big/i.m3u8': signedPlaylist(segments(500), '/v/big/', { head }),
    'one/i.m3u8': signedPlaylist(['a.ts'], '/v/one/'),
    'two/i.m3u8': signedPlaylist(['a.ts'], '/v/two/'),
  };
  await verify(server, files, { online: 5 });

  const paths = server.requests.filter(hasToken).map(({ url }) => url.replace(/\d*\.ts|\?.*/g, ''));
  expect(paths.sort()).toEqual(['/v/big/i.mp4', '/v/big/k.key', '/v/big/s', '/v/one/a', '/v/two/a']);
});

test('contacts no other host, requests no link that fails offline, and nothing unless asked', async () => {
  const [ours, theirs] = [await serve(guarding), await serve(guarding)];
  const links = [`${theirs.origin}/v/b.ts?${authKey('/v/b.ts')}`, 'unsigned.ts', `a.ts?${authKey('/v/a.ts')}`];
  await verify(ours, { 'i.m3u8': playlist(links) }, { online: false });
  expect(ours.requests).toEqual([]);

  expect(await verify(ours, { 'i.m3u8': playlist(links) })).toMatchObject({ skipped: 1, failed: 1 });
  expect(ours.requests.map(({ url }) => url.split('?')[0])).toEqual(['/v/a.ts', '/v/a.ts']);
  expect(theirs.requests).toEqual([]);
});

test('a link with no host asks for --base', async () => {
  const { root } = workspace({ 'i.m3u8': playlist([`/v/a.ts?${authKey('/v/a.ts')}`]) });

  expect(await signerWith({ base: undefined }).verifyFiles(root, { online: true })).toMatchObject({
    online: { requested: 0 },
    problems: [{ code: 'no-base' }],
  });
});

test.for([
  ['the sample', () => true],
  ['the unsigned link', (request) => !hasToken(request)],
])('a signal ends the wait for %s', async ([, hangs]) => {
  const server = await serve((request, response) => hangs(request) || guarding(request, response));
  const controller = new AbortController();
  const outcome = verify(server, ONE_LINK, { signal: controller.signal }).catch((error) => error);
  await eventually(() => server.requests.some(hangs)).toBe(true);
  controller.abort();

  expect(await outcome).toMatchObject({ code: 'aborted' });
});

test.for([
  { args: ['--online', 'i.m3u8'], handle: guarding, status: 0, says: 'Online, the server gave 1 of 1 sampled link.' },
  { args: ['i.m3u8', '--online', '3'], handle: answering(404), status: 1, says: 'i.m3u8:3: not-found: ' },
])('verify $args exits $status', async ({ args, handle, status, says }) => {
  const { origin } = await serve(handle);
  const { ended } = workspace(ONE_LINK).start(['verify', ...args, '--base', `${origin}/v/`, '--now', String(NOW)]);

  expect(await ended).toMatchObject({ status, stderr: expect.stringContaining(says) });
});
