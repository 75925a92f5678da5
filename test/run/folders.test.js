import { chmodSync, lstatSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { workspace } from '../support/cli.js';
import { authKey, FIXED, md5, NOW, playlist, signedPlaylist, signedUrl } from '../support/oracle.js';
import { importingTitle, master, under } from '../support/workloads.js';

const PLAIN = playlist(['a.ts']);
const signedIn = (folder) => signedPlaylist(['a.ts'], folder);
const sign = (place, ...args) => place.run(['sign', ...FIXED, '--json', ...args]);

test('-o mirrors the documents of a folder, and reads nothing else', () => {
  const ignored = { 'x/a.ts': PLAIN, 'x/index.m3u8.bak': PLAIN, 'x/._index.m3u8': '\0\x05', 'notes.txt': 'Hello.\n' };
  const place = workspace(under('in', { 'x/index.m3u8': PLAIN, 'y/z/INDEX.M3U8': PLAIN, ...ignored }));
  const run = sign(place, 'in', '-o', 'out');

  expect(run.status, run.stderr).toBe(0);
  expect(run.json()).toMatchObject({ files: 2, signed: 2, verified: 2, warnings: [] });
  expect(place.tree('out')).toEqual({ 'x/index.m3u8': signedIn('/v/x/'), 'y/z/INDEX.M3U8': signedIn('/v/y/z/') });
  expect(place.read('in/x/index.m3u8')).toBe(PLAIN);
});

test('verify and strip take the same folder', () => {
  const place = workspace({ 'in/x/index.m3u8': signedIn('/v/x/'), 'in/moved/index.m3u8': signedIn('/v/y/') });
  const verified = place.run(['verify', 'in', ...FIXED, '--json']);

  expect(verified.status).toBe(1);
  expect(verified.json()).toMatchObject({
    verified: 1,
    problems: [{ file: 'in/moved/index.m3u8', line: 3, code: 'mismatch' }],
  });
  expect(place.run(['strip', 'in', '--in-place']).status).toBe(0);
  expect(place.tree('in')).toEqual({ 'x/index.m3u8': PLAIN, 'moved/index.m3u8': PLAIN });
});

test('several inputs keep their places under the folder that holds them all, and a repeat counts once', () => {
  const place = workspace(under('in', { 'x/i.m3u8': PLAIN, 'y/i.m3u8': PLAIN, 'z/i.m3u8': PLAIN }));
  const run = sign(place, 'in/x', 'in/y/i.m3u8', './in/x/i.m3u8', '-o', 'out');

  expect(run.json()).toMatchObject({ files: 2, failed: 0 });
  expect(place.tree('out')).toEqual({ 'x/i.m3u8': signedIn('/v/x/'), 'y/i.m3u8': signedIn('/v/y/') });
});

test('folder names are encoded as the literal names that they are', () => {
  const names = { 'a b': 'a%20b', '100%': '100%25', 'a%20b': 'a%2520b', 'q?#': 'q%3F%23', 剧: '%E5%89%A7' };
  const place = workspace(Object.fromEntries(Object.keys(names).map((name) => [`in/${name}/i.m3u8`, PLAIN])));
  sign(place, 'in', '-o', 'out');

  for (const [name, encoded] of Object.entries(names))
    expect(place.read(`out/${name}/i.m3u8`)).toBe(signedIn(`/v/${encoded}/`));
});

test('one file goes to the file that -o names, or into the folder', () => {
  const place = workspace({ 'i.m3u8': PLAIN, 'there/other': '' });
  for (const out of ['new/deep/o.m3u8', 'slash/', 'there']) sign(place, 'i.m3u8', '-o', out);

  for (const name of ['new/deep/o.m3u8', 'slash/i.m3u8', 'there/i.m3u8'])
    expect(place.read(name)).toBe(signedIn('/v/'));
});

test.for([['--in-place'], ['-o', 'in']])('%s keeps the mode of a file that it replaces', (target) => {
  const place = workspace({ 'in/a.m3u8': PLAIN, 'in/b.m3u8': PLAIN });
  chmodSync(place.path('in/a.m3u8'), 0o640);
  chmodSync(place.path('in/b.m3u8'), 0o444);
  sign(place, 'in', ...target);

  expect(place.tree('in')).toEqual({ 'a.m3u8': signedIn('/v/'), 'b.m3u8': signedIn('/v/') });
  expect(['a', 'b'].map((name) => statSync(place.path(`in/${name}.m3u8`)).mode & 0o777)).toEqual([0o640, 0o444]);
});

test('a new file gets its mode from the umask', () => {
  const place = workspace({ 'i.m3u8': PLAIN });
  place.shell(`umask 027; linkseal sign i.m3u8 -o o.m3u8 ${FIXED.join(' ')}`);

  expect(statSync(place.path('o.m3u8')).mode & 0o777).toBe(0o640);
});

test('--in-place writes through a symbolic link', () => {
  const place = workspace({ 'real.m3u8': PLAIN });
  symlinkSync('real.m3u8', place.path('link.m3u8'));
  sign(place, 'link.m3u8', '--in-place');

  expect(lstatSync(place.path('link.m3u8')).isSymbolicLink()).toBe(true);
  expect(place.read('real.m3u8')).toBe(signedIn('/v/'));
});

test('imports come from the parent playlist, also when signing again', () => {
  const { input, output } = importingTitle();
  const place = workspace(under('in', input));

  for (let round = 0; round < 2; round++) {
    expect(sign(place, 'in', '--in-place').json()).toMatchObject({ files: 2, signed: 2, problems: [] });
    expect(place.tree('in')).toEqual(output);
  }
  expect(place.run(['verify', 'in', ...FIXED]).status).toBe(0);
});

test('an import on which two parents disagree is refused', () => {
  const { input } = importingTitle();
  const place = workspace(under('in', { ...input, 'other.m3u8': input['master.m3u8'].replace('media', 'other') }));

  expect(sign(place, 'in', '-o', 'out').json().problems).toMatchObject([
    { file: 'in/hd/index.m3u8', code: 'variable' },
  ]);
});

test('warns of a playlist of ours that is linked to but not among the inputs', () => {
  const links = ['here.m3u8', 'gone.m3u8', 'https://other.example.com/theirs.m3u8'];
  const place = workspace({ 'in/master.m3u8': master(links), 'in/here.m3u8': PLAIN });
  const run = sign(place, 'in', '-o', 'out');

  expect(run.status).toBe(0);
  expect(run.json().warnings).toEqual([expect.stringMatching(/^in\/master.m3u8:5: "\/v\/gone.m3u8" is linked to/)]);
});

test('loops of symbolic links do no harm, and a link out of the folder is followed', () => {
  const place = workspace({ 'in/x/i.m3u8': PLAIN, 'elsewhere/i.m3u8': PLAIN });
  const links = { 'in/x/up': '..', 'in/self': 'self', 'in/far': '../elsewhere', 'elsewhere/back': '../in' };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, place.path(name));

  expect(sign(place, 'in', '-o', 'out').status).toBe(0);
  expect(place.tree('out')).toEqual({ 'x/i.m3u8': signedIn('/v/x/'), 'far/i.m3u8': signedIn('/v/far/') });
});

