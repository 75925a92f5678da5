import { readFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { eventually, workspace } from '../support/cli.js';
import { FIXED, signedUrl } from '../support/oracle.js';
import { cellsOf, partsOf, zipOf } from '../support/workbook.js';
import { readZip } from '../support/zip.js';

const LINK = 'https://cdn.example.com/v/a.mp4';
const bookWith = (ttl) =>
  zipOf(
    partsOf({
      'My videos': [
        ['url', 'ttl'],
        [LINK, ttl],
      ],
    }),
  );
const BOOK = bookWith(60);
const SIGNED = signedUrl('/v/a.mp4', 60);
const COMPOUND_FILE = Buffer.from(`d0cf11e0a1b11ae1${'00'.repeat(600)}`, 'hex');
const linkIn = async (zip) => (await cellsOf(zip))('A2').value;
const sign = (place, ...args) => place.run(['sign', ...args, ...FIXED]);

test.for(['c.xlsx', 'c.XLSM', 'c.zip', 'c'])('a workbook named %s is signed in place, and verifies', async (name) => {
  const place = workspace({ [name]: BOOK });
  expect(sign(place, name, '--in-place', '--sheet', 'My videos', '--report', 'r.csv').status).toBe(0);
  expect(await linkIn(readFileSync(place.path(name)))).toBe(SIGNED);
  expect(place.read('r.csv')).toContain(`${name},My videos!A2,other,${LINK},`);
  expect(place.run(['verify', name, ...FIXED, '--json']).json()).toMatchObject({ verified: 1, failed: 0 });
});

test('a workbook can come from a pipe, a zip, gzip or a folder', async () => {
  const place = workspace({
    'in.zip': zipOf({ 'c.xlsx': BOOK }),
    'c.xlsx.gz': gzipSync(BOOK),
    'in/c.xlsx': BOOK,
    'in/~$c.xlsx': 'lock',
  });
  const bytesOf = (name) => readFileSync(place.path(name));
  expect(await linkIn(place.run(['sign', '-', ...FIXED], { input: BOOK }).bytes)).toBe(SIGNED);
  place.run(['sign', '-', '-o', 'piped.xlsx', ...FIXED], { input: BOOK });
  expect(await linkIn(bytesOf('piped.xlsx'))).toBe(SIGNED);
  sign(place, 'in.zip', '--include', '*.xlsx', '-o', 'out.zip');
  expect(await linkIn(readZip(bytesOf('out.zip'))[0].data)).toBe(SIGNED);
  sign(place, 'c.xlsx.gz', '--in-place');
  expect(await linkIn(gunzipSync(bytesOf('c.xlsx.gz')))).toBe(SIGNED);
  expect(sign(place, 'in', '--include', '*.xlsx', '-o', 'out').status).toBe(0);
  expect(await linkIn(bytesOf('out/c.xlsx'))).toBe(SIGNED);
});

test('a watched workbook is signed again when it changes', async () => {
  const place = workspace({ 'c.xlsx': BOOK });
  place.start(['sign', 'c.xlsx', '--watch', '-o', 'out.xlsx', ...FIXED]);
  const life = async () =>
    Number(/auth_key=(\d+)/.exec(await linkIn(readFileSync(place.path('out.xlsx'))))[1]) - 1_800_000_000;
  await eventually(life).toBeLessThan(1000);
  place.write('c.xlsx', bookWith(5000));
  await eventually(life).toBeGreaterThanOrEqual(5000);
});

test('a failed run names the cell, and leaves the old file whole', () => {
  const place = workspace({ 'c.xlsx': bookWith('soon') });
  const run = sign(place, 'c.xlsx', '--in-place');
  expect(run.status).toBe(1);
  expect(run.stderr).toContain('c.xlsx:My videos!B2: bad-ttl: for the link in A2');
  expect(readFileSync(place.path('c.xlsx'))).toEqual(bookWith('soon'));
});

test('text is not written under the name of a workbook', () => {
  const place = workspace();
  expect(place.run(['sign', '-', '-o', 'out.xlsx', ...FIXED], { input: `url\n${LINK}\n` }).status).toBe(2);
  expect(place.tree()).toEqual({});
});

test.for([
  ['c.xls', COMPOUND_FILE, /old \.xls.*save it as \.xlsx/],
  ['c.xlsx', COMPOUND_FILE, /encrypted.*remove the password/],
  ['c.xlsb', zipOf({ 'xl/workbook.bin': 'x' }), /save it as \.xlsx/],
  ['c.ods', zipOf({ mimetype: 'x' }), /save it as \.xlsx/],
  ['c.xlsx', zipOf({ 'a.txt': 'x' }), /no workbook.*\.zip/],
  ['c.xlsx', BOOK.subarray(0, 900), /cut short/],
  ['c.csv', BOOK, /this is a workbook.*\.xlsx/],
])('%s, which cannot be read, is refused with a remedy (%#)', ([name, bytes, remedy]) => {
  const run = sign(workspace({ [name]: bytes }), name, '--in-place');
  expect(run.status).toBe(1);
  expect(run.stderr).toMatch(remedy);
});
