import { existsSync, readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { createSigner } from '../../src/index.js';
import { eventually, workspace } from '../support/cli.js';
import { BASE, FIXED, KEY, NOW, playlist, signedPlaylist } from '../support/oracle.js';
import { importingTitle, under } from '../support/workloads.js';
import { buildZip, readZip } from '../support/zip.js';

const PLAIN = playlist(['a.ts']);
const PACKED = gzipSync(PLAIN);
const SIGNED = signedPlaylist(['a.ts'], '/v/');
const sign = (place, ...args) => place.run(['sign', ...FIXED, ...args]);
const unpacked = (place, name) => String(gunzipSync(readFileSync(place.path(name))));

test('gzip is written as gzip again, unless the name of -o says otherwise', () => {
  const place = workspace({ 'i.m3u8.gz': PACKED, 'i.m3u8': PLAIN });
  for (const out of ['a.m3u8.gz', 'a.m3u8', 'out/']) sign(place, 'i.m3u8.gz', '-o', out);
  sign(place, 'i.m3u8', '-o', 'b.GZ');

  expect(['a.m3u8.gz', 'out/i.m3u8.gz', 'b.GZ'].map((name) => unpacked(place, name))).toEqual([SIGNED, SIGNED, SIGNED]);
  expect(place.read('a.m3u8')).toBe(SIGNED);
  expect(String(gunzipSync(sign(place, 'i.m3u8.gz').bytes))).toBe(SIGNED);
  expect(String(gunzipSync(place.run(['sign', ...FIXED], { input: PACKED }).bytes))).toBe(SIGNED);
});

test('sign, verify and strip work in place, and the name inside tells the format', () => {
  const names = Array.from({ length: 40_000 }, (_, index) => `${index}.ts`);
  const place = workspace({ 'i.m3u8.gz': gzipSync(playlist(names)), 'a.urls.gz': gzipSync('a.ts\n') });

  expect(sign(place, 'i.m3u8.gz', 'a.urls.gz', '--in-place').status).toBe(0);
  expect(unpacked(place, 'i.m3u8.gz') === signedPlaylist(names, '/v/')).toBe(true);
  expect(place.run(['verify', '.', '--include', '*.gz', ...FIXED, '--json']).json().verified).toBe(40_001);
  expect(place.run(['strip', 'i.m3u8.gz', '--in-place']).status).toBe(0);
  expect(unpacked(place, 'i.m3u8.gz') === playlist(names)).toBe(true);
});

test('a stream of the library may bring gzip a byte at a time', async () => {
  const place = workspace();
  const input = Readable.from(Array.from(PACKED, (byte) => Buffer.from([byte])));
  await createSigner({ key: KEY, base: BASE, now: NOW }).signFiles(input, { out: place.path('i.m3u8') });
  expect(place.read('i.m3u8')).toBe(SIGNED);
});

test('included playlists are found by their parents, and gzip that holds no links is left alone', () => {
  const { input, output } = importingTitle();
  const files = Object.fromEntries(Object.entries(input).map(([name, text]) => [`${name}.gz`, gzipSync(text)]));
  const place = workspace(under('in', { ...files, 'old.tar.gz': gzipSync(`a${'\0'.repeat(99)}0000644`) }));
  const run = sign(place, 'in', '-o', 'out', '--include', '*.gz', '--strict');

  expect(run.status, run.stderr).toBe(0);
  expect(Object.keys(place.tree('out')).sort()).toEqual(Object.keys(files).sort());
  for (const [name, text] of Object.entries(output)) expect(unpacked(place, `out/${name}.gz`)).toBe(text);
});

test('an included entry of a zip stays gzip', () => {
  const place = workspace({ 'in.zip': buildZip([{ name: 'i.m3u8.gz', data: PACKED }]) });
  for (const out of ['out.zip', 'out']) sign(place, 'in.zip', '-o', out, '--include', '*.gz');

  expect(String(gunzipSync(readZip(readFileSync(place.path('out.zip')))[0].data))).toBe(SIGNED);
  expect(unpacked(place, 'out/i.m3u8.gz')).toBe(SIGNED);
});

const spoiltEarly = gzipSync(playlist(Array(100_000).fill('a.ts')), { level: 0 }).fill(0, 20, 22);

test.for([
  ['cut short', PACKED.subarray(0, -1)],
  ['damaged', Buffer.concat([PACKED, Buffer.alloc(512), PACKED])],
  ['damaged', spoiltEarly],
  ['not gzip', Buffer.from(PLAIN)],
  ['not gzip', Buffer.alloc(0)],
])('data that is %s is refused, and the file stays as it is', ([fault, bytes]) => {
  const place = workspace({ 'i.m3u8.gz': bytes });
  const run = sign(place, 'i.m3u8.gz', '--in-place', '--keep-going');

  expect(run.status).toBe(1);
  expect(run.stderr).toMatch(new RegExp(`^i.m3u8.gz: archive: .*${fault}`));
  expect(readFileSync(place.path('i.m3u8.gz')).equals(bytes)).toBe(true);
  expect(Object.keys(place.tree())).toEqual(['i.m3u8.gz']);
});

test.for([
  ...['out.xlsx', 'out.XLS', 'out.tar.gz', 'out.zip.gz', 'out.m3u8.zst'].map((out) => ['in/i.m3u8', '-o', out]),
  ...['out.gz', 'out.tgz', 'out.xlsx'].map((out) => ['in', '-o', out]),
  ['in/i.m3u8', '--report', 'out.xlsx'],
])('%s %s %s is a usage error', (args) => {
  const place = workspace({ 'in/i.m3u8': PLAIN });
  expect(sign(place, ...args)).toMatchObject({ status: 2, stderr: expect.stringContaining('what its name says') });
  expect(existsSync(place.path(args[2]))).toBe(false);
});

test('--watch follows included gzip, and keeps its output while the input is half-written', async () => {
  const place = workspace({ 'in/i.m3u8.gz': PACKED, 'in/old/i.m3u8': PLAIN });
  place.start(['sign', 'in', '-o', 'out', '--watch', '--include', '*.gz', '--exclude', 'old', ...FIXED]);
  await eventually(() => unpacked(place, 'out/i.m3u8.gz')).toContain('a.ts?auth_key=');
  const first = unpacked(place, 'out/i.m3u8.gz');

  const longer = gzipSync(playlist(['a.ts', 'b.ts']));
  place.write('in/i.m3u8.gz', longer.subarray(0, -9));
  place.write('in/later.m3u8', PLAIN);
  await eventually(() => Object.keys(place.tree('out'))).toEqual(['i.m3u8.gz', 'later.m3u8']);
  expect(unpacked(place, 'out/i.m3u8.gz')).toBe(first);

  place.write('in/i.m3u8.gz', longer);
  await eventually(() => unpacked(place, 'out/i.m3u8.gz')).toContain('b.ts?auth_key=');
  expect(unpacked(place, 'out/i.m3u8.gz')).toContain(/a\.ts.*/.exec(first)[0]);
});
