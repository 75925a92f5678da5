import { symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { workspace } from '../support/cli.js';
import { BASE, FIXED, KEY, playlist, signedUrl } from '../support/oracle.js';

const OLD_KEY = 'retiredkey987654';
const OTHER = { env: { LINKSEAL_KEY: 'notthisone123456' } };
const utf16 = Buffer.from(`\ufeff${KEY}\r\n`, 'utf16le');

test.for([
  ['with no line end', KEY],
  ['by Notepad', `\ufeff${KEY}\r\n`],
  ['by PowerShell', utf16],
  ['in big-endian UTF-16', Buffer.from(utf16).swap16()],
  ['with padding and blank lines', `\n  ${KEY}\u00a0\t\n\n`],
  ['with CR and a second key', `${KEY}\r${OLD_KEY}\r`],
])('a key file saved %s signs the same, and outweighs the environment', ([, content]) => {
  const run = workspace({ 'cdn.key': content }).run(
    ['url', 'a.mp4', ...FIXED, '--absolute', '--key-file', 'cdn.key'],
    OTHER,
  );

  expect(run).toMatchObject({ status: 0, stdout: `${signedUrl('/v/a.mp4')}\n`, stderr: '' });
});

test('secondary keys pass, from the file or the environment, and signing again rotates them out', () => {
  const place = workspace({ 'cdn.key': `${KEY}\n${OLD_KEY}\n`, 'l.urls': `${signedUrl('/a.mp4', 3600, OLD_KEY)}\n` });
  const verify = (args, env) => place.run(['verify', 'l.urls', ...FIXED, ...args], { env }).status;

  expect([verify([]), verify(['--key-file', 'cdn.key']), verify([], { LINKSEAL_SECONDARY_KEY: OLD_KEY })]).toEqual([
    1, 0, 0,
  ]);
  expect(place.run(['sign', 'l.urls', ...FIXED, '--key-file', 'cdn.key']).stdout).toBe(`${signedUrl('/a.mp4')}\n`);
});

test.for([
  ['', /^linkseal: no-key: .*LINKSEAL_KEY.*--key-file/],
  [`${KEY}\u200b`, /^linkseal: no-key: .*visible characters/],
])('the key %j is refused', ([key, message]) => {
  const run = workspace().run(['url', `${BASE}a.mp4`], { env: { LINKSEAL_KEY: key } });

  expect(run).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
});

test('an odd key is only remarked on', () => {
  const run = workspace().run(['url', `${BASE}a.mp4`], { env: { LINKSEAL_KEY: `"${KEY}"` } });

  expect(run).toMatchObject({ status: 0, stderr: expect.stringMatching(/^warning: a key .* letters and digits/) });
});

test.for([
  `sign i.m3u8 --key ${KEY}`,
  `sign i.m3u8 --key=${KEY}`,
  `sign i.m3u8 -k${KEY}`,
  `sign i.m3u8 --key-file ${KEY}`,
  `sign i.m3u8 --key-file cdn.key --ttl ${KEY}`,
  `sign ${KEY} --key-file cdn.key`,
  'sign i.m3u8 --config cdn.key',
  'sign i.m3u8 --config key.json',
  'sign i.m3u8 --config variable.json',
  'verify cdn.key --key-file cdn.key --format lines --report r.csv',
  'sign ttl.csv --key-file cdn.key --report r.csv',
  `explain ${signedUrl('/a.mp4', 3600, OLD_KEY)} --key-file cdn.key`,
])('%s fails and shows no key', (line) => {
  const place = workspace({
    'i.m3u8': playlist(['a.ts']),
    'cdn.key': `${KEY}\n`,
    'ttl.csv': `url,ttl\na.mp4,${KEY}\n`,
    'key.json': JSON.stringify({ version: 1, hosts: { 'cdn.example.com': { key: KEY } } }),
    'variable.json': JSON.stringify({ version: 1, hosts: { 'cdn.example.com': { keyEnv: KEY } } }),
  });
  const { status, stdout, stderr } = place.run([...line.split(' '), ...FIXED, '--json'], OTHER);

  expect(status).not.toBe(0);
  expect(stdout + stderr + (place.tree()['r.csv'] ?? '')).not.toContain(KEY);
});

test.for([
  'sign i.m3u8 --key-file etc/cdn.key -o etc/cdn.key',
  'sign i.m3u8 --key-file etc/cdn.key -o link.key',
  'sign i.m3u8 --key-file link.key -o etc/cdn.key --watch',
  'verify i.m3u8 --key-file etc/cdn.key --report ./etc/cdn.key',
  'sign i.m3u8 --config etc/cdn.json -o etc/cdn.key',
  'strip i.m3u8 --config etc/cdn.json -o etc/cdn.json',
])('%s is refused, and nothing is lost', (line) => {
  const files = {
    'i.m3u8': playlist(['a.ts']),
    'etc/cdn.key': KEY,
    'etc/cdn.json': JSON.stringify({ version: 1, hosts: { 'cdn.example.com': { keyFile: 'cdn.key' } } }),
  };
  const place = workspace(files);
  symlinkSync('etc/cdn.key', place.path('link.key'));

  const run = place.run([...line.split(' '), ...FIXED]);

  expect(run).toMatchObject({ status: 2, stderr: expect.stringContaining('is a key file or the config') });
  expect(place.tree()).toEqual(files);
});

test.for([
  ['a refused --base', 'url a.mp4 --base ftp://user:hunter2@cdn.example.com/', 'ftp://cdn.example.com/'],
  ['a foreign URL', 'url https://user:hunter2@other.example/a.mp4 --host cdn.example.com', 'https://other.example'],
  ['a report', 'sign l.urls --host cdn.example.com -o o.urls --report r.csv', 'https://cdn.example.com/a.mp4'],
])('a password is not shown in %s', ([, line, shown]) => {
  const links = ['cdn.example.com/a.mp4', 'other.example/b.mp4'].map((rest) => `https://user:hunter2@${rest}\n`);
  const place = workspace({ 'l.urls': links.join('') });
  const said = place.run(line.split(' ')).stderr + (place.tree()['r.csv'] ?? '');

  expect(said).toContain(shown);
  expect(said).not.toContain('hunter2');
});
