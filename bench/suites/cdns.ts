// The global CDNs and the object stores.

import { generateKeyPairSync, type KeyPairKeyObjectResult } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { baseline, linkseal, peakMegabytes, processes, race, requireEqualFiles } from '../measure.js';
import { memory, type Result, speedUp } from '../rows.js';
import { MILLION, playlistFile, workPath } from '../workloads.js';

const pem = ({ privateKey }: KeyPairKeyObjectResult): string =>
  String(privateKey.export({ type: 'pkcs8', format: 'pem' }));

export async function* akamai(): AsyncGenerator<Result> {
  const input = playlistFile(MILLION);
  const [plain, ours, folder] = [workPath('plain'), workPath('ours'), workPath('folder')];
  const perLink = linkseal('sign', input, '-o', ours, '--scheme', 'akamai');
  const perFolder = linkseal('sign', input, '-o', folder, '--scheme', 'akamai', '--scope', 'folder');
  const contenders = {
    'createHmac script': processes(plain, baseline('plain-akamai.js', input, plain)),
    'akamai, a token for each link': processes(ours, perLink),
    'akamai, --scope folder': processes(folder, perFolder),
  };
  const times = await race(contenders, 3);
  requireEqualFiles([plain, ours]);
  yield speedUp('akamai, a token for each link', times, 'createHmac script', { atLeast: 4, links: MILLION });
  yield speedUp('akamai, --scope folder', times, 'createHmac script', { atLeast: 10, links: MILLION });
  yield memory('akamai, a token for each link', await peakMegabytes(perLink), 100);
  yield memory('akamai, --scope folder', await peakMegabytes(perFolder), 100);
}

export async function* vendors(): AsyncGenerator<Result> {
  const cloudfront = ['cloudfront', '--key-id', 'BENCH'];
  const cases = [
    ['akamai', 200_000, '00112233445566778899aabbccddeeff', ['akamai']],
    ['cloudfront, RSA', 2000, pem(generateKeyPairSync('rsa', { modulusLength: 2048 })), cloudfront],
    ['cloudfront, ECDSA', 2000, pem(generateKeyPairSync('ec', { namedCurve: 'P-256' })), cloudfront],
    ['oss', 50_000, 'made-up-secret', ['oss', '--key-id', 'BENCH', '--region', 'cn-hangzhou', '--bucket', 'bench']],
  ] as const;
  const [keyFile, theirs, ours] = [workPath('key'), workPath('theirs'), workPath('ours')];
  for (const [name, links, key, [scheme, ...flags]] of cases) {
    const input = playlistFile(links);
    writeFileSync(keyFile, key, { mode: 0o600 });
    const command = linkseal('sign', input, '-o', ours, '--key-file', keyFile, '--scheme', scheme, ...flags);
    const label = `${name}, ${links.toLocaleString('en')} links`;
    const contenders = {
      "the vendor's package": processes(theirs, [...baseline('vendor-hls.js', input, theirs), scheme, keyFile]),
      [label]: processes(ours, command),
    };
    yield speedUp(label, await race(contenders, 1), "the vendor's package", { atLeast: 1 });
    if (name !== 'akamai') yield memory(label, await peakMegabytes(command), 100);
  }
}
