import * as fs from 'node:fs';
import { gzipSync } from 'node:zlib';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { Disk } from '../../src/storage/disk.js';
import { temporaryBeside } from '../../src/storage/temporaries.js';
import { eventually, workspace } from '../support/cli.js';
import { signerWith } from '../support/library.js';
import { FIXED, NOW, playlist, signedPlaylist } from '../support/oracle.js';

vi.mock('node:fs', { spy: true });
afterEach(() => vi.restoreAllMocks());

const DAY = 86_400;
const FIXTURES = new URL('../../fixtures/', import.meta.url);
const master = (...names) => `#EXTM3U\n${names.map((name) => `#EXT-X-STREAM-INF:BANDWIDTH=1\n${name}\n`).join('')}`;
const LIBRARY = { 'in/a/1.m3u8': playlist(['a.ts']), 'in/b/1.m3u8': playlist(['b.ts']) };

function night(place, days, options = {}) {
  const target = options.inPlace ? {} : { out: place.path('out') };
  return signerWith({ now: NOW + days * DAY, ttl: '7d', renewWithin: '2d' }).signFiles(place.path('in'), {
    ...target,
    ...options,
  });
}

function inodes(place, folder = 'out') {
  return Object.fromEntries(
    Object.keys(place.tree(folder)).map((name) => [
      name,
      fs.statSync(place.path(`${folder}/${name}`), { bigint: true }).ctimeNs,
    ]),
  );
}

describe('a document with nothing to change', () => {
  test.for([
    ['-o', {}, 'out'],
    ['-o and a token in the path', { scheme: 'alibaba-c' }, 'out'],
    ['--in-place', { inPlace: true }, 'in'],
  ])('is not written, in any format, with %s', async ([, { scheme, inPlace }, folder]) => {
    const place = workspace({ 'in/packed.m3u8.gz': gzipSync(playlist(['a.ts'])) });
    fs.cpSync(FIXTURES, place.path('in'), { recursive: true });
    const options = { include: '**', ...(inPlace ? { inPlace } : { out: place.path('out') }) };
    const run = (now) => signerWith({ scheme, now, ttl: '7d', renewWithin: '1m' }).signFiles(place.path('in'), options);
    const first = await run(NOW);
    const before = inodes(place, folder);
    const second = await run(NOW + 120);
    expect(inodes(place, folder)).toEqual(before);
    expect(second).toMatchObject({ failed: 0, written: 0, unchanged: first.files, signed: 0, kept: first.signed });
  });

  test.for([
    ['a link', playlist(['c.ts'])],
    ["a link's spelling", playlist(['./a.ts'])],
    ['a comment', `${playlist(['a.ts'])}# new\n`],
    ['its encoding', Buffer.from(`\ufeff${playlist(['a.ts'])}`, 'utf16le')],
  ])('is written once %s has changed', async ([, content]) => {
    const place = workspace(LIBRARY);
    await night(place, 0);
    place.write('in/a/1.m3u8', content);
    expect(await night(place, 1)).toMatchObject({ written: 1, unchanged: 1, signed: 1, kept: 1 });
  });

  test('is written if its target was damaged, even far into a large one', async () => {
    const place = workspace({ 'in/a.m3u8': playlist(Array.from({ length: 30_000 }, (_, index) => `${index}.ts`)) });
    await night(place, 0);
    expect((await night(place, 1)).unchanged).toBe(1);
    for (const damage of [
      (text) => text.replace(/4,\n29999/, '5,\n29999'),
      (text) => text.replace('29999.ts?auth_key=18', '29999.ts?auth_key=17'),
    ]) {
      place.write('out/a.m3u8', damage(place.read('out/a.m3u8')));
      expect((await night(place, 1)).written).toBe(1);
    }
  });

  test('is in the report once', async () => {
    const place = workspace(LIBRARY);
    await night(place, 0);
    place.write('in/b/1.m3u8', playlist(['c.ts']));
    await night(place, 1, { report: place.path('report.csv') });
    expect(place.read('report.csv').match(/\w+$/gm)).toEqual(['result', 'kept', 'signed']);
  });

  test('may be a zip that is signed in place', () => {
    const place = workspace(LIBRARY);
    const sign = (...args) => place.run(['sign', ...args, ...FIXED, '--json', '--renew-within', '1m']).json();
    sign('in', '-o', 'a.zip');
    const { ino } = fs.statSync(place.path('a.zip'));
    expect(sign('a.zip', '--in-place')).toMatchObject({ written: 0, unchanged: 2 });
    expect(fs.statSync(place.path('a.zip')).ino).toBe(ino);
  });
});

