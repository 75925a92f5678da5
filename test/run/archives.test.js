import { existsSync, readFileSync, statSync } from 'node:fs';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { workspace } from '../support/cli.js';
import { FIXED, md5, playlist, signedPlaylist } from '../support/oracle.js';
import { importingTitle, longPlaylist, under } from '../support/workloads.js';
import { buildZip, ENCRYPTED, readZip } from '../support/zip.js';

const PLAIN = playlist(['a.ts']);
const SIGNED = signedPlaylist(['a.ts'], '/v/x/');
const GOOD = { name: 'x/i.m3u8', data: PLAIN, mode: 0o100640, unixSeconds: 1_700_000_000 };
const BAD = { name: 'bad.csv', data: 'url\n"open' };
const ENTRIES = [
  { name: 'z.ts', data: 'media', method: 0, date: new Date('2020-02-03T04:05:06Z'), mode: 0o100644 },
  { name: 'x/', mode: 0o040755 },
  GOOD,
  { name: '__MACOSX/x/._i.m3u8', data: '\0\x05', mode: 0o100644 },
  { name: 'notes.txt', data: 'Hello.\n', mode: 0o100644 },
];

const sign = (place, ...args) => place.run(['sign', ...FIXED, '--json', ...args]);
const entriesOf = (place, name) => readZip(readFileSync(place.path(name)));
const textsOf = (place, name) => Object.fromEntries(entriesOf(place, name).map((e) => [e.name, String(e.data)]));
const zipOf = (files) => buildZip(Object.entries(files).map(([name, data]) => ({ name, data })));

test.for([
  { target: ['-o', 'out.zip'], written: 'out.zip' },
  { target: ['--in-place'], written: 'in.zip' },
])('zip to $written keeps the other entries, the order, dates and modes', ({ target, written }) => {
  const zip = buildZip(ENTRIES, { comment: 'from the packager' });
  const place = workspace({ 'in.zip': zip });
  const facts = ({ name, data, dosDate, dosTime, mode }) => ({ name, text: String(data), dosDate, dosTime, mode });
  const expected = readZip(zip).map((entry) => facts(entry.name === GOOD.name ? { ...entry, data: SIGNED } : entry));

  expect(sign(place, 'in.zip', ...target).json()).toMatchObject({ files: 1, signed: 1, failed: 0 });
  expect(entriesOf(place, written).map(facts)).toEqual(expected);
  expect(place.read(written)).toMatch(/from the packager$/);
  expect(place.run(['verify', written, ...FIXED]).status).toBe(0);
  expect(place.run(['strip', written, '--in-place']).status).toBe(0);
  expect(textsOf(place, written)[GOOD.name]).toBe(PLAIN);
});

test('zip to folder unpacks all but symbolic links, with dates and modes', () => {
  const more = [
    { name: 'link', data: '../outside', mode: 0o120777 },
    { name: 'modeless.ts', data: 'm', mode: 0 },
  ];
  const place = workspace({ 'in.zip': buildZip([...ENTRIES, ...more]) });
  const run = sign(place, 'in.zip', '-o', 'out');

  expect(run.json()).toMatchObject({ failed: 0, warnings: [expect.stringContaining('in.zip/link: a symbolic link')] });
  expect(place.tree('out')).toEqual({
    'z.ts': 'media',
    'modeless.ts': 'm',
    'x/i.m3u8': SIGNED,
    '__MACOSX/x/._i.m3u8': '\0\x05',
    'notes.txt': 'Hello.\n',
  });
  expect(statSync(place.path('out/x/i.m3u8'))).toMatchObject({ mode: 0o100640, mtimeMs: 1_700_000_000_000 });
  expect(statSync(place.path('out/modeless.ts')).mode & 0o600).toBe(0o600);
});

test('folder to zip packs the documents, in the same bytes each time', () => {
  const place = workspace(under('in', { 'x/i.m3u8': PLAIN, 'x/a.ts': 'media', 'notes.txt': 'Hello.\n' }));
  for (const out of ['in/1.zip', '2.zip']) sign(place, 'in', '-o', out);

  expect(textsOf(place, '2.zip')).toEqual({ 'x/i.m3u8': SIGNED });
  expect(readFileSync(place.path('in/1.zip'))).toEqual(readFileSync(place.path('2.zip')));
});

test('GBK names and backslashes from Windows give the right paths', () => {
  const name = Buffer.concat([Buffer.from([0xbe, 0xe7]), Buffer.from('\\i.m3u8')]);
  const place = workspace({ 'in.zip': buildZip([{ name, data: PLAIN, zip64: true }]) });
  sign(place, 'in.zip', '-o', 'out.zip');

  expect(textsOf(place, 'out.zip')).toEqual({ '剧/i.m3u8': signedPlaylist(['a.ts'], '/v/%E5%89%A7/') });
});

const legacyZip = (encoding, files) =>
  buildZip(Object.entries(files).map(([name, data]) => ({ name: iconv.encode(name, encoding), data })));

