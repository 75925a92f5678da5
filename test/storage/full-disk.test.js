import { spawnSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { workspace } from '../support/cli.js';
import { BASE, FIXED, playlist, signedPlaylist } from '../support/oracle.js';
import { digests, library, longPlaylist, mapValues, segments, under } from '../support/workloads.js';
import { buildZip } from '../support/zip.js';

const OPTIONS = FIXED.join(' ');
const SMALL = playlist(['a.ts']);

function mountSmallDisk(place, skip) {
  const mount = spawnSync('mount', ['-t', 'tmpfs', '-o', 'size=1m', 'tmpfs', place.path('disk')]);
  skip(mount.status !== 0, 'mounting a small tmpfs is not allowed here');
  onTestFinished(() => void spawnSync('umount', [place.path('disk')]));
}

test.for([
  'in -o disk --jobs 1',
  'in -o disk --jobs 3 --keep-going',
  'in -o disk --jobs 3 --report disk/r.csv',
  'in.zip -o disk',
  'in.zip -o disk/out.zip --keep-going',
])('a full disk stops %s with one message, and only what was written counts', (line, { skip }) => {
  const { input, output } = library();
  const zip = buildZip(Object.entries(input).map(([name, data]) => ({ name, data, method: 0 })));
  const place = workspace({ ...under('in', input), 'in.zip': zip, 'disk/.keep': '' });
  mountSmallDisk(place, skip);
  const run = place.run(['sign', ...line.split(' '), ...FIXED, '--json']);
  const { 'r.csv': _, ...written } = place.tree('disk');
  const files = Object.keys(written).length;

  expect(run.status).toBe(2);
  expect(run.stderr).toMatch(/^[^\n]*the disk is full[^\n]*\n$/);
  expect(run.json()).toMatchObject({ files, signed: files * 100, failed: 1 });
  expect(run.json().links).toBeLessThan(5000);
  expect(digests(output)).toMatchObject(digests(written));
});

test('on a full disk the old file stays, and a second run finishes once there is room', ({ skip }) => {
  const { input, output } = longPlaylist(600);
  const place = workspace({ 'i.m3u8': input, 'disk/.keep': '' });
  mountSmallDisk(place, skip);
  place.write('disk/o.m3u8', 'old');
  place.write('disk/filler', Buffer.alloc(800_000));
  const args = ['sign', 'i.m3u8', '-o', 'disk/o.m3u8', ...FIXED];

  expect(place.run(args)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^disk\/o.m3u8: io: .*disk is full/),
  });
  rmSync(place.path('disk/filler'));
  expect(place.tree('disk')).toEqual({ 'o.m3u8': 'old' });

  expect(place.run(args).status).toBe(0);
  expect(digests(place.tree('disk'))).toEqual(digests({ 'o.m3u8': output }));
});

describe('under a limit on file size', () => {
  const limited = (place, blocks, args) => place.shell(`ulimit -f ${blocks}; linkseal sign ${args} ${OPTIONS}`);

  test.for([
    ['a file', () => longPlaylist(200).input, 'to/old'],
    ['a zip', () => playlist(segments(5000)), 'to/old.zip'],
    ['a zip with a spooled document', () => longPlaylist(5000).input, 'to/old.zip'],
    ['a report', () => playlist(segments(5000)), '/dev/null --report to/old'],
  ])('%s stays as it was, with one message', ([, make, target]) => {
    const old = { old: 'old', 'old.zip': 'old' };
    const place = workspace({ 'i.m3u8': make(), ...under('to', old) });
    const { status, stderr } = limited(place, 64, `i.m3u8 -o ${target}`);

    expect(stderr).toMatch(/^to\/old(\.zip)?: io: cannot write it: .*too large.*\n$/);
    expect(status).toBe(2);
    expect(place.tree('to')).toEqual(old);
  });

  test('a report that cannot even be started leaves no temporary file', () => {
    const place = workspace({ 'i.m3u8': SMALL });

    expect(limited(place, 0, 'i.m3u8 --in-place --report r.csv').status).toBe(2);
    expect(place.tree()).toEqual({ 'i.m3u8': SMALL });
  });

  test('a pool finishes the files that fit, and a second run the rest', () => {
    const { input, output } = library();
    const old = mapValues(input, () => 'old');
    const place = workspace({ ...under('in', { ...input, 'z.m3u8': SMALL }), ...under('out', old) });
    const small = { 'z.m3u8': signedPlaylist(['a.ts']) };

    expect(limited(place, 64, 'in -o out --jobs 2').status).toBe(2);
    expect(place.tree('out')).toEqual({ ...old, ...small });

    expect(limited(place, 'unlimited', 'in -o out --jobs 2').status).toBe(0);
    expect(digests(place.tree('out'))).toEqual(digests({ ...output, ...small }));
  });
});

test
  .skipIf(!existsSync('/dev/full'))
  .for([
    'sign i.m3u8 >/dev/full',
    'sign i.m3u8 -o /dev/full',
    'verify signed.m3u8 --json >/dev/full',
    `url ${BASE}a.mp4 >/dev/full`,
  ])('%s says once that the disk is full', (line) => {
  const place = workspace({ 'i.m3u8': SMALL, 'signed.m3u8': signedPlaylist(['a.ts']) });
  const { status, stderr } = place.shell(`linkseal ${line} ${OPTIONS}`);

  expect(stderr).toMatch(/^[^\n]*: io: cannot write it: the disk is full[^\n]*\n$/);
  expect(status).toBe(2);
});
