import { describe, expect, test } from 'vitest';
import { eventually, workspace } from '../support/cli.js';
import { BASE, FIXED, playlist, signedPlaylist } from '../support/oracle.js';
import { longPlaylist, segments } from '../support/workloads.js';

const PLAIN = playlist(['a.ts']);
const SIGNED = signedPlaylist(['a.ts']);

test('the document goes to standard output and the summary to standard error', () => {
  const foreign = '#EXTINF:4,\nhttps://ads.example.net/b.ts\n';
  const withAd = (text) => text.replace('#EXT-X-ENDLIST', `${foreign}#EXT-X-ENDLIST`);
  const run = workspace({ 'i.m3u8': withAd(PLAIN) }).run(['sign', 'i.m3u8', ...FIXED]);

  expect(run).toMatchObject({ status: 0, stdout: withAd(SIGNED) });
  expect(run.stderr.split('\n')).toEqual([
    'Signed 1 link in 1 file, verified 1.',
    'Skipped 1 link: 1 on other hosts.',
    'The first expires at 2027-01-15T09:00:00Z, in 1h.',
    expect.stringContaining('--edge-ttl'),
    '',
  ]);
});

test.for([['-'], [], ['/dev/stdin'], ['-', '-o', '-']])('reads a pipe: %j', (args) => {
  const run = workspace({ 'i.m3u8': PLAIN }).shell(`cat i.m3u8 | linkseal sign ${[...args, ...FIXED].join(' ')}`);

  expect(run).toMatchObject({ status: 0, stdout: SIGNED });
});

test('output flows while standard input is still open', async () => {
  const { child, stdout, ended } = workspace().start(['sign', ...FIXED]);
  child.stdin.write(playlist(segments(5000), { ended: false }));

  await eventually(stdout).toContain('s4000.ts?auth_key=');
  child.stdin.end('#EXT-X-ENDLIST\n');
  expect(await ended).toMatchObject({ status: 0, stdout: signedPlaylist(segments(5000)) });
});

test('a closed pipe ends the run quietly', async () => {
  const { child, ended } = workspace({ 'i.m3u8': longPlaylist(4000).input }).start(['sign', 'i.m3u8', ...FIXED]);
  child.stdout.once('data', () => child.stdout.destroy());

  expect(await ended).toMatchObject({ status: 0, stderr: '' });
});

describe('--json', () => {
  const SUMMARY = {
    ...{ files: 1, links: 1, signed: 1, verified: 1, skipped: 0, failed: 0 },
    ...{ earliestExpiry: '2027-01-15T09:00:00Z', problems: [], warnings: [] },
  };
  const run = (...args) => workspace({ 'i.m3u8': PLAIN }).run([...args, ...FIXED, '--json']);

  test('is alone on standard output when that is free', () => {
    const { stdout, stderr } = run('sign', 'i.m3u8', '-o', 'o.m3u8');

    expect(JSON.parse(stdout)).toMatchObject(SUMMARY);
    expect([stdout.split('\n').length, stderr]).toEqual([2, '']);
  });

  test('is on standard error when standard output carries the document', () => {
    const { stdout, stderr } = run('sign', 'i.m3u8');

    expect(stdout).toBe(SIGNED);
    expect(JSON.parse(stderr)).toMatchObject(SUMMARY);
  });

  test('comes after the problems, also for a run that could not start', () => {
    const [message, json] = run('sign', 'i.m3u8', '--ttl', 'soon').stderr.split('\n');

    expect(message).toMatch(/^linkseal: usage/);
    expect(JSON.parse(json)).toMatchObject({ failed: 1, problems: [{ code: 'usage' }] });
  });

  test('gives each problem its place', () => {
    expect(JSON.parse(run('verify', 'i.m3u8').stdout).problems).toEqual([
      { file: 'i.m3u8', line: 3, code: 'unsigned', message: expect.stringContaining('/v/a.ts') },
    ]);
  });
});

test('--quiet prints problems and no summary', () => {
  const place = workspace({ 'good.m3u8': SIGNED, 'bad.m3u8': PLAIN });

  expect(place.run(['verify', 'good.m3u8', ...FIXED, '--quiet'])).toMatchObject({ status: 0, stdout: '', stderr: '' });
  expect(place.run(['verify', '.', ...FIXED, '--quiet']).stderr).toMatch(/^bad.m3u8:3: unsigned: [^\n]*\n$/);
});

test('prints the first 20 problems and counts the rest', () => {
  const lines = workspace({ 'i.m3u8': playlist(segments(1500)) })
    .run(['verify', 'i.m3u8', ...FIXED])
    .stderr.split('\n');

  expect(lines.slice(0, 20).map((line) => line.split(':')[1])).toEqual(segments(20).map((_, at) => String(3 + 2 * at)));
  expect(lines.slice(20)).toEqual(['… and 1,480 more problems', 'No link of 1,500 passed.', '']);
});

test('colours only a terminal, and not under NO_COLOR', () => {
  const asTerminal = ['--import', 'data:text/javascript,process.stderr.isTTY=true'];
  const isColoured = (options) => workspace().run(['sign', 'missing.csv'], options).stderr.includes('\x1b[31m');

  expect(isColoured({})).toBe(false);
  expect(isColoured({ nodeFlags: asTerminal })).toBe(true);
  expect(isColoured({ nodeFlags: asTerminal, env: { NO_COLOR: '1' } })).toBe(false);
});

test.for([[], ['sign'], ['verify'], ['strip'], ['url'], ['explain']])('%j --help leads with examples', (command) => {
  const { status, stdout } = workspace().run([...command, '--help']);

  expect(status).toBe(0);
  expect(stdout).toMatch(new RegExp(`^Examples:\n(.+\n)*  linkseal ${command[0] ?? 'sign'} [^]*Usage: `));
});

test('--no-verify says that it did not', () => {
  const run = workspace().run(['sign', ...FIXED, '--no-verify'], { input: `${BASE}a.mp4\n` });

  expect(run.stderr).toContain('Signed 1 link in 1 file, not verified.');
});
