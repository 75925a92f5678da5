import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { workspace } from '../support/cli.js';
import { BASE, FIXED, playlist, signedPlaylist } from '../support/oracle.js';
import { importingTitle, segments, under } from '../support/workloads.js';

const EXPIRY = '2027-01-15T09:00:00Z';
const rowsOf = (place) => parse(place.read('r.csv'));
const REPORTING = [...FIXED, '--report', 'r.csv'];

test.for(['alibaba-a', 'alibaba-b', 'alibaba-c', 'alibaba-c-query'])('holds each link, and no %s token', (scheme) => {
  const head = '#EXT-X-KEY:METHOD=AES-128,URI="k.key"\n';
  const place = workspace({ 'i.m3u8': playlist(['a.ts?x=1'], { head }) });

  for (const [result, ...args] of [
    ['signed', 'sign', '--in-place'],
    ['verified', 'verify'],
  ]) {
    place.run([...args, 'i.m3u8', ...REPORTING, '--scheme', scheme]);
    expect(rowsOf(place)).toEqual([
      ['file', 'line', 'kind', 'url', 'expiry', 'result'],
      ['i.m3u8', '2', 'key', `${BASE}k.key`, EXPIRY, result],
      ['i.m3u8', '4', 'segment', `${BASE}a.ts?x=1`, EXPIRY, result],
    ]);
  }
});

test('holds no token of a link that fails or that is on another host', () => {
  const token = `auth_key=1900000000-0-0-${'a'.repeat(32)}`;
  const place = workspace({ 'i.m3u8': playlist([`a.ts?${token}`, `https://other.example.com/b.ts?${token}`]) });
  place.run(['verify', 'i.m3u8', ...REPORTING]);

  expect(rowsOf(place)).toHaveLength(3);
  expect(rowsOf(place)[1].at(-1)).toBe('mismatch');
  expect(place.read('r.csv')).not.toContain('aaaa');
});

test('a cell that starts like a formula stays text', () => {
  const names = ['+1.m3u8', '-1.m3u8', '=1+1.m3u8', '@a.m3u8'];
  const place = workspace(Object.fromEntries(names.map((name) => [name, playlist(['a.ts'])])));
  place.run(['sign', ...REPORTING, '--in-place', '--', ...names]);

  expect(rowsOf(place).map(([file]) => file)).toEqual(['file', ...names.map((name) => `'${name}`)]);
});

test('has one row for every link of a long playlist and of one that imports', () => {
  const place = workspace(under('in', { ...importingTitle().input, 'long.m3u8': playlist(segments(2500)) }));
  place.run(['sign', 'in', '-o', 'out', ...REPORTING]);

  const urls = ['hd/media/a.ts', ...segments(2500), 'hd/index.m3u8'].map((name) => BASE + name);
  expect(rowsOf(place).map((row) => row[3])).toEqual(['url', ...urls]);
  expect(place.read('out/long.m3u8')).toBe(signedPlaylist(segments(2500)));
});

test('says when a file was not written after all', () => {
  const place = workspace({ 'c.csv': 'url,ttl\na.mp4,1h\nb.mp4,soon\n' });
  place.run(['sign', 'c.csv', '--in-place', ...REPORTING]);

  expect(rowsOf(place).map((row) => row.at(-1))).toEqual(['result', 'signed', 'bad-ttl', 'not-written']);
});

test.for(['./c.csv', './new.csv', 'c.csv/r.csv', '-'])('--report %s stops the run before it starts', (report) => {
  const files = { 'c.csv': 'url\na.mp4\n' };
  const place = workspace(files);

  expect(place.run(['sign', 'c.csv', '-o', 'new.csv', ...FIXED, '--report', report]).status).toBe(2);
  expect(place.tree()).toEqual(files);
});

test('inside an input folder, it replaces an earlier report but no catalog', () => {
  const files = { 'a.csv': 'url\na.mp4\n', 'b.csv': 'url\nb.mp4\n' };
  const place = workspace(under('in', files));
  const reportTo = (name) => place.run(['sign', 'in', '-o', 'out', ...FIXED, '--report', `in/${name}`]).status;

  expect(['b.csv', 'r.csv', 'r.csv'].map(reportTo)).toEqual([2, 0, 0]);
  expect(place.tree('in')).toMatchObject(files);
});
