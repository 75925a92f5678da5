// From bucket to bucket, where MinIO and rclone are on the PATH.

import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { type AddressInfo, connect, createServer } from 'node:net';
import pLimit from 'p-limit';
import {
  addToEnvironment,
  type Command,
  execute,
  linkseal,
  peakMegabytes,
  race,
  requireEqualFiles,
} from '../measure.js';
import { ask, environmentFor, type Server, startMinio } from '../minio.js';
import { memory, type Result, type SuiteOptions, speedUp } from '../rows.js';
import { MILLION, playlistFile, playlistText, treeFolder, workPath } from '../workloads.js';

const LATENCY_MILLISECONDS = 30;
/** A gigabyte. */
const SEGMENTS = 34 * MILLION;

const rclone = (from: string, to: string): Command => [
  'rclone',
  'copy',
  '--transfers',
  '32',
  '--checkers',
  '32',
  from,
  to,
];

export async function* buckets({ only }: SuiteOptions): AsyncGenerator<Result> {
  if (['minio', 'rclone'].some((program) => spawnSync(program, ['--version']).error)) {
    console.error('The buckets suite is left out, as it needs minio and rclone on the PATH');
    return;
  }
  const { server, stop } = await startMinio();
  try {
    addToEnvironment({
      ...environmentFor(server),
      RCLONE_CONFIG: workPath('rclone.conf'),
      RCLONE_CONFIG_STORE_TYPE: 's3',
      RCLONE_S3_PROVIDER: 'Minio',
      RCLONE_S3_ENDPOINT: `http://127.0.0.1:${server.port}`,
      RCLONE_S3_REGION: server.region,
      RCLONE_S3_ACCESS_KEY_ID: server.accessKeyId,
      RCLONE_S3_SECRET_ACCESS_KEY: server.secretAccessKey,
      RCLONE_S3_NO_CHECK_BUCKET: 'true',
    });
    await ask(server, 'PUT', '/media');
    for (const [name, part] of Object.entries({ tree, latency, large, many }))
      if (name.includes(only)) yield* part(server);
  } finally {
    await stop();
  }
}

async function* tree(): AsyncGenerator<Result> {
  await execute(rclone(treeFolder(400), 'store:media/tree'));
  const [down, signed, ours] = [workPath('down'), workPath('signed'), workPath('ours')];
  let [ourRounds, theirRounds] = [0, 0];
  const contenders = {
    'tree, bucket to bucket': {
      run: () => execute(linkseal('sign', 's3://media/tree', '-o', `s3://media/ours-${++ourRounds}`)),
    },
    'rclone down, sign, rclone up': {
      before(): void {
        for (const folder of [down, signed]) rmSync(folder, { recursive: true, force: true });
      },
      async run(): Promise<void> {
        await execute(rclone('store:media/tree', down));
        await execute(linkseal('sign', down, '-o', signed));
        await execute(rclone(signed, `store:media/theirs-${++theirRounds}`));
      },
    },
  };
  const times = await race(contenders, 3);
  await execute(rclone('store:media/ours-1', ours));
  requireEqualFiles([signed, ours]);
  yield speedUp('tree, bucket to bucket', times, 'rclone down, sign, rclone up', { atLeast: 1.2 });
}

async function* latency(server: Server): AsyncGenerator<Result> {
  await putPlaylists(server, 'small', 2000);
  const proxy = createServer({ noDelay: true }, (client) => {
    const store = connect({ port: server.port, host: '127.0.0.1', noDelay: true }).on('error', () => client.destroy());
    client.on('data', (chunk) => setTimeout(() => store.write(chunk), LATENCY_MILLISECONDS));
    client.on('error', () => {}).on('close', () => store.destroy());
    store.pipe(client);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  const endpoint = `http://127.0.0.1:${(proxy.address() as AddressInfo).port}`;
  const command = linkseal('sign', 's3://media/small', '-o', 's3://media/small-signed', '--endpoint', endpoint);
  for (const target of ['a new target', 'over the last run']) {
    const { run } = await race({ run: { run: () => execute(command) } }, 1);
    const name = `2,000 small playlists, ${target}`;
    yield {
      name,
      figure: `${LATENCY_MILLISECONDS} ms added to each request`,
      against: '',
      value: run! / 1000,
      unit: ' s',
      atMost: 10,
    };
  }
  proxy.close();
}

async function* large(): AsyncGenerator<Result> {
  await execute(rclone(playlistFile(SEGMENTS), 'store:media/large'));
  yield memory('an object of 1 GB', await peakMegabytes(linkseal('sign', 's3://media/large', '--in-place')), 200);
}

async function* many(server: Server): AsyncGenerator<Result> {
  await putPlaylists(server, 'many', 100_000);
  const command = linkseal('sign', 's3://media/many', '-o', 's3://media/many-signed');
  yield memory('100,000 objects', await peakMegabytes(command), 200);
}

async function putPlaylists(server: Server, folder: string, count: number): Promise<void> {
  const text = playlistText(10);
  const keys = Array.from({ length: count }, (_, index) => `/media/${folder}/title-${index >> 5}/${index}.m3u8`);
  await pLimit(16).map(keys, async (key) => {
    if ((await ask(server, 'PUT', key, text)).status !== 200) throw new Error(`MinIO refused ${key}`);
  });
}