test('an output inside the input is not read by the next run', () => {
  const place = workspace({ 'in/i.m3u8': PLAIN });
  for (let round = 0; round < 2; round++) sign(place, 'in', '-o', 'in/out', '--report', 'in/report.csv');

  expect(Object.keys(place.tree('in'))).toEqual(['i.m3u8', 'out/i.m3u8', 'report.csv']);
});

test('bad files are reported and the others are finished', () => {
  const place = workspace({ 'in/a.m3u8': PLAIN, 'in/b.csv': 'url\n"open', 'in/z.m3u8': PLAIN, 'out/b.csv': 'old' });
  symlinkSync('nothing', place.path('in/c.m3u8'));
  const run = sign(place, 'in', '-o', 'out');

  expect(run.status).toBe(1);
  expect(run.json().problems).toMatchObject([
    { file: 'in/c.m3u8', code: 'unreadable' },
    { file: 'in/b.csv', line: 2, code: 'syntax' },
  ]);
  expect(place.tree('out')).toEqual({ 'a.m3u8': signedIn('/v/'), 'b.csv': 'old', 'z.m3u8': signedIn('/v/') });
});

test.runIf(process.platform === 'linux')('a name that is not UTF-8 is reported as that', () => {
  const place = workspace({ 'in/a.m3u8': PLAIN });
  writeFileSync(Buffer.concat([Buffer.from(place.path('in/')), Buffer.from('\xbe\xe7.m3u8', 'latin1')]), PLAIN);

  expect(sign(place, 'in', '-o', 'out').json()).toMatchObject({
    signed: 1,
    problems: [{ code: 'unreadable', message: expect.stringContaining('not UTF-8') }],
  });
});

