// Whatever the network or the store does, an object appears whole and verified, or not at all.
import { spawnSync } from 'node:child_process';
import { connect } from 'node:net';
import { describe, expect, test } from 'vitest';
import { serve } from '../online/servers.js';
import { eventually } from '../support/cli.js';
import { md5, playlist, signedPlaylist } from '../support/oracle.js';
import { library, longPlaylist, under } from '../support/workloads.js';
import { bucketWith, minio } from './support/bucket.js';
import {
  damageAnswer,
  damageRequest,
  drop,
  first,
  forwardAfter,
  halfThen,
  isObjectGet,
  isPart,
  isWrite,
  loseAnswer,
  proxyWith,
  refuse,
  stall,
} from './support/proxy.js';

const SMALL = { input: playlist(['s0.ts', 's1.ts']), output: signedPlaylist(['s0.ts', 's1.ts']) };
/** Three parts. */
const LARGE = longPlaylist(17_000);
const SIZES = { small: SMALL, large: LARGE };
const QUICK = ['--timeout', '2'];
const isListing = ({ url }) => url.includes('max-keys=1000');
const isPut = ({ method }) => method === 'PUT';
const isCompletion = ({ method, url }) => method === 'POST' && url.includes('uploadId');

async function signThrough(rules, { input }, flags = ['-o', '~/out/']) {
  const bucket = await bucketWith({ 'in/a.m3u8': input });
  const proxy = await proxyWith(typeof rules === 'function' ? rules(bucket) : rules);
  return { bucket, proxy, run: await bucket.sign(['~/in/', ...flags], { proxy }) };
}

describe('a fault that passes', () => {
  test.for([
    ['throttling', 'small', () => true, refuse(503, 'SlowDown')],
    ['a 500', 'small', isPut, refuse(500, 'InternalError')],
    ['a dropped connection', 'small', () => true, drop],
    ['a listing that is cut', 'small', isListing, halfThen(drop)],
    ['a download that is cut', 'small', isObjectGet, halfThen(drop)],
    ['a download that is cut', 'large', isObjectGet, halfThen(drop)],
    ['a download that is damaged', 'small', isObjectGet, damageAnswer],
    ['an upload that is damaged', 'small', isPut, damageRequest],
    ['a part that is damaged', 'large', isPart, damageRequest],
    ['a completion that says 200 and fails', 'large', isCompletion, refuse(200, 'InternalError')],
  ])('%s (%s) is tried again', async ([, size, matches, fault]) => {
    const { bucket, run } = await signThrough([[first(3, matches), fault]], SIZES[size]);

    expect(run.json()).toMatchObject({ problems: [], written: 1 });
    expect(md5(await bucket.text('out/a.m3u8'))).toBe(md5(SIZES[size].output));
  });

  test.for([
    ['no answer', 'small', isPut, stall],
    ['an answer that stops', 'small', isObjectGet, halfThen(stall)],
    ['an answer that stops', 'large', isObjectGet, halfThen(stall)],
  ])('%s (%s) times out, and is asked for again', async ([, size, matches, fault]) => {
    const { bucket, run } = await signThrough([[first(1, matches), fault]], SIZES[size], ['-o', '~/out/', ...QUICK]);

    expect(run.json().problems).toEqual([]);
    expect(md5(await bucket.text('out/a.m3u8'))).toBe(md5(SIZES[size].output));
  });

  test.for([
    ['small', isPut],
    ['large', isCompletion],
  ])("a write in place (%s) whose answer is lost is not taken for someone else's", async ([size, matches]) => {
    const { bucket, run } = await signThrough([[first(1, matches), loseAnswer]], SIZES[size], ['--in-place']);

    expect(run.json().problems).toEqual([]);
    expect(md5(await bucket.text('in/a.m3u8'))).toBe(md5(SIZES[size].output));
  });

  test('a damaged download of a small object that was uploaded as one part is tried again', async () => {
    const bucket = await bucketWith();
    await bucket.putInParts('a.m3u8', [SMALL.input]);
    const proxy = await proxyWith([[first(1, isObjectGet), damageAnswer]]);

    expect((await bucket.sign(['~/a.m3u8'], { proxy })).stdout).toBe(SMALL.output);
  });

  test('a library gets through a store that throttles or cuts every third request', async () => {
    const { input, output } = library(100, 2);
    const bucket = await bucketWith(under('in', input));
    const counts = new Map();
    const count = ({ method, url }) =>
      counts.set(method + url, (counts.get(method + url) ?? url.length % 3) + 1).get(method + url);
    const proxy = await proxyWith([
      [
        (request) => count(request) < 3,
        (exchange) => (isWrite(exchange.request) ? refuse(503, 'SlowDown') : drop)(exchange),
      ],
    ]);

    expect((await bucket.sign(['~/in', '-o', '~/out'], { proxy })).json().problems).toEqual([]);
    expect(await bucket.tree('out/')).toEqual(output);
  });
});

