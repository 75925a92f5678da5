// What the manual has users do, with the real programs.
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { environmentFor } from '../../bench/minio.ts';
import { playWithFfmpeg } from '../edge/support/ffmpeg-player.js';
import { listFiles } from '../edge/support/folders.js';
import { entryPath, LADDER, ODD_NAMES, packageTitles, TITLE_SECONDS } from '../edge/support/titles.js';
import { CLI, environment } from '../support/cli.js';
import { FIXED } from '../support/oracle.js';
import { library, under } from '../support/workloads.js';
import { bucketWith, minio } from './support/bucket.js';
import { first, isObjectGet, isWrite, proxyWith } from './support/proxy.js';

test('four shards under GNU parallel, of which one is killed and retried, equal one run', async () => {
  const { input, output } = library(400, 2);
  const bucket = await bucketWith(under('in', input));
  // Each shard has a proxy of its own, so that the third can be killed in the middle of its writes.
  let writes = 0;
  const kill = () => process.kill(Number(bucket.place.read('pid-3')), 'SIGKILL');
  const isMidway = first(1, (request) => isWrite(request) && ++writes === 20);
  const proxies = await Promise.all([[], [], [[isMidway, kill]], []].map((rules) => proxyWith(rules)));
  const command = `echo $$ > pid-{1}; exec "$NODE" "$CLI" sign ${bucket.url('in/')} -o ${bucket.url('out/')} ${FIXED.join(' ')} --shard {1}/4 --endpoint {2}`;
  const args = [
    '--retries',
    '2',
    '-j4',
    command,
    ':::',
    '1',
    '2',
    '3',
    '4',
    ':::+',
    ...proxies.map(({ origin }) => origin),
  ];
  const env = environment({ ...environmentFor(minio), HOME: bucket.place.root, NODE: process.execPath, CLI });
  await promisify(execFile)('parallel', args, { cwd: bucket.place.root, env });

  expect(await bucket.tree('out/')).toEqual(output);
  const reads = proxies.map(({ requests }) => requests.filter(isObjectGet).map(({ url }) => url));
  const shares = reads.map((urls) => new Set(urls).size);
  expect(shares.reduce((sum, share) => sum + share)).toBe(400);
  expect(reads.map((urls, at) => urls.length > shares[at])).toEqual([false, false, true, false]);
});

test('shards that see different listings agree on who has each key', async () => {
  const { input } = library(12, 1);
  const bucket = await bucketWith(under('in', input));
  await bucket.sign(['~/in', '-o', '~/out', '--shard', '1/2']);
  await bucket.put('in/a-new-title.m3u8', input['t0/index.m3u8']);
  const before = await bucket.keys('out/');
  const { dryRun } = (await bucket.sign(['~/in', '-o', '~/out', '--shard', '2/2', '--dry-run'])).json();

  const all = [...before.map(bucket.url), ...dryRun.written].filter((url) => !url.includes('new-title'));
  expect(all.sort()).toEqual(Object.keys(under('out', input)).map(bucket.url).sort());
});

test.for([LADDER, ODD_NAMES])('ffmpeg plays $name from a private bucket, by presigned links', async (title) => {
  const folder = await packageTitles(title);
  const bucket = await bucketWith(
    Object.fromEntries(listFiles(folder).map((name) => [name, readFileSync(join(folder, name))])),
  );
  const base = `http://127.0.0.1:${minio.port}/${bucket.name}/`;
  const scheme = ['--scheme', 's3', '--key-id', minio.accessKeyId, '--region', minio.region];
  const run = (...args) => bucket.run([...args, ...scheme], { env: { LINKSEAL_KEY: minio.secretAccessKey } });
  const link = (await run('url', base + entryPath(title))).stdout.trim();

  await expect(playWithFfmpeg(link)).rejects.toThrow();
  expect((await run('sign', bucket.url(), '--in-place', '--base', base, '--json')).json().problems).toEqual([]);
  expect(await playWithFfmpeg(link)).toEqual(Array(title.renditions).fill(TITLE_SECONDS));
});
