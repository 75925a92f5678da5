// test/minio/ has the tests against a real server.
import { describe, expect, test, vi } from 'vitest';
import { endpointOf } from '../../src/storage/bucket/endpoint.js';
import { parseBucketPath } from '../../src/storage/paths.js';
import { eventually, workspace } from '../support/cli.js';
import { errorOf, signerWith } from '../support/library.js';
import { FIXED, playlist, signedPlaylist } from '../support/oracle.js';
import { longPlaylist, master } from '../support/workloads.js';
import { ACCESS_KEY, failure, storeWith } from './store.js';

const [PLAIN, SIGNED] = [playlist(['a.ts']), signedPlaylist(['a.ts'])];
const sign = ({ env }, args, place = workspace({ 'a.m3u8': PLAIN })) =>
  place.start(['sign', ...args, ...FIXED, '--json'], { env }).ended;
const withPrefix = (headers, prefix) =>
  Object.fromEntries(Object.entries(headers).filter(([name]) => name.startsWith(prefix) && !/date|sha256/.test(name)));

describe('an object that is replaced keeps who may read it', () => {
  const GROUPS = 'http://acs.amazonaws.com/groups/global';
  const grant = (who, permission) =>
    `<Grant><Grantee xsi:type="x">${who.startsWith('http') ? `<URI>${who}</URI>` : `<ID>${who}</ID>`}</Grantee><Permission>${permission}</Permission></Grant>`;
  const policy = (list) =>
    `<AccessControlPolicy><Owner><ID>me</ID></Owner><AccessControlList>${list}</AccessControlList></AccessControlPolicy>`;
  const s3Acl = (...grants) => policy(grant('me', 'FULL_CONTROL') + grants.join(''));
  const KMS = { 'x-amz-server-side-encryption': 'aws:kms', 'x-amz-server-side-encryption-aws-kms-key-id': 'arn:k' };

  test.for([
    ['only its owner', { acl: s3Acl() }, {}],
    ['a store with no ACLs', {}, {}],
    ['everyone', { acl: s3Acl(grant(`${GROUPS}/AllUsers`, 'READ')) }, { 'x-amz-acl': 'public-read' }],
    [
      'other accounts',
      { acl: s3Acl(grant('cdn', 'READ'), grant(`${GROUPS}/AuthenticatedUsers`, 'READ'), grant('audit', 'READ_ACP')) },
      {
        'x-amz-grant-full-control': 'id="me"',
        'x-amz-grant-read': `id="cdn", uri="${GROUPS}/AuthenticatedUsers"`,
        'x-amz-grant-read-acp': 'id="audit"',
      },
    ],
    ['those with its key', { acl: s3Acl(), headers: { ...KMS, etag: `"${'0'.repeat(32)}"` } }, KMS],
  ])('in S3: %s', async ([, old, sent]) => {
    for (const args of [
      ['s3://media/a.m3u8', '--in-place'],
      ['a.m3u8', '-o', 's3://media/a.m3u8'],
    ]) {
      const objects = { 'a.m3u8': { body: PLAIN, ...old } };

      expect((await sign(await storeWith(objects), args)).json().problems).toEqual([]);
      expect([objects['a.m3u8'].body, withPrefix(objects['a.m3u8'].sent, 'x-amz-')]).toEqual([SIGNED, sent]);
    }
  });

  test.for([
    ['default', {}],
    ['private', { 'x-oss-object-acl': 'private' }],
  ])('in OSS: %s', async ([acl, sent]) => {
    const objects = { 'a.m3u8': { body: PLAIN, acl: policy(`<Grant>${acl}</Grant>`) } };

    expect((await sign(await storeWith(objects, { isOss: true }), ['oss://media', '--in-place'])).status).toBe(0);
    expect([objects['a.m3u8'].body, withPrefix(objects['a.m3u8'].sent, 'x-oss-')]).toEqual([SIGNED, sent]);
  });

  test('in OSS, also if it is uploaded in parts', async () => {
    const store = await storeWith(
      { 'a.m3u8': { body: 'old', acl: policy('<Grant>private</Grant>') } },
      { isOss: true },
    );
    const place = workspace({ 'a.m3u8': longPlaylist(9000).input });

    expect((await sign(store, ['a.m3u8', '-o', 'oss://media/a.m3u8'], place)).status).toBe(0);
    expect(store.requests.at(-1)).toMatchObject({
      url: '/a.m3u8?uploadId=one',
      headers: { 'x-oss-object-acl': 'private' },
    });
  });

  test.for([
    ['its ACL', ({ url }) => url.includes('?acl'), /GetObjectAcl/],
    ['anything', ({ method }) => method !== 'PUT', /cannot be looked at/],
  ])('or is left alone, if %s may not be read', async ([, isDenied, says]) => {
    const objects = { 'a.m3u8': { body: 'old', acl: s3Acl() } };
    const store = await storeWith(objects, {
      intercept: (request) => (isDenied(request) ? failure(403, 'AccessDenied') : undefined),
    });

    expect((await sign(store, ['a.m3u8', '-o', 's3://media/a.m3u8'])).stderr).toMatch(says);
    expect((await sign(store, ['a.m3u8', '-o', 's3://media/new.m3u8'])).status).toBe(0);
    expect([objects['a.m3u8'].body, objects['new.m3u8'].body]).toEqual(['old', SIGNED]);
  });
});

