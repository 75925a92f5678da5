import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { eventually, workspace } from '../support/cli.js';
import { authKey, FIXED, playlist } from '../support/oracle.js';
import { under } from '../support/workloads.js';
import { buildZip, readZip } from '../support/zip.js';

const cue = (text) => `WEBVTT\n\n00:00.000 --> 00:05.000\n${text}\n`;
const ASSETS = '{"ASSETS":[{"URI":"ad.mp4","DURATION":6}]}';
const TITLE = {
  'master.m3u8':
    '#EXTM3U\n#EXT-X-DEFINE:NAME="ads",VALUE="ads"\n#EXT-X-CONTENT-STEERING:SERVER-URI="steer.json?v=1"\n#EXT-X-STREAM-INF:BANDWIDTH=1\nv/i.m3u8\n',
  'v/i.m3u8': playlist(['a.ts'], {
    head: '#EXT-X-DEFINE:IMPORT="ads"\n#EXT-X-DATERANGE:ID="a",X-ASSET-LIST="../{$ads}/list.json"\n',
  }),
  'steer.json': '{"VERSION":1,"TTL":300,"RELOAD-URI":"next.json"}',
  'next.json': '{"VERSION":1,"TTL":300,"PATHWAY-PRIORITY":["A"]}',
  'ads/list.json': ASSETS,
  'other.json': ASSETS,
  'other.txt': ASSETS,
  'thumbs.vtt': cue('s.jpg#xywh=0,0,1,1'),
  'en.vtt': cue('Hello'),
  'broken.vtt': '\0\xff',
};
const SIGNED = {
  'steer.json': TITLE['steer.json'].replace('next.json', `next.json?${authKey('/v/next.json')}`),
  'next.json': TITLE['next.json'],
  'ads/list.json': ASSETS.replace('ad.mp4', `ad.mp4?${authKey('/v/ads/ad.mp4')}`),
  'thumbs.vtt': cue(`s.jpg?${authKey('/v/s.jpg')}#xywh=0,0,1,1`),
};
const WRITTEN = ['master.m3u8', 'v/i.m3u8', ...Object.keys(SIGNED)].sort();

test('a folder has its thumbnail tracks and linked JSON read, and no other', () => {
  const place = workspace(under('in', TITLE));
  const run = place.run(['sign', 'in', '-o', 'out', ...FIXED, '--strict', '--json']);
  expect(run.json()).toMatchObject({ files: 6, failed: 0, passedOver: { files: 1, include: ['*.json'] } });
  expect(place.tree('out')).toMatchObject(SIGNED);
  expect(Object.keys(place.tree('out'))).toEqual(WRITTEN);
  expect(place.run(['verify', 'out', ...FIXED, '--json']).json()).toMatchObject({ verified: 7, failed: 0 });
  expect(place.run(['strip', 'out', '--in-place', ...FIXED]).status).toBe(0);
  expect(TITLE).toMatchObject(place.tree('out'));
});

test('so has a zip', () => {
  const place = workspace({ 'in.zip': buildZip(Object.entries(TITLE).map(([name, data]) => ({ name, data }))) });
  expect(place.run(['sign', 'in.zip', '--in-place', ...FIXED]).status).toBe(0);
  const entries = readZip(readFileSync(place.path('in.zip'))).map(({ name, data }) => [String(name), String(data)]);
  expect(Object.fromEntries(entries)).toMatchObject({ ...SIGNED, 'other.json': ASSETS, 'en.vtt': TITLE['en.vtt'] });
});

test('and a watched folder', async () => {
  const place = workspace(under('in', { ...TITLE, '../out/.keep': '' }));
  place.start(['sign', 'in', '-o', 'out', '--watch', ...FIXED]);
  await eventually(() => place.tree('out')).toMatchObject(SIGNED);
});

test('--exclude leaves them out, and included JSON with no link is no fault', () => {
  const place = workspace(under('in', { ...TITLE, 'meta.json': '{"title":"A"}' }));
  const run = place.run(['sign', 'in', '-o', 'out', ...FIXED, '--include', '*.json', '--exclude', '*.vtt']);
  expect(run.status, run.stderr).toBe(0);
  expect(Object.keys(place.tree('out'))).toEqual(
    [...WRITTEN.filter((name) => name !== 'thumbs.vtt'), 'other.json'].sort(),
  );
});
