// What a request handler does, warm.

import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Signer } from '../../src/index.js';
import { authKey, signPlaylist } from '../baselines/plain.js';
import { type Contender, race, requireEqual } from '../measure.js';
import { againstOtherVersion, OTHER_VERSION, type Result, type SuiteOptions, slowDown, speedUp } from '../rows.js';
import { BASE, KEY, NOW, ownTtl, playlistText, segmentName } from '../workloads.js';

const SEGMENTS = 600;
const URLS = 1000;

async function signerOf(checkout: string): Promise<Signer> {
  const { createSigner } = await import(pathToFileURL(resolve(checkout, 'dist/index.js')).href);
  return createSigner({ key: KEY, now: NOW });
}

async function raceEqual(contenders: Record<string, Contender>): ReturnType<typeof race> {
  requireEqual(
    'the signed text',
    Object.values(contenders).map(({ run }) => String(run())),
  );
  return race(contenders, 7, 300);
}

export async function* request({ against }: SuiteOptions): AsyncGenerator<Result> {
  const text = Buffer.from(playlistText(SEGMENTS)).toString();
  const signing = (signer: Signer): Contender => ({ run: () => signer.signText(text, { format: 'hls', base: BASE }) });
  const times = await raceEqual({
    'plain function': { run: () => signPlaylist(text, BASE, Number(NOW) + 3600, KEY) },
    'request, verified': signing(await signerOf('.')),
    ...(against && { [OTHER_VERSION]: signing(await signerOf(against)) }),
  });
  yield speedUp('request, verified', times, 'plain function', { atLeast: 5, links: SEGMENTS });
  yield* againstOtherVersion('request, verified', times);
}

export async function* url(): AsyncGenerator<Result> {
  const urls = Array.from({ length: URLS }, (_, index) => Buffer.from(BASE + segmentName(index)).toString());
  const signer = await signerOf('.');
  const times = await raceEqual({
    'plain line': {
      run: () => urls.map((one, index) => `${one}?${authKey(new URL(one), Number(NOW) + ownTtl(index), KEY)}`),
    },
    '1,000 calls of signUrl, verified': {
      run: () => urls.map((one, index) => signer.signUrl(one, { ttl: ownTtl(index) })),
    },
  });
  yield slowDown('1,000 calls of signUrl, verified', times, 'plain line', 1.5);
}
