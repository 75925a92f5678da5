import { readdirSync, readFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { eventually, workspace } from '../support/cli.js';
import { FIXED, md5 } from '../support/oracle.js';
import { digests, library, longPlaylist, mapValues, PRELOADED, threadsIn, under } from '../support/workloads.js';
import { buildZip, readZip } from '../support/zip.js';

const isTemporary = (name) => /(^|\/)\.linkseal-.*\.tmp$/.test(name);
const oneFile = ({ input, output }) => ({ input: { 'i.m3u8': input }, output: { 'i.m3u8': output } });
const signalled = (place, args, at) => place.run(args, { ...PRELOADED, env: { SIGNAL_AT: at } });

/** A signal comes just before the nth call that writes or renames a file. */
describe.for([
  {
    name: 'one file',
    make: () => oneFile(longPlaylist(4000)),
    threads: 0,
    kills: ['writeSync 1', 'writeSync 3', 'renameSync 1'],
  },
  { name: 'a tree on a pool', make: library, threads: 1, kills: ['writeSync 2', 'renameSync 9'] },
])('signing $name in place', ({ make, threads, kills }) => {
  const { input, output } = make();
  const [old, whole] = [digests(input), digests(output)];
  const args = ['sign', 'in', '--in-place', ...FIXED, '--jobs', '2'];

  function expectOldOrWhole(place) {
    const found = digests(place.tree('in'));
    expect(Object.keys(old).filter((name) => found[name] !== old[name] && found[name] !== whole[name])).toEqual([]);
    expect(Object.keys(old).some((name) => found[name] === old[name])).toBe(true);
    return Object.keys(found).filter((name) => !(name in old));
  }

  test('SIGINT leaves no temporary file, SIGKILL nothing worse, and a second run finishes', () => {
    const place = workspace(under('in', input));
    const interrupted = signalled(place, args, 'SIGINT writeSync 3');

    expect(interrupted).toMatchObject({ signal: 'SIGINT', stderr: expect.stringMatching(/Interrupted.*finish\.\n$/) });
    expect(threadsIn(interrupted)).toBe(threads);
    expect(expectOldOrWhole(place)).toEqual([]);

    for (const moment of kills) {
      expect(signalled(place, args, `SIGKILL ${moment}`).signal).toBe('SIGKILL');
      expect(new Set(expectOldOrWhole(place).map(isTemporary))).toEqual(new Set([true]));
    }

    expect(place.run(args).status).toBe(0);
    expect(digests(place.tree('in'))).toMatchObject(whole);
  });
});

test('SIGINT leaves no temporary file of a report that threads are writing', () => {
  const place = workspace(under('in', library(250, 400).input));
  const args = ['sign', 'in', '-o', 'out', '--report', 'r.csv', ...FIXED, '--jobs', '3'];

  expect(signalled(place, args, 'SIGINT renameSync 20').signal).toBe('SIGINT');
  expect(readdirSync(place.root, { recursive: true }).filter(isTemporary)).toEqual([]);
  expect(readdirSync(place.root)).toEqual(['in', 'out']);
});

describe('signing a zip', () => {
  const { input, output } = library(2, 5000);
  const zip = buildZip(Object.entries(input).map(([name, data]) => ({ name, data })));

  test.for(['SIGINT writeSync 2', 'SIGTERM writeSync 2', 'SIGKILL writeSync 2', 'SIGKILL renameSync 1'])(
    'in place, %s leaves the old one',
    (moment) => {
      const place = workspace({ 'in.zip': zip });
      const args = ['sign', 'in.zip', '--in-place', ...FIXED];
      const [signal] = moment.split(' ');

      expect(signalled(place, args, moment).signal).toBe(signal);
      expect(md5(readFileSync(place.path('in.zip')))).toBe(md5(zip));
      expect(readdirSync(place.root).some(isTemporary)).toBe(signal === 'SIGKILL');

      expect(place.run(args).status).toBe(0);
      const entries = readZip(readFileSync(place.path('in.zip')));
      expect(entries.map(({ data }) => md5(data))).toEqual(Object.values(digests(output)));
    },
  );

  test('into a folder, SIGINT leaves the old files and no report', () => {
    const old = under(
      'out',
      mapValues(input, () => 'old'),
    );
    const place = workspace({ 'in.zip': zip, ...old });
    const args = ['sign', 'in.zip', '-o', 'out', '--report', 'r.csv', ...FIXED];

    expect(signalled(place, args, 'SIGINT writeSync 3').signal).toBe('SIGINT');
    expect(place.tree()).toEqual({ 'in.zip': expect.any(String), ...old });
  });
});

test('a Ctrl-C that arrives twice, as under npx, leaves no temporary file', () => {
  const place = workspace({ 'i.m3u8': longPlaylist(4000).input });
  const env = { SIGNAL_AT: 'SIGINT writeSync 2', SIGNAL_TWICE: '1' };

  expect(place.run(['sign', 'i.m3u8', '--in-place', ...FIXED], { ...PRELOADED, env }).signal).toBe('SIGINT');
  expect(readdirSync(place.root)).toEqual(['i.m3u8']);
});

test('SIGINT ends a run that is waiting on standard input', async () => {
  const place = workspace({ 'o.m3u8': 'old' });
  const { child, ended } = place.start(['sign', '-', '-o', 'o.m3u8', ...FIXED]);
  await new Promise((resolve) => child.stdin.write(longPlaylist(200).input, resolve));
  await eventually(() => readdirSync(place.root).some(isTemporary)).toBe(true);
  child.kill('SIGINT');

  expect((await ended).signal).toBe('SIGINT');
  expect(place.tree()).toEqual({ 'o.m3u8': 'old' });
});

test('SIGTERM ends a run that is waiting on a named pipe', async () => {
  const place = workspace({ 'to/o.m3u8': 'old' });
  place.shell('mkfifo pipe');
  const { child, ended } = place.start(['sign', 'pipe', '-o', 'to/o.m3u8', ...FIXED]);
  const pipe = await open(place.path('pipe'), 'w');
  onTestFinished(() => pipe.close());
  await pipe.writeFile(longPlaylist(200).input);
  await eventually(() => place.tree('to')).toSatisfy((files) => Object.values(files).join().includes('s199.ts'));
  child.kill('SIGTERM');

  expect((await ended).signal).toBe('SIGTERM');
  expect(place.tree('to')).toEqual({ 'o.m3u8': 'old' });
});