describe('--prune', () => {
  async function withdrawn() {
    const place = workspace({ ...LIBRARY, 'out/b/b.ts': 'media', 'out/plain.m3u8': playlist(['x.ts']) });
    await night(place, 0);
    place.write('out/theirs.m3u8', signerWith({ key: 'strangerkey1' }).signText(playlist(['x.ts'])));
    fs.rmSync(place.path('in/b'), { recursive: true });
    return place;
  }
  const ALL = ['a/1.m3u8', 'b/1.m3u8', 'b/b.ts', 'plain.m3u8', 'theirs.m3u8'];
  const names = (place) => Object.keys(place.tree('out'));

  test('removes only our own documents that have no input, expired ones too', async () => {
    const place = await withdrawn();
    expect(await night(place, 30, { prune: true })).toMatchObject({ pruned: 1, orphans: 0 });
    expect(names(place)).toEqual(ALL.filter((name) => name !== 'b/1.m3u8'));
  });

  test('is named by a run without it', async () => {
    const place = await withdrawn();
    expect(place.run(['sign', 'in', '-o', 'out', ...FIXED]).stderr).toMatch(/1 signed document .* --prune/);
    expect(names(place)).toEqual(ALL);
  });

  test.for([
    ['an input has failed', (place) => place.write('in/bad.m3u8', playlist(['a\\b.ts'])), {}],
    ['no input is found', (place) => fs.rmSync(place.path('in/a'), { recursive: true }), {}],
    ['the file is excluded', () => {}, { exclude: 'b' }],
    ['the run is dry', () => {}, { dryRun: true }],
  ])('removes nothing if %s', async ([, change, options]) => {
    const place = await withdrawn();
    change(place);
    await night(place, 1, { prune: true, ...options });
    expect(names(place)).toEqual(ALL);
  });

  test('does not follow a symbolic link out of the target', async () => {
    const place = await withdrawn();
    fs.renameSync(place.path('out/b'), place.path('elsewhere'));
    fs.symlinkSync(place.path('elsewhere'), place.path('out/b'));
    expect((await night(place, 1, { prune: true })).pruned).toBe(0);
  });

  test("leaves other shards' documents, and the shards together prune each orphan once", async () => {
    const place = await withdrawn();
    place.write('in/c.m3u8', playlist(['c.ts']));
    let pruned = 0;
    for (const shard of ['1/3', '2/3', '3/3']) pruned += (await night(place, 1, { prune: true, shard })).pruned;
    expect({ pruned, names: names(place) }).toEqual({
      pruned: 1,
      names: ['a/1.m3u8', 'b/b.ts', 'c.m3u8', 'plain.m3u8', 'theirs.m3u8'],
    });
  });

  test.for([
    ['in', '--in-place'],
    ['in/a/1.m3u8', '-o', 'out/'],
    ['in', '-o', 'out.zip'],
  ])('is refused for %s %s', (args) => {
    expect(workspace(LIBRARY).run(['sign', ...args, '--prune', ...FIXED])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('--prune'),
    });
  });

  test('--dry-run says what would be written, left and pruned', async () => {
    const place = await withdrawn();
    place.write('in/c/1.m3u8', playlist(['c.ts']));
    const before = place.tree();
    const { stderr } = place.run([
      'sign',
      'in',
      '-o',
      'out',
      '--ttl',
      '7d',
      '--renew-within',
      '2d',
      '--prune',
      '--dry-run',
      ...FIXED,
    ]);
    expect(stderr).toContain('Would write out/c/1.m3u8\nWould leave out/a/1.m3u8\nWould prune out/b/1.m3u8\n');
    expect(place.tree()).toEqual(before);
    expect(fs.existsSync(place.path('out/c'))).toBe(false);
  });
});

test('a playlist is published after those that it names', async () => {
  const place = workspace({
    'in/a.csv': 'url\nb.m3u8\n',
    'in/b.m3u8': master('c.m3u8', 'd.m3u8'),
    'in/c.m3u8': playlist(['c.ts'], {
      head: '#EXT-X-DATERANGE:ID="ad",CLASS="com.apple.hls.interstitial",X-ASSET-URI="e.m3u8"\n',
    }),
    'in/d.m3u8': playlist(['d.ts']),
    'in/e.m3u8': playlist(['e.ts']),
  });
  const publish = vi.spyOn(Disk.prototype, 'publish');
  await night(place, 0);
  expect(publish.mock.calls.map(([{ destination }]) => /(\w)\.\w+$/.exec(destination)[1]).join('')).toBe('decba');
});

test.for([
  [{ inPlace: true }, ['fsyncSync', 'renameSync', 'fsyncSync']],
  [{ sync: true }, ['fsyncSync', 'renameSync', 'fsyncSync']],
  [{}, ['renameSync']],
])('with %j, the calls that publish a file are %j', async ([options, expected]) => {
  const place = workspace({ 'in/a.m3u8': playlist(['a.ts']), 'out/other': '' });
  vi.clearAllMocks();
  await night(place, 0, options);
  const calls = Object.entries({ fsyncSync: fs.fsyncSync, renameSync: fs.renameSync }).flatMap(([name, spy]) =>
    spy.mock.invocationCallOrder.map((order) => [order, name]),
  );
  expect(calls.sort(([a], [b]) => a - b).map(([, name]) => name)).toEqual(expected);
});

test("a killed run's temporary file is removed, and a living run's is not", async () => {
  const place = workspace({
    'a.m3u8': playlist(['a.ts']),
    'out/.linkseal-abc-0.tmp': '',
    'out/.linkseal-def-0.tmp': '',
  });
  fs.utimesSync(place.path('out/.linkseal-def-0.tmp'), 0, 0);
  const ours = temporaryBeside(place.path('out/x'));
  fs.writeFileSync(ours, '');
  const slow = place.start(['sign', '-', '-o', 'out/slow.m3u8', ...FIXED]);
  // It is killed before it has read all of this.
  slow.child.stdin.on('error', () => {});
  slow.child.stdin.write(
    signedPlaylist(
      Array.from({ length: 5000 }, (_, index) => `${index}.ts`),
      '/v/',
      { ended: false },
    ),
  );
  const temporaries = () => fs.readdirSync(place.path('out')).filter((name) => name.endsWith('.tmp'));
  await eventually(() => temporaries().filter((name) => name.includes(`-${slow.child.pid}-`))).toHaveLength(1);

  const sign = () => place.run(['sign', 'a.m3u8', '-o', 'out/', ...FIXED]);
  sign();
  expect(temporaries()).toHaveLength(3);
  slow.child.kill('SIGKILL');
  await slow.ended;
  sign();
  expect(
    temporaries()
      .map((name) => place.path(`out/${name}`))
      .sort(),
  ).toEqual([ours, place.path('out/.linkseal-abc-0.tmp')].sort());
});