test('CP437 names give the right paths, and the guess is told of once unless the encoding is given', () => {
  const place = workspace({ 'in.zip': legacyZip('cp437', { 'Müller/a.m3u8': PLAIN, 'Müller/b.m3u8': PLAIN }) });
  const signed = signedPlaylist(['a.ts'], '/v/M%C3%BCller/');

  expect(sign(place, 'in.zip', '-o', 'guess.zip').json().warningDetails).toMatchObject([
    { file: 'in.zip/Müller/a.m3u8', code: 'guessed-name', message: expect.stringContaining('"/v/Müller/a.ts"') },
  ]);
  expect(sign(place, 'in.zip', '-o', 'told.zip', '--encoding', 'cp437', '--strict').status).toBe(0);
  for (const zip of ['guess.zip', 'told.zip']) {
    expect(textsOf(place, zip)).toEqual({ 'Müller/a.m3u8': signed, 'Müller/b.m3u8': signed });
  }
  expect(sign(place, 'in.zip', '-o', 'strict', '--strict').json()).toMatchObject({ files: 0, failed: 2 });
});

test.for([
  ['the name of the document itself', 'cp437', { 'Müller.m3u8': PLAIN, 'Größe.txt': 'Hello.' }, 0],
  ['the folder of full URLs', 'cp437', { 'Müller/i.m3u8': playlist(['https://cdn.example.com/v/ü.ts']) }, 0],
  ['the media that a link names', 'cp437', { 'i.m3u8': playlist(['Müller.ts']), 'Müller.ts': '' }, 1],
  ['a folder in everyday Chinese', 'gbk', { '中文课程/第一集/i.m3u8': PLAIN }, 0],
  ['a folder in UTF-8 with no flag', 'utf-8', { 'Müller/i.m3u8': PLAIN }, 0],
])('a guess is told of only if it bears on a link: %s', ([, encoding, files, count]) => {
  const run = sign(workspace({ 'in.zip': legacyZip(encoding, files) }), 'in.zip', '-o', 'out');
  expect(run.json()).toMatchObject({ signed: 1, warningDetails: Array(count).fill({ code: 'guessed-name' }) });
});

test('imports come from a parent that is later in the zip', () => {
  const { input, output } = importingTitle();
  const place = workspace({ 'in.zip': zipOf(Object.fromEntries(Object.entries(input).reverse())) });
  for (const out of ['out.zip', 'out']) sign(place, 'in.zip', '-o', out);

  expect(textsOf(place, 'out.zip')).toEqual(output);
  expect(place.tree('out')).toEqual(output);
});

test('a document too large to hold in memory leaves no temporary file', () => {
  const { input, output } = longPlaylist(5000);
  const place = workspace({ 'in.zip': zipOf({ 'i.m3u8': input, 'x/i.m3u8': PLAIN }) });
  sign(place, 'in.zip', '--in-place');

  expect(entriesOf(place, 'in.zip').map(({ data }) => md5(data))).toEqual([md5(output), md5(SIGNED)]);
  expect(Object.keys(place.tree())).toEqual(['in.zip']);
});

test.for([
  ['a bad CRC in a document', { name: 'b.m3u8', data: PLAIN, crc: 1 }],
  ['a bad CRC in media', { name: 'b.ts', data: 'media', crc: 1 }],
  ['an encrypted entry', { name: 'b.ts', data: 'media', flags: ENCRYPTED }],
  ['a duplicate name', GOOD],
  ['a path that leaves the target', { name: '../b.m3u8', data: PLAIN }],
  ['a bad document', BAD],
])('%s is refused by name, and the old zip stays', ([, entry]) => {
  const place = workspace({ 'in.zip': buildZip([GOOD, entry]), 'to/out.zip': 'old' });
  const run = sign(place, 'in.zip', '-o', 'to/out.zip');

  expect(run.status).toBe(1);
  expect(run.json()).toMatchObject({ signed: 0, failed: 1 });
  expect(run.stderr).toContain(entry.name);
  expect(place.tree('to')).toEqual({ 'out.zip': 'old' });
});

test('--keep-going carries a bad document over as it is', () => {
  const place = workspace({ 'in.zip': buildZip([BAD, GOOD]) });

  expect(sign(place, 'in.zip', '-o', 'out.zip', '--keep-going').status).toBe(1);
  expect(textsOf(place, 'out.zip')).toEqual({ 'bad.csv': BAD.data, 'x/i.m3u8': SIGNED });
});

test('--keep-going does not give a damaged entry a good CRC, and reports it once', () => {
  const place = workspace({ 'in.zip': buildZip([{ name: 'b.m3u8', data: PLAIN, crc: 1 }, GOOD]) });

  expect(sign(place, 'in.zip', '-o', 'out.zip', '--keep-going').json()).toMatchObject({ signed: 0, failed: 1 });
  expect(existsSync(place.path('out.zip'))).toBe(false);
});

test('into a folder, the good entries are finished beside the bad', () => {
  const place = workspace({ 'in.zip': buildZip([BAD, { name: 'b.ts', data: 'media', crc: 1 }, GOOD]) });

  expect(sign(place, 'in.zip', '-o', 'out').json()).toMatchObject({ signed: 1, failed: 2 });
  expect(place.tree('out')).toEqual({ 'x/i.m3u8': SIGNED });
});