test("OSS is spoken to in its own API, as the vendor's package signs it", async () => {
  const names = ['a b.m3u8', 'c+d.m3u8', 'e%.m3u8', '第一.m3u8', "f(1)!'*.m3u8"];
  const headers = { 'x-oss-meta-title': 'One' };
  const objects = Object.fromEntries(names.map((name) => [`in/${name}`, { body: PLAIN, headers }]));
  const store = await storeWith(objects, { isOss: true });
  const env = { ...store.env, ALIBABA_CLOUD_SECURITY_TOKEN: 'made-up-session' };

  expect((await sign({ env }, ['oss://media/in', '-o', 'oss://media/out'])).json()).toMatchObject({
    problems: [],
    written: 5,
  });
  const written = { body: SIGNED, sent: { ...headers, 'x-oss-security-token': 'made-up-session' } };
  expect(objects).toMatchObject(Object.fromEntries(names.map((name) => [`out/${name}`, written])));
  expect(store.requests[0].headers.host).toBe(`media.oss-cn-test.localhost:${store.port}`);
});

test('a store that has no conditional writes is written to all the same', async () => {
  const objects = { 'a.m3u8': { body: PLAIN } };
  const intercept = ({ headers }) =>
    headers['if-match'] || headers['if-none-match'] ? failure(501, 'NotImplemented') : undefined;
  const store = await storeWith(objects, { intercept });
  await sign(store, ['s3://media/a.m3u8', '--in-place']);
  await sign(store, ['a.m3u8', '-o', 's3://media/b.m3u8']);

  expect(objects).toMatchObject({ 'a.m3u8': { body: SIGNED }, 'b.m3u8': { body: SIGNED } });
});

test('a header that is not ASCII carries over byte for byte', async () => {
  const headers = { 'content-disposition': Buffer.from('attachment; filename="第一.m3u8"').toString('latin1') };
  const objects = { 'a.m3u8': { body: PLAIN } };
  const intercept = ({ method, url }) =>
    method === 'GET' && !url.includes('?') ? { body: PLAIN, headers } : undefined;
  await sign(await storeWith(objects, { intercept }), ['s3://media/a.m3u8', '-o', 's3://media/b.m3u8']);

  expect(objects['b.m3u8'].sent).toMatchObject(headers);
});

test('keys that would leave a local target, or have no name there, are refused', async () => {
  const bad = ['in/../../up.m3u8', 'in/./a.m3u8', 'in//root.m3u8', 'in/b//c.m3u8'];
  const store = await storeWith(Object.fromEntries([...bad, 'in/a.m3u8'].map((key) => [key, { body: PLAIN }])));
  const place = workspace();
  const run = await sign(store, ['s3://media/in', '-o', 'deep/out'], place);

  expect([run.status, run.json().problems.map(({ file }) => file)]).toEqual([1, bad.map((key) => `s3://media/${key}`)]);
  expect(place.tree()).toEqual({ 'deep/out/a.m3u8': SIGNED });
});

test('a listing that fails half-way prunes nothing', async () => {
  const objects = Object.fromEntries(['in/a', 'in/b', 'in/c', 'out/c'].map((key) => [`${key}.m3u8`, { body: SIGNED }]));
  const intercept = ({ url }) => (url.includes('continuation') ? failure(403, 'AccessDenied') : undefined);
  const store = await storeWith(objects, { intercept });

  expect((await sign(store, ['s3://media/in', '-o', 's3://media/out', '--prune'])).json()).toMatchObject({
    failed: 1,
    pruned: 0,
  });
  expect(store.requests.map(({ method }) => method)).not.toContain('DELETE');
});

