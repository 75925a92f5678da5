import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { playWithFfmpeg } from './support/ffmpeg-player.js';
import { temporaryFolder } from './support/folders.js';
import { PRIMARY_KEY } from './support/keys.js';
import { withWrongPath } from './support/links.js';
import { linksealFor, minutesAgo } from './support/linkseal.js';
import { startSecureLink } from './support/secure-link.js';
import { entryPath, ODD_NAMES, packageTitles, TITLE_SECONDS } from './support/titles.js';

// secure_link hashes nginx's $uri, which is decoded and normalised: here, the file's name.
const PATHS = [
  { path: 'video/a.ts', file: 'video/a.ts' },
  { path: '视频/片段.ts', file: '视频/片段.ts' },
  { path: '%E8%A7%86%e9%a2%91.ts', file: '视频.ts' },
  { path: 'a b.ts', file: 'a b.ts' },
  { path: 'a%20b.ts', file: 'a b.ts' },
  { path: '100%25.ts', file: '100%.ts' },
  { path: 'a%2520b.ts', file: 'a%20b.ts' },
  { path: 'a%2Fb.ts', file: 'a/b.ts' },
  { path: 'a%3Fb.ts', file: 'a?b.ts' },
  { path: 'a+b.ts', file: 'a+b.ts' },
  { path: 'a%2Bb.ts', file: 'a+b.ts' },
  { path: 'a//b.ts', file: 'a/b.ts' },
  { path: 'a/%2Fb.ts', file: 'a/b.ts' },
  { path: 'a/../b.ts', file: 'b.ts' },
  { path: 'a.ts?quality=high', file: 'a.ts' },
];

const REFUSALS = [
  { fault: 'no token', status: 403, code: 'unsigned', edit: (link) => link.split('?')[0] },
  { fault: 'another path', status: 403, code: 'mismatch', edit: withWrongPath },
  {
    fault: 'another digest',
    status: 403,
    code: 'mismatch',
    edit: (link) => link.replace(/(?<=md5=)./, (first) => (first === 'A' ? 'B' : 'A')),
  },
  {
    fault: 'a later expiry',
    status: 403,
    code: 'mismatch',
    edit: (link) => link.replace(/(?<=expires=)\d+/, (time) => Number(time) + 1),
  },
  { fault: 'an expiry in the past', status: 410, code: 'expired', flags: [...minutesAgo(15), '--ttl', '10m'] },
];

async function serve(folder) {
  return linksealFor(await startSecureLink(folder));
}

function verifyLink(linkseal, link) {
  return linkseal.verify(temporaryFolder({ 'index.m3u8': `#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n${link}\n` }));
}

describe("--scheme nginx against nginx's secure_link", () => {
  it.each(PATHS)('signs $path so that nginx and verify accept it', async ({ path, file }) => {
    const linkseal = await serve(temporaryFolder({ [file]: 'content' }));
    const link = await linkseal.url(path);

    const response = await fetch(link);

    expect({ status: response.status, body: await response.text() }).toEqual({ status: 200, body: 'content' });
    expect(await verifyLink(linkseal, link)).toMatchObject({ status: 0, links: 1 });
  });

  it.each(REFUSALS)('has nginx and verify refuse a link with $fault', async ({ status, code, edit, flags = [] }) => {
    const linkseal = await serve(temporaryFolder({ 'a.ts': 'content' }));
    const signed = await linkseal.url('a.ts', ...flags);
    const link = edit?.(signed) ?? signed;

    expect((await fetch(link, { method: 'HEAD' })).status).toBe(status);
    expect(await verifyLink(linkseal, link)).toMatchObject({ status: 1, problems: [{ code }] });
  });

  it.each([
    { form: 'a padded hash', edit: (link) => link.replace('&', '==&') },
    { form: 'names in capitals', edit: (link) => link.replace('md5', 'MD5').replace('expires', 'Expires') },
    { form: 'the parameters in the other order', edit: (link) => link.replace(/\?(.*)&(.*)/, '?$2&$1') },
  ])('has nginx and verify accept $form', async ({ edit }) => {
    const linkseal = await serve(temporaryFolder({ 'a.ts': 'content' }));
    const link = edit(await linkseal.url('a.ts'));

    expect((await fetch(link, { method: 'HEAD' })).status).toBe(200);
    expect(await verifyLink(linkseal, link)).toMatchObject({ status: 0, verified: 1 });
  });

  it('refuses to sign what nginx would refuse', async () => {
    const linkseal = await serve(temporaryFolder({ 'a.ts': 'content' }));
    const signed = await linkseal.url('a.ts');
    const hexTime = Number(new URL(signed).searchParams.get('expires')).toString(16);
    const hexHash = createHash('md5').update(`${hexTime}/a.ts ${PRIMARY_KEY}`).digest('base64url');

    for (const link of [
      signed.replace('?', '?Expires=5&'),
      signed.replace(/\?.*/, `?md5=${hexHash}&expires=${hexTime}`),
    ]) {
      expect((await fetch(link, { method: 'HEAD' })).status).toBe(403);
      expect(await verifyLink(linkseal, link)).toMatchObject({ status: 1, problems: [{ code: 'malformed' }] });
    }
    await expect(linkseal.url('a.ts?Expires=5')).rejects.toThrow('"Expires"');
    await expect(linkseal.url('a.ts', '--time-format', 'hex')).rejects.toThrow('decimal');
  });

  it('signs a title with odd names so that ffmpeg plays it to the end', async () => {
    const library = await packageTitles(ODD_NAMES);
    const linkseal = await serve(library);
    await linkseal.sign(library, '--in-place');

    expect(await playWithFfmpeg(await linkseal.url(entryPath(ODD_NAMES)))).toEqual([TITLE_SECONDS]);
  });
});
