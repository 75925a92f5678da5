import { expect, test } from 'vitest';
import { workspace } from '../support/cli.js';
import { BASE, FIXED, NOW, playlist, signedPlaylist, signedUrl, typeC } from '../support/oracle.js';

const NO_KEY = { env: { LINKSEAL_KEY: undefined } };

test('url prints one signed URL a line and nothing else', () => {
  const run = workspace().run([
    'url',
    `${BASE}a.mp4`,
    signedUrl('/v/b.mp4'),
    `${BASE}剧 1.mp4`,
    ...FIXED,
    '--ttl',
    '5m',
  ]);
  const lines = ['/v/a.mp4', '/v/b.mp4', '/v/%E5%89%A7%201.mp4'].map((path) => `${signedUrl(path, 300)}\n`);

  expect(run).toMatchObject({ status: 0, stdout: lines.join(''), stderr: '' });
});

test('url prints nothing if one is bad, unless it is to keep going', () => {
  const args = ['url', `${BASE}a.mp4`, 'https://other.example.com/b.mp4', ...FIXED];
  const stderr = expect.stringMatching(/^URL:2: foreign-host: /);

  expect(workspace().run(args)).toMatchObject({ status: 1, stdout: '', stderr });
  expect(workspace().run([...args, '--keep-going'])).toMatchObject({
    status: 1,
    stdout: `${signedUrl('/v/a.mp4')}\nhttps://other.example.com/b.mp4\n`,
  });
});

test('url signs for no host when it is given two', () => {
  const run = workspace().run(['url', 'https://other.example.com/b.mp4', `${BASE}a.mp4`, '--keep-going']);

  expect(run).toMatchObject({ status: 1, stdout: '', stderr: expect.stringContaining('many-hosts') });
});

test('strip takes out a query token with no key and no base', () => {
  const run = workspace().run(['strip'], { input: signedPlaylist(['a.ts', 'b.ts']), ...NO_KEY });

  expect(run).toMatchObject({ status: 0, stdout: playlist(['a.ts', 'b.ts']), stderr: 'Stripped 2 links in 1 file.\n' });
});

test('strip needs the key to tell a path token from a folder', () => {
  const [args, input] = [['strip', '--scheme', 'alibaba-c'], `https://cdn.example.com${typeC('/v/a.mp4')}\n`];

  expect(workspace().run(args, { input }).stdout).toBe(`${BASE}a.mp4\n`);
  expect(workspace().run(args, { input, ...NO_KEY })).toMatchObject({ status: 2, stdout: '' });
});

test('verify looks ahead with --now', () => {
  const at = (now) => workspace().run(['verify', '--now', String(now)], { input: signedUrl('/a.mp4') });

  expect(at(NOW + 3600).status).toBe(0);
  expect(at(NOW + 3601)).toMatchObject({ status: 1, stderr: expect.stringMatching(/^<stdin>:1: expired: /) });
});