test.for([
  [failure(301, 'PermanentRedirect'), { 'x-amz-bucket-region': 'eu-west-1' }, false, 'AWS_REGION=eu-west-1'],
  [failure(403, 'AccessDenied', '<Endpoint>oss-cn-beijing.aliyuncs.com</Endpoint>'), {}, true, 'OSS_REGION=cn-beijing'],
])(
  'a bucket in another region ends the run, and no redirect is followed (%#)',
  async ([refusal, headers, isOss, remedy]) => {
    const store = await storeWith({}, { isOss, intercept: () => ({ ...refusal, headers }) });
    const run = await sign(store, [`${isOss ? 'oss' : 's3'}://media/a.m3u8`]);

    expect([run.status, run.json().problems]).toMatchObject([
      2,
      [{ code: 'bucket', message: expect.stringContaining(remedy) }],
    ]);
  },
);

test("a secret in a store's message is not shown", async () => {
  const echo = ({ headers }) => failure(400, 'Odd', `<Message>bad ${headers['x-amz-security-token']}</Message>`);
  const { env } = await storeWith({}, { intercept: echo });
  const { stderr } = await sign({ env: { ...env, AWS_SESSION_TOKEN: 'made-up-session' } }, ['s3://media/in/']);

  expect(stderr).toContain('400 Odd (bad …)');
});

test('a store that cannot be reached ends the run', async () => {
  const store = await storeWith({});
  await store.close();

  expect(await sign(store, ['s3://media/in/'])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/cannot reach .*ECONNREFUSED/),
  });
});

test('a watch outlives a write that fails', async () => {
  const objects = {};
  let refusals = 1;
  const store = await storeWith(objects, {
    intercept: ({ method }) => (method === 'PUT' && refusals-- > 0 ? failure(403, 'AccessDenied') : undefined),
  });
  const watch = workspace({ 'a.m3u8': PLAIN }).start(
    ['sign', 'a.m3u8', '--watch', '-o', 's3://media/', ...FIXED],
    store,
  );

  await eventually(() => objects['a.m3u8']?.body).toContain('auth_key');
  expect(watch.stderr()).toContain('403 AccessDenied');
});

test('a write that stalls holds up no other stream of a watch', async () => {
  const objects = {};
  let isStalling = false;
  const intercept = ({ method, url }) =>
    isStalling && method === 'PUT' && url.endsWith('a.m3u8') ? 'stall' : undefined;
  const store = await storeWith(objects, { intercept });
  const place = workspace({ 'live/a.m3u8': PLAIN, 'live/b.m3u8': PLAIN });
  const watch = place.start(['sign', 'live', '--watch', '-o', 's3://media/', '--timeout', '10m', ...FIXED], store);
  await eventually(watch.stderr).toContain('in 2 files');
  isStalling = true;
  place.write('live/a.m3u8', playlist(['a.ts', 'b.ts']));
  await eventually(() => store.requests.filter(({ method }) => method === 'PUT')).toHaveLength(3);
  place.write('live/b.m3u8', playlist(['a.ts', 'c.ts']));

  await eventually(() => objects['b.m3u8'].body).toContain('c.ts?auth_key');
  watch.child.kill('SIGINT');
  expect((await watch.ended).status).toBe(0);
});

