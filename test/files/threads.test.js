import { describe, expect, test } from 'vitest';
import { workspace } from '../support/cli.js';
import { FIXED, md5, playlist } from '../support/oracle.js';
import {
  digests,
  hugePlaylist,
  importingTitle,
  library,
  master,
  PRELOADED,
  threadsIn,
  under,
} from '../support/workloads.js';

const run = (place, ...args) => place.run([...args, ...FIXED, '--json'], PRELOADED);

test('a small job starts no thread', () => {
  const signed = run(workspace(under('in', library(5, 5).input)), 'sign', 'in', '-o', 'out', '--jobs', '4');

  expect(signed.json().signed).toBe(25);
  expect(threadsIn(signed)).toBe(0);
});

test('a large tree gives the same bytes and findings at any --jobs', () => {
  const [many, title] = [library(), importingTitle()];
  const bad = { 't100/bad.csv': 'url\n"open', 't200/bad.csv': 'url,ttl\na.mp4,soon\n' };
  const orphan = { 'z.m3u8': master(['gone.m3u8']) };
  const place = workspace(under('in', { ...many.input, ...title.input, ...bad, ...orphan }));

  const runs = ['1', '2', '3'].map((jobs) => {
    const signed = run(place, 'sign', 'in', '-o', jobs, '--jobs', jobs);
    const { 'z.m3u8': _, ...written } = place.tree(jobs);
    expect(digests(written)).toEqual(digests({ ...many.output, ...title.output }));
    return signed;
  });

  expect(runs.map(threadsIn)).toEqual([0, 1, 2]);
  expect(runs[0].json()).toMatchObject({ verified: 25_003, failed: 2, warnings: [expect.stringContaining('gone')] });
  for (const signed of runs) expect([signed.status, signed.json()]).toEqual([1, runs[0].json()]);

  place.write('1/t99/index.m3u8', playlist(['a.ts']));
  const verified = run(place, 'verify', '1', '--jobs', '2');
  expect(threadsIn(verified)).toBe(1);
  expect(verified.json()).toMatchObject({
    verified: 24_903,
    problems: [{ file: '1/t99/index.m3u8', code: 'unsigned' }],
  });
});

describe('a large tree', () => {
  const { input } = library();

  test.for([
    ['goes to a zip', '-o', 'out.zip'],
    ['is reported on', '-o', 'out', '--report', 'links.csv'],
    ['is cut into small shards', '-o', 'out', '--shard', '1/10'],
  ])('starts no thread if it %s', ([, ...args]) => {
    const signed = run(workspace(under('in', input)), 'sign', 'in', ...args, '--jobs', '2');

    expect([signed.status, threadsIn(signed)]).toEqual([0, 0]);
  });

  test('that goes to a folder named like a zip is spread over threads', () => {
    const place = workspace({ ...under('in', input), 'out.zip/old': '' });
    const signed = run(place, 'sign', 'in', '-o', 'out.zip', '--jobs', '2');

    expect([signed.status, threadsIn(signed)]).toEqual([0, 1]);
  });

  test('that is refused once listed leaves no thread to hold the process', () => {
    const refused = run(workspace({ ...under('in', input), out: 'a file' }), 'sign', 'in', '-o', 'out', '--jobs', '2');

    expect(refused.stderr).toContain('is a file');
    expect([refused.status, threadsIn(refused)]).toEqual([2, 1]);
  });
});

describe('one file over 48 MiB', () => {
  const { input, output } = hugePlaylist();
  const spoil = (text) => text.replace(/^s40000\.ts.*$/m, 'back\\slash.ts');

  test.for([1, 2])('is signed and verified with --jobs %i', (jobs) => {
    const place = workspace({ 'i.m3u8': input });
    const signed = run(place, 'sign', 'i.m3u8', '--in-place', '--jobs', String(jobs));

    expect(threadsIn(signed)).toBe(jobs - 1);
    expect(signed.json()).toMatchObject({ signed: 50_000, verified: 50_000, failed: 0 });
    expect(digests(place.tree())).toEqual({ 'i.m3u8': md5(output) });
  });

  test('with a bad link is written on two threads only under --keep-going', () => {
    const place = workspace({ 'i.m3u8': spoil(input), 'to/o.m3u8': 'old' });
    const args = ['sign', 'i.m3u8', '-o', 'to/o.m3u8', '--jobs', '2'];

    expect(run(place, ...args).json()).toMatchObject({ signed: 0, problems: [{ line: 80_003 }] });
    expect(place.tree('to')).toEqual({ 'o.m3u8': 'old' });

    const kept = run(place, ...args, '--keep-going');
    expect([kept.status, threadsIn(kept)]).toEqual([1, 1]);
    expect(kept.json()).toMatchObject({ signed: 49_999, verified: 49_999, failed: 1 });
    expect(digests(place.tree('to'))).toEqual({ 'o.m3u8': md5(spoil(output)) });
  });
});
