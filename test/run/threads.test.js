import { availableParallelism } from 'node:os';
import { describe, expect, test } from 'vitest';
import { workspace } from '../support/cli.js';
import { FIXED, md5, playlist } from '../support/oracle.js';
import {
  digests,
  importingTitle,
  library,
  longPlaylist,
  master,
  PRELOADED,
  segments,
  threadsIn,
  under,
} from '../support/workloads.js';

const run = (place, ...args) => place.run([...args, ...FIXED, '--json'], PRELOADED);

test('a small job starts no thread', () => {
  const signed = run(workspace(under('in', library(5, 5).input)), 'sign', 'in', '-o', 'out', '--jobs', '4');

  expect(signed.json().signed).toBe(25);
  expect(threadsIn(signed)).toBe(0);
});

test('a thread that was started on a wrong guess does not hold the command up', () => {
  const media = Object.fromEntries(Array.from({ length: 100 }, (_, index) => [`${index}.ts`, '']));
  const place = workspace(under('in', { ...media, 'a.m3u8': playlist(['1.ts']) }));
  const signed = run(place, 'sign', 'in', '-o', 'out', '--jobs', '2');

  expect([signed.status, signed.json().verified]).toEqual([0, 1]);
  expect(threadsIn(signed)).toBe(Number(availableParallelism() > 1));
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

test.for([
  [12_000, '4', 0],
  [20_000, '4', 1],
  [20_000, '1', 0],
])('one file of %i kB, with --jobs %s, starts %i threads to verify it', ([links, jobs, threads]) => {
  const { input, output } = longPlaylist(links);
  const place = workspace({ 'i.m3u8': input });
  const signed = run(place, 'sign', 'i.m3u8', '--in-place', '--jobs', jobs);

  expect(threadsIn(signed)).toBe(threads);
  expect(signed.json()).toMatchObject({ signed: links, verified: links, failed: 0 });
  expect(digests(place.tree())).toEqual({ 'i.m3u8': md5(output) });
});

test('a report has the same rows in the same order at any --jobs, and leaves no temporary file', () => {
  const [first, bad] = [playlist(segments(30_000)), 'url,ttl\na.mp4,1h\nb.mp4,soon\n'];
  const files = { 'a.m3u8': first, ...library().input, ...importingTitle().input, 't100/bad.csv': bad };
  const place = workspace(under('in', files));

  const runs = ['1', '3'].map((jobs) => run(place, 'sign', 'in', '-o', jobs, '--jobs', jobs, '--report', `to/${jobs}`));
  const reports = place.tree('to');
  const rows = reports['3'].trimEnd().split('\n');

  expect(runs.map(threadsIn)).toEqual([0, 2]);
  expect(digests(reports)).toEqual({ 1: md5(reports['3']), 3: md5(reports['1']) });
  expect(rows).toHaveLength(1 + 30_000 + 25_000 + 2 + 3);
  expect(rows.filter((row) => row.endsWith('not-written'))).toEqual(['in/t100/bad.csv,,,,,not-written']);
});
