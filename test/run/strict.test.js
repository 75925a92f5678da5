import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { workspace } from '../support/cli.js';
import { FIXED, playlist, signedPlaylist } from '../support/oracle.js';
import { digests, library, master, under } from '../support/workloads.js';
import { buildZip } from '../support/zip.js';

const GOOD = playlist(['a.ts']);
const LIVE = '#EXTM3U\n#EXT-X-TARGETDURATION:4\n#EXTINF:4,\na.ts\n';
const ORPHAN = master(['gone.m3u8']);
const sign = (place, ...args) => place.run(['sign', ...args, ...FIXED, '--strict', '--json']);
const codesOf = (run) => run.json().warningDetails.map(({ code }) => code);

test.for([
  ['--jobs', '1'],
  ['--jobs', '3'],
  ['--keep-going', '--jobs=2'],
])('%s %s writes no document that drew a warning', (args) => {
  const { input, output } = library();
  const warned = { 'a.m3u8': ORPHAN, 'b.m3u8': LIVE, 't5/c.m3u8': master(['../gone.m3u8']) };
  const place = workspace(under('in', { ...input, ...warned, 'd.m3u8': master(['t1/index.m3u8']) }));
  const run = sign(place, 'in', '-o', 'out', ...args);

  expect(run.status).toBe(1);
  expect(codesOf(run)).toEqual(['unsigned-playlist', 'live-playlist', 'unsigned-playlist']);
  expect(run.json()).toMatchObject({ files: 251, signed: 25_001, failed: 3 });
  expect(digests(place.tree('out'))).toEqual({ ...digests(output), 'd.m3u8': expect.any(String) });
});

test.for([
  ['a live playlist', LIVE],
  ['a link to a missing playlist', ORPHAN],
])('%s holds back a zip, even under --keep-going, and is not unpacked', ([, data]) => {
  const entries = [
    { name: 'a.m3u8', data: GOOD },
    { name: 'b.m3u8', data },
  ];
  const place = workspace({ 'in.zip': buildZip(entries) });

  expect(sign(place, 'in.zip', '-o', 'out.zip', '--keep-going').json()).toMatchObject({ files: 0, failed: 1 });
  expect(existsSync(place.path('out.zip'))).toBe(false);
  expect(sign(place, 'in.zip', '-o', 'out', '--keep-going').json()).toMatchObject({ files: 1, failed: 1 });
  expect(place.tree('out')).toEqual({ 'a.m3u8': signedPlaylist(['a.ts']) });
});
