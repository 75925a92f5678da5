import { readFileSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Selection } from '../../src/run/selection.js';
import { eventually, workspace } from '../support/cli.js';
import { FIXED, playlist, signedPlaylist } from '../support/oracle.js';
import { under } from '../support/workloads.js';
import { buildZip, readZip } from '../support/zip.js';

const PLAIN = playlist(['a.ts']);
const sign = (place, ...args) => place.run(['sign', ...FIXED, ...args]);

test.for([
  ['a/i.m3u8', [], [], 'read'],
  ['a.txt', [], [], 'read if it holds links'],
  ['a.ts', [], [], 'ignored'],
  ['a.tar.gz', [], [], 'ignored'],
  ...['a.json', 'a.JSONL', 'a.ndjson', 'a.xlsx', 'a.csv.gz'].map((name) => [name, [], [], 'passed over']),
  ['a/i.m3u8', ['*.json'], [], 'read'],
  ['a/b/c.json', ['*.json'], [], 'read if it holds links'],
  ['a/b/c.json', ['a/*.json'], [], 'passed over'],
  ['a/b/c.json', ['./a/**/*.{json,xlsx}'], [], 'read if it holds links'],
  ['a/b/c.json', ['b'], [], 'read if it holds links'],
  ['a/b/c.ts', ['b', 'a/**', '*', '*.*', '!*.json'], [], 'ignored'],
  ['a/b/c.dat', ['*.dat'], [], 'read'],
  ['a.csv.gz', ['*.gz'], [], 'read'],
  ['a.csv.gz', ['*.csv'], [], 'passed over'],
  ['a.tar.gz', ['*.gz'], [], 'read if it holds links'],
  ['a/c.json', ['*.json'], ['c.*'], 'ignored'],
  ['a/old/i.m3u8', [], ['old'], 'ignored'],
  ['a/old/i.m3u8', [], ['old/'], 'ignored'],
  ['a/old/i.m3u8', [], ['/old'], 'read'],
  ['a/old/i.m3u8', [], ['a/old'], 'ignored'],
  ['a/old/i.m3u8', [], ['**/old/**'], 'ignored'],
  ['a/older/i.m3u8', [], ['old'], 'read'],
  ['i.m3u8', [], ['i.m3u8/'], 'read'],
  ['%41/i.m3u8', [], ['A'], 'read'],
  ['%41/i.m3u8', [], ['%41'], 'ignored'],
  ['课 Mu\u0308ller/i.m3u8', [], ['课 M\u00fcller'], 'ignored'],
])('%s with --include %j and --exclude %j: %s', ([name, include, exclude, choice]) => {
  expect(new Selection({ include, exclude }).choose(name)).toBe(choice);
});

test('files that are read only on request are counted, and draw no warning', () => {
  const place = workspace(
    under('in', { 'i.m3u8': PLAIN, 'a.json': '{', 'x/b.json': '', 'c.xlsx': '', 'd.csv.gz': '' }),
  );
  symlinkSync('nowhere', place.path('in/broken.json'));
  const run = sign(place, 'in', 'in/x', '-o', 'out', '--strict');

  expect(run.status, run.stderr).toBe(0);
  expect(run.stderr).toContain('Passed over 4 files; to read them, add --include "*.csv.gz" --include "*.json" --inc');
  expect(Object.keys(place.tree('out'))).toEqual(['i.m3u8']);
  expect(sign(place, 'in', '-o', 'out', '--exclude', '*.json', '--json').json().passedOver).toEqual({
    files: 2,
    include: ['*.csv.gz', '*.xlsx'],
  });
});

test('a folder with nothing else says how to include them', () => {
  const run = sign(workspace({ 'in/a.json': '{}' }), 'in', '-o', 'out');
  expect(run.status).toBe(1);
  expect(run.stderr).toContain('add --include "*.json"');
});

test('--watch says so too', async () => {
  const { stderr } = workspace({ 'in/a.json': '{}' }).start(['sign', 'in', '-o', 'out', '--watch', ...FIXED]);
  await eventually(stderr).toContain('Passed over 1 file; to read it, add --include "*.json".');
});

test('sign, verify and strip read what is included and not what is excluded', () => {
  const place = workspace(under('in', { 'i.m3u8': PLAIN, 'x/live.php': PLAIN, 'old/i.m3u8': PLAIN }));
  const choice = ['--include', '*.php', '--exclude', 'old'];
  const before = place.tree('in');

  expect(sign(place, 'in', '--in-place', ...choice).status).toBe(0);
  expect(place.tree('in')).toEqual({
    'i.m3u8': signedPlaylist(['a.ts'], '/v/'),
    'x/live.php': signedPlaylist(['a.ts'], '/v/x/'),
    'old/i.m3u8': PLAIN,
  });
  expect(place.run(['verify', 'in', ...FIXED, ...choice, '--json']).json()).toMatchObject({ verified: 2, failed: 0 });
  expect(place.run(['strip', 'in', '--in-place', ...choice]).status).toBe(0);
  expect(place.tree('in')).toEqual(before);
});

test('in a zip, what is excluded or passed over is copied as it is', () => {
  const entries = { 'i.m3u8': PLAIN, 'old/i.m3u8': PLAIN, 'a.json': '{' };
  const place = workspace({ 'in.zip': buildZip(Object.entries(entries).map(([name, data]) => ({ name, data }))) });
  const run = sign(place, 'in.zip', '--in-place', '--exclude', 'old/', '--json');

  expect(run.json()).toMatchObject({ files: 1, failed: 0, passedOver: { files: 1, include: ['*.json'] } });
  const written = readZip(readFileSync(place.path('in.zip'))).map(({ data }) => data.toString());
  expect(written).toEqual([signedPlaylist(['a.ts'], '/v/'), PLAIN, '{']);
});