describe('a request that fails is not taken for an answer', () => {
  const denying = (isDenied) => ({
    intercept: (request) => (isDenied(request) ? failure(403, 'AccessDenied') : undefined),
  });
  const PRUNE = ['s3://media/in', '-o', 's3://media/out', '--prune'];

  test.for([
    ['whether a document has an input', 'in/gone', []],
    ["whether an orphan's tokens are ours", 'out/gone', [{ code: 'not-read' }]],
  ])('on %s', async ([, denied, warningDetails]) => {
    const objects = { 'in/a.m3u8': { body: PLAIN }, 'out/gone.m3u8': { body: SIGNED } };
    const store = await storeWith(
      objects,
      denying(({ url }) => url.includes(denied)),
    );

    expect((await sign(store, PRUNE)).json()).toMatchObject({ pruned: 0, warningDetails });
  });

  test('on which JSON a playlist links to', async () => {
    let refusals = 1;
    const objects = {
      'in/a.m3u8': { body: playlist(['a.ts'], { head: '#EXT-X-SESSION-DATA:URI="d.json"\n' }) },
      'in/d.json': { body: '{}' },
    };
    const store = await storeWith(
      objects,
      denying(({ url }) => url.endsWith('a.m3u8') && refusals-- > 0),
    );

    expect((await sign(store, PRUNE)).stderr).toContain('could not be searched for links to JSON');
  });

  test('on whether the target is empty', async () => {
    const objects = { 'out/a.m3u8': { body: 'old', headers: { 'x-amz-storage-class': 'STANDARD_IA' } } };
    const store = await storeWith(
      objects,
      denying(({ url }) => url.includes('list-type')),
    );
    await sign(store, ['a.m3u8', '-o', 's3://media/out/']);

    expect(store.requests.filter(({ method }) => method === 'PUT')).toMatchObject([
      { headers: { 'x-amz-storage-class': 'STANDARD_IA' } },
    ]);
  });
});

test('a run that a bucket ends half-way says what it has written', async () => {
  const objects = { 'in/a.m3u8': { body: master(['b.m3u8']) }, 'in/b.m3u8': { body: PLAIN } };
  const intercept = ({ url }) => (url.endsWith('out/a.m3u8') ? failure(400, 'ExpiredToken') : undefined);
  const run = await sign(await storeWith(objects, { intercept }), ['s3://media/in', '-o', 's3://media/out']);

  expect([run.status, run.json()]).toMatchObject([2, { written: 1, problems: [{ code: 'bucket' }] }]);
});

test('a store that falls silent ends the run', async () => {
  const intercept = ({ url }) => (url.includes('list-type') ? undefined : 'stall');
  const store = await storeWith({ 'in/a.m3u8': { body: PLAIN } }, { intercept });
  const { status, stderr } = await sign(store, ['s3://media/in/', '-o', 'out', '--timeout', '1']);

  expect([status, stderr]).toEqual([2, expect.stringMatching(/cannot reach .*no answer within 1 seconds/)]);
});

describe('a function for credentials', () => {
  const verify = async (credentials, intercept, options) => {
    const { endpoint } = await storeWith({ 'a.m3u8': { body: SIGNED } }, { intercept });
    for (const name of ['AWS_REGION', 'AWS_DEFAULT_REGION']) vi.stubEnv(name, '');
    return signerWith().verifyFiles('s3://media/a.m3u8', { endpoint, credentials, ...options });
  };

  test('is asked again when the store says that the key has expired', async () => {
    const tokens = ['old', 'new'];
    const intercept = ({ headers }) =>
      headers['x-amz-security-token'] === 'old' ? failure(400, 'ExpiredToken') : undefined;

    expect(await verify(() => ({ ...ACCESS_KEY, sessionToken: tokens.shift() }), intercept)).toMatchObject({
      verified: 1,
    });
  });

  test('that never answers is given up', async () => {
    const never = () => new Promise(() => {});

    await expect(verify(never, undefined, { timeout: 1 })).rejects.toMatchObject({ code: 'no-key' });
    await expect(verify(never, undefined, { signal: AbortSignal.timeout(50) })).rejects.toMatchObject({
      code: 'aborted',
    });
  });

  test('that fails gives its error as the cause, and not in the message', async () => {
    const cause = new Error('made-up-secret');

    await expect(verify(() => Promise.reject(cause))).rejects.toMatchObject({
      code: 'no-key',
      message: expect.not.stringContaining('made-up'),
      cause,
    });
    await expect(verify(() => ({ accessKeyId: 'a' }))).rejects.toThrow(/must return accessKeyId and secretAccessKey/);
  });
});