test('a second host in another file stops the run before anything is written', () => {
  const files = { 'a.urls': 'https://stranger.example.net/x.mp4\n', 'b.urls': 'https://cdn.example.com/x.mp4\n' };
  const place = workspace(under('in', files));
  const args = ['sign', 'in', '--in-place', '--now', String(NOW), '--keep-going'];
  const run = place.run(args);

  expect(run.status).toBe(1);
  expect(run.stderr).toMatch(/many-hosts: .*stranger.example.net and cdn.example.com.*--host/);
  expect(place.tree('in')).toEqual(files);

  expect(place.run([...args, '--host', '*.example.com']).status).toBe(0);
  expect(place.tree('in')).toEqual({ ...files, 'b.urls': `${signedUrl('/x.mp4')}\n` });
});

test('a workbook in a folder is remarked on, and a text file of links is signed', () => {
  const place = workspace({ 'in/list.txt': 'x/a.mp4\n', 'in/sheet.xls': 'PK' });
  const run = sign(place, 'in', '-o', 'out');

  expect(run.json().warnings).toEqual([expect.stringMatching(/sheet.xls: .*save it as .xlsx or CSV/)]);
  expect(place.tree('out')).toEqual({ 'list.txt': `x/a.mp4?${authKey('/v/x/a.mp4')}\n` });
});

test('a file is read whole wherever its end falls against the chunks that it is read in', () => {
  const chunk = 256 * 1024;
  const sizes = [chunk - 1, chunk, chunk + 1, 2 * chunk];
  const padded = (size) => `#EXTM3U\n#${'x'.repeat(size - 25)}\n#EXTINF:4,\na.ts`;
  const place = workspace(Object.fromEntries(sizes.map((size) => [`in/${size}.m3u8`, padded(size)])));
  sign(place, 'in', '-o', 'out');

  for (const size of sizes) {
    expect(statSync(place.path(`in/${size}.m3u8`)).size).toBe(size);
    expect(md5(place.read(`out/${size}.m3u8`))).toBe(md5(`${padded(size)}?${authKey('/v/a.ts')}`));
  }
});

test.for([
  ['cut short', Buffer.from('\ufeffx/a.mp4\nx/b.mp4\n', 'utf16le').subarray(0, -1), 'cut short'],
  ['in UTF-32', Buffer.from([0xff, 0xfe, 0, 0, 0x78, 0, 0, 0]), 'UTF-32'],
])('a text file that is %s may hold links, so it is not passed over in silence', ([, content, cause]) => {
  const run = sign(workspace({ 'in/i.m3u8': PLAIN, 'in/list.txt': content }), 'in', '-o', 'out');

  expect(run.status).toBe(0);
  expect(run.json().warnings).toEqual([expect.stringMatching(new RegExp(`list.txt.*not searched.*${cause}`))]);
});