describe('nothing is published', () => {
  test('from a large download that is damaged', async () => {
    const { bucket, run } = await signThrough([[isObjectGet, damageAnswer]], LARGE);

    expect(run.json().problems).toMatchObject([{ code: 'unreadable', message: expect.stringContaining('ETag') }]);
    expect([await bucket.keys('out/'), await bucket.uploadsOf('out/a.m3u8')]).toEqual([[], []]);
  });

  test('from a damaged download of an object that was uploaded in parts', async () => {
    const { bucket } = await signThrough([], LARGE);
    const proxy = await proxyWith([[isObjectGet, damageAnswer]]);

    expect((await bucket.get('out/a.m3u8')).headers.etag).toMatch(/-3"$/);
    expect((await bucket.sign(['~/out', '-o', '~/whole'])).status).toBe(0);
    expect((await bucket.sign(['~/out', '-o', '~/damaged'], { proxy })).stderr).toContain('do not match its ETag');
    expect(await bucket.keys('damaged/')).toEqual([]);
  });

  test('from an object with parts of unequal size that ends early, though a whole one is signed', async () => {
    const bucket = await bucketWith();
    const { input } = LARGE;
    await bucket.putInParts('a.m3u8', [input.slice(0, 6e6), input.slice(6e6, 13e6), input.slice(13e6)]);
    const shorten = async ({ forward, answer }) => {
      const { headers, body } = await forward();
      const length = body.lastIndexOf('#EXTINF');
      answer({ status: 200, headers: { ...headers, 'content-length': length }, body: body.subarray(0, length) });
    };
    await bucket.sign(['~/a.m3u8', '-o', '~/whole.m3u8']);
    await bucket.sign(['~/a.m3u8', '-o', '~/short.m3u8'], { proxy: await proxyWith([[isObjectGet, shorten]]) });

    expect(await bucket.keys()).toEqual(['a.m3u8', 'whole.m3u8']);
  });

  test('from an object that changes while it is read', async () => {
    const rules = (bucket) => [
      [
        first(1, isObjectGet),
        halfThen((exchange) => bucket.put('in/a.m3u8', `${LARGE.input}\n`).then(() => drop(exchange))),
      ],
    ];
    const { bucket, run } = await signThrough(rules, LARGE);

    expect([run.status, run.json().problems]).toMatchObject([1, [{ code: 'changed' }]]);
    expect([await bucket.keys('out/'), await bucket.uploadsOf('out/a.m3u8')]).toEqual([[], []]);
  });

  test('if a part is refused, and the upload is aborted', async () => {
    const { bucket, run } = await signThrough(
      [[({ url }) => url.includes('partNumber=2'), refuse(403, 'AccessDenied')]],
      LARGE,
    );

    expect(run.stderr).toContain('cannot write it: the store answered 403 AccessDenied');
    expect([await bucket.keys('out/'), await bucket.uploadsOf('out/a.m3u8')]).toEqual([[], []]);
  });

  test('after Ctrl-C, and the upload is aborted', async () => {
    const bucket = await bucketWith({ 'a.m3u8': LARGE.input });
    const proxy = await proxyWith([[isPart, stall]]);
    const run = bucket.startSigning(['~/a.m3u8', '-o', '~/b.m3u8'], { proxy });
    await eventually(() => proxy.requests.some(isPart)).toBe(true);
    expect(await bucket.uploadsOf('b.m3u8')).toHaveLength(1);
    run.child.kill('SIGINT');

    expect((await run.ended).signal).toBe('SIGINT');
    expect([await bucket.keys(), await bucket.uploadsOf('b.m3u8')]).toEqual([['a.m3u8'], []]);
  });

  test.for([
    ['small', 'before it is looked at again', ({ method }) => method === 'HEAD'],
    ['small', 'at the last moment', isPut],
    ['large', 'while its parts go up', isPart],
  ])('over a %s object that changes %s', async ([size, , matches]) => {
    const rules = (bucket) => [[first(1, matches), forwardAfter(() => bucket.put('in/a.m3u8', 'newer'))]];
    const { bucket, run } = await signThrough(rules, SIZES[size], ['--in-place']);

    expect([run.status, run.json()]).toMatchObject([1, { written: 0, problems: [{ code: 'changed' }] }]);
    expect([await bucket.text('in/a.m3u8'), await bucket.uploadsOf('in/a.m3u8')]).toEqual(['newer', []]);
  });

  test('in place of an object that was deleted after it was read', async () => {
    const rules = (bucket) => [
      [({ method }) => method === 'HEAD', forwardAfter(() => bucket.send('DELETE', '/in/a.m3u8'))],
    ];
    const { bucket, run } = await signThrough(rules, SMALL, ['--in-place']);

    expect([run.json().problems, await bucket.keys()]).toMatchObject([[{ code: 'changed' }], []]);
  });
});

test('one bad object is reported, the others are finished, and nothing is pruned', async () => {
  const { input, output } = library(5, 2);
  const orphan = { 'gone.m3u8': SMALL.output };
  const bucket = await bucketWith({
    ...under('in', { ...input, 'secret.m3u8': SMALL.input }),
    ...under('out', orphan),
  });
  const proxy = await proxyWith([[({ url }) => url.includes('in/secret'), refuse(403, 'AccessDenied')]]);
  const run = await bucket.sign(['~/in', '-o', '~/out', '--prune'], { proxy });

  expect([run.status, run.json().problems]).toMatchObject([
    1,
    [{ file: bucket.url('in/secret.m3u8'), code: 'unreadable' }],
  ]);
  expect(await bucket.tree('out/')).toEqual({ ...output, ...orphan });
});

describe('the run ends at once', () => {
  const SKEWED = 'data:text/javascript,const{now}=Date;Date.now=()=>now()+36e5';

  test.for([
    ['InvalidAccessKeyId', 'AWS_ACCESS_KEY_ID', { AWS_ACCESS_KEY_ID: 'nobody' }],
    ['SignatureDoesNotMatch', 'AWS_SECRET_ACCESS_KEY', { AWS_SECRET_ACCESS_KEY: 'not-the-secret' }],
    ['InvalidTokenId', 'AWS_SESSION_TOKEN', { AWS_SESSION_TOKEN: 'not-a-session' }],
    ['AuthorizationHeaderMalformed', `AWS_REGION=${minio.region}`, { AWS_REGION: 'us-west-2' }],
    ['RequestTimeTooSkewed', '60 minutes off', { NODE_OPTIONS: `--import=${SKEWED.replaceAll(' ', '%20')}` }],
  ])('on %s', async ([code, remedy, env]) => {
    const bucket = await bucketWith({ 'a.m3u8': SMALL.input }, { 'a.m3u8': SMALL.input });
    for (const args of [['~/a.m3u8'], ['a.m3u8', '-o', '~/out/']]) {
      const proxy = await proxyWith();
      const { status, stdout, stderr } = await bucket.sign(args, { env, proxy });

      expect([status, stderr.split('\n')[0]]).toEqual([2, expect.stringMatching(`bucket: .*${code}.*${remedy}`)]);
      expect(proxy.requests.length).toBeLessThanOrEqual(2);
      expect(stdout + stderr).not.toMatch(new RegExp(`${minio.secretAccessKey}|not-the-secret|not-a-session`));
    }
  });

  test('on a bucket that is missing', async () => {
    const bucket = await bucketWith({ 'a.m3u8': SMALL.input });
    for (const args of [['s3://missing/a.m3u8'], ['~/', '-o', 's3://missing/out']]) {
      expect(await bucket.sign(args)).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/^s3:\/\/missing\/: bucket: .*NoSuchBucket/),
      });
    }
  });

  test('on a session that expires half-way', async () => {
    const bucket = await bucketWith(under('in', library(200, 1).input));
    const proxy = await proxyWith([[isPut, refuse(400, 'ExpiredToken')]]);
    const { status, stderr } = await bucket.sign(['~/in', '-o', '~/out'], { proxy });

    expect([status, stderr]).toEqual([
      2,
      expect.stringMatching(/^[^\n]*ExpiredToken: the session has expired[^\n]*\n$/),
    ]);
    expect(proxy.requests.filter(isObjectGet).length).toBeLessThanOrEqual(64);
  });
});

test('HTTPS_PROXY is honoured, and its tunnels are used again', async () => {
  const { input, output } = library(150, 1);
  const bucket = await bucketWith(under('in', input));
  const { root, read, path } = bucket.place;
  const request =
    'req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  spawnSync('openssl', request.split(' '), { cwd: root });
  const store = await proxyWith([], { tls: { key: read('key'), cert: read('cert') } });
  const tunnel = (_, socket) => {
    const onward = connect(store.port, '127.0.0.1', () => socket.write('HTTP/1.1 200 OK\r\n\r\n'));
    socket.pipe(onward.on('error', () => {})).pipe(socket);
  };
  const proxy = await serve((_, response) => response.writeHead(502).end(), { tunnel });
  const env = { HTTPS_PROXY: proxy.origin, AWS_ENDPOINT_URL: store.origin, NODE_EXTRA_CA_CERTS: path('cert') };

  expect((await bucket.sign(['~/in', '-o', '~/out'], { env })).json().problems).toEqual([]);
  expect(await bucket.tree('out/')).toEqual(output);
  expect(new Set(proxy.requests.map(({ url }) => url))).toEqual(new Set([store.host]));
  expect(proxy.requests.length).toBeLessThan(store.requests.length / 2);
});