test.for([
  [['a.m3u8', '-o', 'gs://b/x'], /usage: gs:\/\/ is not a place/],
  [['https://cdn.example.com/a.m3u8'], /usage: https:\/\/ is not a place/],
  [['a.m3u8', '-o', 'out', '--report', 'ftp://b/r.csv'], /usage: ftp:/],
  [['a.m3u8', '--watch', '-o', 'cos://b/x'], /usage: cos:/],
  [['a.m3u8', '-o', 's3://id:hunter2@b/x'], /usage: the bucket's name alone/],
  [['a.m3u8', '-o', 's3:///x'], /usage: the bucket's name alone/],
  [['a.m3u8', '-o', 's3:/media/x'], /usage: .* has lost a slash/],
  [['a.m3u8', '--report', 's3://media'], /usage: --report names a folder/],
  [['a.m3u8', '--report', 's3://media/reports/'], /usage: --report names a folder/],
  [['s3://media/a/../b'], /usage: .* has a \. or \.\./],
  [['s3://media/live', '--watch', '-o', 'out'], /usage: a bucket cannot be watched/],
  [['a.m3u8', 's3://media/a.m3u8', '-o', 'out'], /usage: the inputs must all be in one bucket/],
  [['s3://media/a', '--endpoint', 'http://id:hunter2@127.0.0.1:1'], /usage: --endpoint is not the URL of a store/],
  [['s3://media/a', '--addressing', 'virtual'], /usage: an IP address/],
  [['oss://media/a', '--endpoint', 'http://127.0.0.1:1'], /no-key: .*OSS_ACCESS_KEY_ID and OSS_ACCESS_KEY_SECRET/],
  [['s3://media/missing'], /io: cannot read it: there is no such object or folder/],
])('%j is refused, and nothing is made', async ([args, says]) => {
  const place = workspace({ 'a.m3u8': PLAIN });
  const { status, stderr } = await sign(await storeWith({}), args, place);

  expect([status, stderr, place.tree()]).toEqual([2, expect.stringMatching(says), { 'a.m3u8': PLAIN }]);
  expect(stderr).not.toContain('hunter2');
});

test('a local run loads no code for buckets', async () => {
  const place = workspace({
    'a.m3u8': PLAIN,
    'spy.cjs': "process.on('exit', () => console.error(process.moduleLoadList.join()))",
  });
  const { env } = await storeWith({});
  const load = async (out) =>
    (
      await place.start(['sign', 'a.m3u8', '-o', out, ...FIXED], { env: { ...env, NODE_OPTIONS: '-r ./spy.cjs' } })
        .ended
    ).stderr;

  expect([await load('out'), await load('s3://media/')].map((loaded) => loaded.includes('NativeModule https'))).toEqual(
    [false, true],
  );
});

// No request is made here.
test.for([
  ['s3://media', {}, 'https://media.s3.us-east-1.amazonaws.com', 'us-east-1', 's3'],
  ['s3://a.b', { AWS_DEFAULT_REGION: 'cn-north-1' }, 'https://s3.cn-north-1.amazonaws.com.cn/a.b', 'cn-north-1', 's3'],
  [
    's3://media',
    { AWS_ENDPOINT_URL: 'minio.example.com:9000' },
    'https://minio.example.com:9000/media',
    'us-east-1',
    's3',
  ],
  [
    's3://m-125',
    { AWS_ENDPOINT_URL_S3: 'cos.ap-beijing.myqcloud.com' },
    'https://m-125.cos.ap-beijing.myqcloud.com',
    'ap-beijing',
    's3',
  ],
  [
    'oss://media',
    { OSS_REGION: 'oss-cn-hangzhou' },
    'https://media.oss-cn-hangzhou.aliyuncs.com',
    'cn-hangzhou',
    'oss',
  ],
  [
    'oss://media',
    { OSS_ENDPOINT: 'oss-cn-beijing-internal.aliyuncs.com' },
    'https://media.oss-cn-beijing-internal.aliyuncs.com',
    'cn-beijing',
    'oss',
  ],
  [
    'oss://media',
    { OSS_ENDPOINT: 's3.oss-cn-beijing.aliyuncs.com' },
    'https://media.s3.oss-cn-beijing.aliyuncs.com',
    'cn-beijing',
    's3',
  ],
  ['oss://media', { OSS_ENDPOINT: 'oss-accelerate.aliyuncs.com' }],
  ['oss://media', {}],
])('%s with %j has its endpoint, or needs a region', ([path, env, bucketUrl, region, api]) => {
  for (const name of Object.keys(process.env).filter((it) => /^(AWS|OSS|ALIBABA)_/.test(it))) vi.stubEnv(name, '');
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  const find = () => endpointOf(parseBucketPath(path), {});

  if (bucketUrl) expect(find()).toEqual({ bucketUrl, region, api });
  else expect(errorOf(find).message).toContain('OSS_REGION');
});
