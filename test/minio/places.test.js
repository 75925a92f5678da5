// A bucket works wherever a file or a folder does.
import { readFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { createSigner } from '../../dist/index.js';
import { authKey, BASE, FIXED, KEY, NOW, playlist, signedPlaylist, signedUrl } from '../support/oracle.js';
import { digests, importingTitle, library, master, under } from '../support/workloads.js';
import { buildZip } from '../support/zip.js';
import { bucketWith, minio } from './support/bucket.js';
import { isObjectGet, isWrite, proxyWith } from './support/proxy.js';

const [PLAIN, SIGNED] = [playlist(['a.ts']), signedPlaylist(['a.ts'])];
const [many, title] = [library(5, 2), importingTitle()];
const INPUT = { ...many.input, ...title.input };
const OUTPUT = { ...many.output, ...title.output };
const CLEAN = { problems: [], warnings: [] };

test.for([
  ['path', '127.0.0.1', []],
  ['virtual', 'localhost', ['--addressing', 'virtual']],
])('signs a folder from bucket to bucket, with %s addressing', async ([style, host, flags]) => {
  const from = await bucketWith({
    ...under('in', INPUT),
    'in/t0/s0.ts': 'media',
    'in-other/x.m3u8': PLAIN,
    'in/empty/': '',
  });
  const to = await bucketWith();
  const proxy = await proxyWith();
  const run = await from.sign(['~/in', '-o', to.url('out'), '--endpoint', `http://${host}:${proxy.port}`, ...flags]);

  expect(run.json()).toMatchObject({ ...CLEAN, files: 7, verified: 12 });
  expect(await to.tree()).toEqual(under('out', OUTPUT));
  expect(proxy.requests.filter(({ url }) => url.includes('.ts'))).toEqual([]);
  expect(proxy.requests[0].headers.host.startsWith(from.name)).toBe(style === 'virtual');
});

test('signs from the disk into a bucket and back, and verifies and strips there', async () => {
  const bucket = await bucketWith({}, under('in', INPUT));

  expect((await bucket.sign(['in', '-o', '~/'])).json()).toMatchObject(CLEAN);
  expect(await bucket.tree()).toEqual(OUTPUT);
  expect((await bucket.run(['verify', `s3://${bucket.name}`, ...FIXED, '--json'])).json()).toMatchObject({
    ...CLEAN,
    verified: 12,
  });
  expect((await bucket.run(['strip', bucket.url(), ...FIXED, '-o', 'back'])).status).toBe(0);
  expect(bucket.place.tree('back')).toEqual(INPUT);
});

test('one object goes to standard output, a key or a folder, and standard input to a key', async () => {
  const bucket = await bucketWith({ 'a.m3u8': PLAIN, 'old/x': '' });
  const piped = bucket.startSigning(['-', '-o', '~/piped']);
  piped.child.stdin.end(PLAIN);
  await piped.ended;

  expect((await bucket.sign(['~/a.m3u8'])).stdout).toBe(SIGNED);
  for (const out of ['~/b.m3u8', '~/new/', '~/old']) await bucket.sign(['~/a.m3u8', '-o', out]);
  expect(await bucket.tree()).toEqual({
    ...{ 'a.m3u8': PLAIN, 'old/x': '' },
    ...{ 'b.m3u8': SIGNED, 'new/a.m3u8': SIGNED, 'old/a.m3u8': SIGNED, piped: SIGNED },
  });
  expect((await bucket.get('piped')).headers['content-type']).toBe('application/vnd.apple.mpegurl');
});

test('several inputs keep their places under the folder that holds them all', async () => {
  const bucket = await bucketWith(under('in', many.input));
  await bucket.sign(['~/in/t0', '~/in/t1/index.m3u8', '-o', 'out']);

  expect(bucket.place.tree('out')).toEqual({
    't0/index.m3u8': OUTPUT['t0/index.m3u8'],
    't1/index.m3u8': OUTPUT['t1/index.m3u8'],
  });
});

test('keys may hold spaces, +, %, #, & and Chinese', async () => {
  const folders = {
    'a b': 'a%20b',
    'c+d': 'c+d',
    '100%25': '100%2525',
    '#1?': '%231%3F',
    'x&<y>': 'x&%3Cy%3E',
    第一: '%E7%AC%AC%E4%B8%80',
  };
  const names = Object.keys(folders).map((folder) => `${folder}/${folder}.m3u8`);
  const bucket = await bucketWith(Object.fromEntries(names.map((name) => [`源 +/${name}`, PLAIN])));

  expect((await bucket.sign(['~/源 +', '-o', '~/出 %20'])).json()).toMatchObject(CLEAN);
  expect(await bucket.tree('出 %20/')).toEqual(
    Object.fromEntries(Object.values(folders).map((path, at) => [names[at], signedPlaylist(['a.ts'], `/v/${path}/`)])),
  );
});

test('lists more than 1,000 keys, and leaps over a folder that is excluded', async () => {
  const { input, output } = library(1050, 1);
  const drafts = Array.from({ length: 1100 }, (_, index) => [`in/drafts/${index}.m3u8`, '']);
  const bucket = await bucketWith({ ...under('in', input), ...Object.fromEntries(drafts) });
  const proxy = await proxyWith();
  const run = await bucket.sign(['~/in/', '-o', 'out', '--exclude', 'drafts/'], { proxy });

  expect(run.json()).toMatchObject({ ...CLEAN, files: 1050 });
  expect(bucket.place.tree('out')).toEqual(output);
  const pages = proxy.requests.filter(({ url }) => url.includes('max-keys=1000'));
  expect(pages.map(({ url }) => /start-after|continuation-token/.exec(url)?.[0])).toEqual([
    undefined,
    'start-after',
    'continuation-token',
  ]);
});

test('a target inside the input is not read as input', async () => {
  const bucket = await bucketWith({ 'a.m3u8': PLAIN });
  for (let night = 0; night < 2; night++) await bucket.sign(['~/', '-o', '~/signed']);

  expect(await bucket.tree()).toEqual({ 'a.m3u8': PLAIN, 'signed/a.m3u8': SIGNED });
});

test('a playlist appears after those that it names', async () => {
  const bucket = await bucketWith({
    'in/a.m3u8': master(['b.m3u8']),
    'in/b.m3u8': master(['c.m3u8']),
    'in/c.m3u8': PLAIN,
  });
  const proxy = await proxyWith();
  await bucket.sign(['~/in', '-o', '~/out'], { proxy });

  expect(proxy.requests.filter(isWrite).map(({ url }) => url.split('/').at(-1))).toEqual([
    'c.m3u8',
    'b.m3u8',
    'a.m3u8',
  ]);
});

test('a report is the same as from the disk, and can go into a bucket', async () => {
  const bucket = await bucketWith(under('in', INPUT), under('in', INPUT));
  await bucket.sign(['in', '-o', 'out', '--report', 'local.csv']);
  await bucket.sign(['~/in', '-o', '~/out', '--report', '~/report.csv']);

  expect((await bucket.text('report.csv')).replaceAll(bucket.url(), '')).toBe(bucket.place.read('local.csv'));
});

test('a zip in a bucket is signed in place, and unpacked into a bucket with its media', async () => {
  const zip = buildZip(Object.entries({ 'a.m3u8': PLAIN, 'a.ts': 'media' }).map(([name, data]) => ({ name, data })));
  const bucket = await bucketWith({ 'in.zip': zip });

  expect((await bucket.sign(['~/in.zip', '-o', '~/out/'])).json()).toMatchObject(CLEAN);
  expect(await bucket.tree('out/')).toEqual({ 'a.m3u8': SIGNED, 'a.ts': 'media' });
  expect((await bucket.get('out/a.ts')).headers['content-type']).toBe('video/mp2t');
  await bucket.sign(['~/in.zip', '--in-place']);
  expect((await bucket.run(['verify', bucket.url('in.zip'), ...FIXED, '--json'])).json()).toMatchObject({
    ...CLEAN,
    verified: 1,
  });
});

test('a workbook is signed as it is on the disk', async () => {
  const { default: ExcelJS } = await import('exceljs');
  const workbook = new ExcelJS.Workbook();
  workbook.addWorksheet('Titles').addRows([['url'], ['https://cdn.example.com/v/a.mp4']]);
  const bucket = await bucketWith({ 'c.xlsx': Buffer.from(await workbook.xlsx.writeBuffer()) });
  await bucket.sign(['~/c.xlsx', '--in-place']);
  await workbook.xlsx.load((await bucket.get('c.xlsx')).body);

  expect(workbook.worksheets[0].getCell('A2').value).toBe(signedUrl('/v/a.mp4'));
});

describe('headers', () => {
  const HEADERS = {
    'content-type': 'application/x-mpegURL',
    'cache-control': 'max-age=5',
    'content-language': 'zh',
    'x-amz-meta-title': 'A  title',
  };

  test.for([
    [['--in-place'], 'a.m3u8'],
    [['-o', '~/b.m3u8'], 'b.m3u8'],
  ])('carry over with %j, and gzip too', async ([flags, key]) => {
    const bucket = await bucketWith();
    const gzip = { 'content-encoding': 'gzip' };
    await bucket.put('a.m3u8', gzipSync(PLAIN), { ...HEADERS, ...gzip, 'x-amz-meta-md5chksum': 'old' });
    await bucket.sign(['~/a.m3u8', ...flags]);
    const { headers, body } = await bucket.get(key);

    expect(gunzipSync(body).toString()).toBe(SIGNED);
    expect(headers).toMatchObject({ ...HEADERS, ...gzip });
    expect(headers).not.toHaveProperty('x-amz-meta-md5chksum');
  });

  test('gzip that only a header tells of is unpacked for the disk, and gzip that the name tells of is not', async () => {
    const bucket = await bucketWith();
    for (const key of ['a.m3u8', 'b.m3u8.gz']) await bucket.put(key, gzipSync(PLAIN), { 'content-encoding': 'gzip' });
    await bucket.sign(['~/', '-o', 'out', '--include', '*.gz']);

    expect(bucket.place.read('out/a.m3u8')).toBe(SIGNED);
    expect(gunzipSync(readFileSync(bucket.place.path('out/b.m3u8.gz'))).toString()).toBe(SIGNED);
  });

  test("a file gets its format's type, and keeps the other headers and the tags of the object that it replaces", async () => {
    const bucket = await bucketWith({}, { 'in/a.m3u8': PLAIN, 'in/c.csv': 'url\nb.mp4\n' });
    await bucket.put('a.m3u8', 'old', { ...HEADERS, 'x-amz-tagging': 'public=yes&a%20b=c' });
    await bucket.sign(['in', '-o', '~/']);

    expect((await bucket.get('a.m3u8')).headers).toMatchObject({
      ...HEADERS,
      'content-type': 'application/vnd.apple.mpegurl',
    });
    expect((await bucket.send('GET', '/a.m3u8?tagging')).body.toString()).toMatch(/(?=.*>public<.*?>yes<)(?=.*>a b<)/);
    expect((await bucket.get('c.csv')).headers['content-type']).toBe('text/csv');
  });

  test('--cache-control takes effect, also where no link is due', async () => {
    const bucket = await bucketWith({ 'in/a.m3u8': PLAIN });
    const night = async (value) =>
      (await bucket.sign(['~/in', '-o', '~/out', '--renew-within', '1m', '--cache-control', value])).json().written;

    expect([await night('max-age=1'), await night('max-age=1'), await night('no-cache')]).toEqual([1, 0, 1]);
    expect((await bucket.get('out/a.m3u8')).headers['cache-control']).toBe('no-cache');
  });
});

test('large outputs take turns, and all get one', async () => {
  const { input, output } = library(6, 1000);
  const bucket = await bucketWith(under('in', input));

  expect((await bucket.sign(['~/in', '-o', '~/out'])).json()).toMatchObject(CLEAN);
  expect(digests(await bucket.tree('out/'))).toEqual(digests(output));
});

test('a nightly job writes only what has changed, and prunes only its own orphans', async () => {
  const bucket = await bucketWith({
    ...under('in', INPUT),
    'out/theirs.m3u8': PLAIN,
    'out/t1/s0.ts': 'media',
    'out-2/a.m3u8': SIGNED,
  });
  const proxy = await proxyWith();
  const night = async (...flags) => {
    proxy.requests.length = 0;
    const summary = (
      await bucket.sign(['~/in', '-o', '~/out', '--renew-within', '1m', '--prune', ...flags], { proxy })
    ).json();
    return { ...summary, writes: proxy.requests.filter(isWrite).length };
  };

  expect(await night()).toMatchObject({ ...CLEAN, written: 7, writes: 7 });
  expect(await night()).toMatchObject({ ...CLEAN, unchanged: 7, writes: 0 });
  await bucket.put('in/t0/index.m3u8', PLAIN);
  await bucket.send('DELETE', '/in/t1/index.m3u8');
  const dryRun = { written: [bucket.url('out/t0/index.m3u8')], pruned: [bucket.url('out/t1/index.m3u8')] };
  expect(await night('--dry-run')).toMatchObject({ dryRun, writes: 0 });
  expect(await night()).toMatchObject({ ...CLEAN, written: 1, unchanged: 5, pruned: 1, writes: 2 });
  expect(proxy.requests.filter(isObjectGet).filter(({ url }) => url.endsWith('.ts'))).toEqual([]);
  const { 't1/index.m3u8': _, ...rest } = OUTPUT;
  expect(await bucket.tree('out')).toEqual({
    ...under('', {
      ...rest,
      't0/index.m3u8': signedPlaylist(['a.ts'], '/v/t0/'),
      'theirs.m3u8': PLAIN,
      't1/s0.ts': 'media',
    }),
    '-2/a.m3u8': SIGNED,
  });
});

test('--watch publishes into a bucket, and keeps the links that are there', async () => {
  const live = (...links) => playlist(links, { ended: false, head: '#EXT-X-TARGETDURATION:4\n' });
  const kept = `a.ts?${authKey('/v/a.ts', 500)}`;
  const bucket = await bucketWith({ 'out/i.m3u8': live(kept) }, { 'live/i.m3u8': live('a.ts', 'b.ts') });
  const watch = bucket.startSigning(['live', '--watch', '-o', '~/out', '--cache-control', 'max-age=1']);
  const published = () => expect.poll(() => bucket.text('out/i.m3u8'), { timeout: 30_000 });

  await published().toMatch(/b\.ts\?auth_key=/);
  const before = await bucket.text('out/i.m3u8');
  expect(before).toContain(kept);
  bucket.place.write('live/i.m3u8', live('a.ts', 'b.ts', 'c.ts'));
  await published().toMatch(/c\.ts\?auth_key=/);
  expect(await bucket.text('out/i.m3u8')).toContain(before);
  watch.child.kill('SIGINT');
  expect((await watch.ended).status).toBe(0);
});

test('the library takes a function for credentials, and asks it once', async () => {
  const bucket = await bucketWith(under('in', INPUT));
  const asked = [];
  const credentials = async (place) => asked.push(place) && minio;
  const signer = createSigner({
    key: KEY,
    now: NOW,
    base: BASE,
    credentials,
    endpoint: `http://127.0.0.1:${minio.port}`,
  });
  vi.stubEnv('AWS_REGION', minio.region);

  expect(await signer.signFiles(bucket.url('in'), { inPlace: true })).toMatchObject({ ...CLEAN, written: 7 });
  expect(await bucket.tree('in/')).toEqual(OUTPUT);
  expect(asked).toEqual([{ store: 's3', bucket: bucket.name }]);
});
