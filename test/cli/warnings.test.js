import { describe, expect, test } from 'vitest';
import { workspace } from '../support/cli.js';
import { errorOf, signerWith, signKeepingGoing } from '../support/library.js';
import { BASE, FIXED, playlist, signedPlaylist } from '../support/oracle.js';

const DOUBTFUL = 'url,expires_at\na.mp4,2027-03-05T00:00:00Z\n';
const codesOf = ({ warningDetails }) => warningDetails.map(({ code }) => code);

describe('--strict', () => {
  const files = { 'in/a.m3u8': playlist(['a.ts']), 'in/b.csv': DOUBTFUL };

  test('without it, a warning changes no exit status', () => {
    const run = workspace(files).run(['sign', 'in', '-o', 'out', ...FIXED, '--json']);
    expect(run.status).toBe(0);
    expect(run.json().warningDetails).toMatchObject([{ file: 'in/b.csv', line: 1, code: 'unused-column' }]);
  });

  test.for([[[]], [['--keep-going']]])('holds back only the document that drew one %j', ([flags]) => {
    const place = workspace(files);
    const run = place.run(['sign', 'in', '-o', 'out', ...FIXED, '--strict', '--json', ...flags]);
    expect(run.status).toBe(1);
    expect(run.json()).toMatchObject({
      files: 1,
      problems: [{ code: 'strict' }],
      warningDetails: [{ code: 'unused-column' }],
    });
    expect(place.tree('out')).toEqual({ 'a.m3u8': signedPlaylist(['a.ts']) });
  });

  test.for([
    ['an odd key', [], { LINKSEAL_KEY: 'odd key' }],
    ['an unused rule', ['--rule', '*.key=5m'], {}],
  ])('writes nothing with %s', ([, flags, env]) => {
    const place = workspace({ 'a.m3u8': playlist(['a.ts']) });
    expect(place.run(['sign', 'a.m3u8', '-o', 'out.m3u8', ...FIXED, '--strict', ...flags], { env }).status).toBe(1);
    expect(Object.keys(place.tree())).toEqual(['a.m3u8']);
  });

  test('in the library, it throws', () => {
    expect(errorOf(() => signerWith({ strict: true }).signText(DOUBTFUL))).toMatchObject({ code: 'strict', line: 1 });
    expect(signerWith({ strict: true }).signText(playlist(['a.ts']))).toBe(signedPlaylist(['a.ts']));
  });
});

describe('a rule that matches nothing', () => {
  test.for([
    [['v0/*=1d'], playlist(['v0/a.ts']), ['v0/*']],
    [['*=1d', '*.ts=2d'], playlist(['a.ts']), ['*.ts']],
    [['kind:key=1d', '*.ts=2d'], playlist(['a.ts']), ['kind:key']],
    [['*.mp4=1d'], 'url,ttl\na.mp4,1h\n', []],
  ])('%j', ([rule, text, unused]) => {
    const { warnings } = signKeepingGoing(text, { rule });
    expect(warnings).toEqual(unused.map((pattern) => expect.stringContaining(`"${pattern}"`)));
  });

  test('is judged over the whole run', () => {
    const place = workspace({ 'in/a.m3u8': playlist(['a.ts']), 'in/b.m3u8': playlist(['b.m4s']) });
    const rules = ['*.ts=1d', '*.m4s=1d', '*.vtt=1d'].flatMap((rule) => ['--rule', rule]);
    expect(place.run(['sign', 'in', '-o', 'out', ...FIXED, ...rules, '--json']).json().warnings).toEqual([
      expect.stringContaining('*.vtt'),
    ]);
  });
});

test('--preview draws a warning on segments, and none on whole files', () => {
  expect(codesOf(signKeepingGoing(playlist(['a.ts']), { preview: 10 }))).toEqual(['preview-of-segments']);
  expect(codesOf(signKeepingGoing('url\na.mp4\nb.m3u8\n', { preview: 10 }))).toEqual([]);
});

test('a list of multicast links is told what it is', () => {
  const run = workspace({ 'tv.m3u': '#EXTM3U\n#EXTINF:-1,One\nudp://@239.0.0.1:1234\n' }).run([
    'sign',
    'tv.m3u',
    ...FIXED,
  ]);
  expect(run.stderr).toContain('none is http or https');
  expect(run.stderr).not.toContain('--format');
});

test.for([
  [() => signerWith({ key: undefined }), 'give key or keyFile'],
  [() => signerWith({ base: undefined }).signUrl('a.ts'), 'with base'],
  [() => signerWith({ edgeTtl: '--soon' }), 'edgeTtl "--soon"'],
  [() => signerWith().signText('url\na.mp4\n', { ttlColumn: 'life' }), 'ttlColumn "life"'],
])("the library's errors name its own options (%#)", ([call, words]) => {
  const { message } = errorOf(call);
  expect(message).toContain(words);
  expect(message.replace(/"[^"]*"/g, '')).not.toMatch(/--|LINKSEAL/);
});

test("and so do its summaries, while the command's name flags", () => {
  expect(signKeepingGoing(DOUBTFUL).warnings[0]).toContain('expiresColumn');
  expect(workspace({ 'c.csv': DOUBTFUL }).run(['sign', 'c.csv', '--base', BASE]).stderr).toContain('--expires-column');
});
