import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { useBrowser } from './support/browser.js';
import { AKAMAI, CDNS, CLOUDFRONT_ECDSA, GOOGLE } from './support/cdns.js';
import { startEdge } from './support/edge.js';
import { playWithFfmpeg } from './support/ffmpeg-player.js';
import { listFiles, temporaryFolder } from './support/folders.js';
import { linksealFor, minutesAgo } from './support/linkseal.js';
import {
  DASH_FOLDERS,
  DASH_TITLES,
  entryPath,
  LADDER,
  ODD_NAMES,
  packageTitles,
  TITLE_SECONDS,
} from './support/titles.js';

const { playWithDashJs, playWithHlsJs } = useBrowser();
const FOLDER = ['--scope', 'folder'];
const [TIMELINE, NUMBERED] = DASH_TITLES;

async function serve(cdn, library) {
  const edge = await startEdge({ ...cdn, folders: [library] });
  return { edge, linkseal: linksealFor(edge, cdn) };
}

async function verdictOn(url) {
  const response = await fetch(url);
  await response.arrayBuffer();
  return [response.status, response.headers.get('x-edge-refusal')].join(' ').trim();
}

describe.each(CDNS)('$name', (cdn) => {
  it('serves what a token opens, and nothing else', async () => {
    const files = ['a/1.ts', 'a/2.ts', 'a/hd/1.ts', 'ab/1.ts', 'b/1.ts'];
    const { edge, linkseal } = await serve(cdn, temporaryFolder(Object.fromEntries(files.map((file) => [file, 'x']))));
    const expired = ['--ttl', '10m', ...minutesAgo(15)];
    const [link, folder, oldLink, oldFolder] = await Promise.all(
      [[], FOLDER, expired, [...FOLDER, ...expired]].map((flags) => linkseal.url('a/1.ts', ...flags)),
    );
    const onEachFile = (url) => Promise.all(files.map((file) => verdictOn(url.replace('a/1.ts', file))));
    const withWrongSignature = (url) => url.replace(/(?<=(Signature|hmac)=.{20})./, (it) => (it === '0' ? '1' : '0'));

    expect(await onEachFile(link)).toEqual(['200', ...Array(4).fill('403 wrong signature')]);
    expect(await onEachFile(folder)).toEqual(['200', '200', '200', '403 out of scope', '403 out of scope']);
    expect(await verdictOn(oldLink)).toBe('403 expired');
    expect(await verdictOn(oldFolder)).toBe('403 expired');
    expect(await verdictOn(withWrongSignature(folder))).toBe('403 wrong signature');
    expect(await verdictOn(`${edge.base}a/1.ts`)).toBe('403 no token');
  });

  it.each(['link', 'folder'])('plays HLS with --scope %s in ffmpeg and hls.js', async (scope) => {
    const library = await packageTitles(LADDER, ODD_NAMES);
    const { edge, linkseal } = await serve(cdn, library);
    const [ladder, oddNames] = await Promise.all([
      linkseal.url(entryPath(LADDER)),
      linkseal.url(entryPath(ODD_NAMES)),
      linkseal.sign(library, '--in-place', '--scope', scope),
    ]);

    const [seconds, { position }] = await Promise.all([playWithFfmpeg(ladder), playWithHlsJs(oddNames)]);

    expect(edge.failures()).toEqual([]);
    expect(edge.servedFiles()).toEqual(listFiles(library));
    expect(seconds).toEqual([TITLE_SECONDS, TITLE_SECONDS]);
    expect(position).toBeCloseTo(TITLE_SECONDS, 0);
  });

  it('plays DASH templates in ffmpeg and dash.js', async () => {
    const library = await packageTitles(TIMELINE, NUMBERED);
    const { edge, linkseal } = await serve(cdn, library);
    const [timeline, numbered] = await Promise.all([
      linkseal.url(entryPath(TIMELINE)),
      linkseal.url(entryPath(NUMBERED)),
      linkseal.sign(library, '--in-place', ...FOLDER),
    ]);

    const [seconds, { position }] = await Promise.all([playWithFfmpeg(timeline), playWithDashJs(numbered)]);

    expect(readFileSync(join(library, entryPath(TIMELINE)), 'utf8')).toContain('$Number%05d$.m4s?');
    // ffmpeg asks for one segment past the end, which is let through and does not exist.
    expect(edge.failures().filter(({ status }) => status !== 404)).toEqual([]);
    expect(edge.servedFiles()).toEqual(listFiles(library));
    expect(seconds).toEqual([TITLE_SECONDS]);
    expect(position).toBeCloseTo(TITLE_SECONDS, 0);
  });
});

it('plays a template whose URLs have moved to the Representations', async () => {
  const library = await packageTitles(DASH_FOLDERS);
  const path = join(library, entryPath(DASH_FOLDERS));
  // Each template goes up to its AdaptationSet, and the folder of the Representation into a BaseURL.
  const inherited = readFileSync(path, 'utf8')
    .replace(/(<Representation id="(\d)".*?)(<SegmentTemplate.*?<\/SegmentTemplate>)/gs, '$3$1<BaseURL>$2/</BaseURL>')
    .replace(/(?<=<\/Representation>\s*)<SegmentTemplate.*?<\/SegmentTemplate>/gs, '')
    .replaceAll('$RepresentationID$/', '');
  writeFileSync(path, inherited);
  const { edge, linkseal } = await serve(GOOGLE, library);
  const [link] = await Promise.all([
    linkseal.url(entryPath(DASH_FOLDERS)),
    linkseal.sign(library, '--in-place', ...FOLDER),
  ]);

  const [seconds, { position }] = await Promise.all([playWithFfmpeg(link), playWithDashJs(link)]);

  expect([inherited, readFileSync(path, 'utf8')].map((text) => text.match(/ media=/g).length)).toEqual([2, 3]);
  expect(edge.failures().filter(({ status }) => status !== 404)).toEqual([]);
  expect(seconds).toEqual([TITLE_SECONDS, TITLE_SECONDS]);
  expect(position).toBeCloseTo(TITLE_SECONDS, 0);
});

it('takes CloudFront signatures over SHA-256', async () => {
  const { linkseal } = await serve(CLOUDFRONT_ECDSA, temporaryFolder({ 'a/1.ts': 'x' }));
  expect(await verdictOn(await linkseal.url('a/1.ts', '--hash', 'sha256'))).toBe('200');
});

it('requests no template under verify --online, and says so', async () => {
  const library = await packageTitles(NUMBERED);
  const { edge, linkseal } = await serve(AKAMAI, library);
  await linkseal.sign(library, '--in-place', ...FOLDER);

  const summary = await linkseal.verify(library, '--online', '10');

  expect(summary).toMatchObject({ status: 0, verified: 4, warnings: [expect.stringContaining('requested nothing')] });
  expect([...edge.served(), ...edge.failures()]).toEqual([]);
});
