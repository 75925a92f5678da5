import { existsSync, rmSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { eventually, workspace } from '../support/cli.js';
import { signerWith } from '../support/library.js';
import { dying, liveWindow } from '../support/live.js';
import { BASE, FIXED, NOW, playlist, signedUrl } from '../support/oracle.js';
import { importingTitle, under } from '../support/workloads.js';

const FIRST = liveWindow(
  1,
  3,
  dying(() => 3600),
);
const SECOND = liveWindow(
  2,
  4,
  dying((name) => (name === 's5.ts' ? 3604 : 3600)),
);
const textAt = (place, name) => (existsSync(place.path(name)) ? place.read(name) : undefined);

function setClock(later) {
  vi.setSystemTime((NOW + later) * 1000);
  onTestFinished(() => vi.useRealTimers());
}

/** Watches `in` into `out`, by the clock that `setClock` holds still. */
function watch(place, options) {
  const [controller, summaries] = [new AbortController(), []];
  const watching = signerWith({ now: undefined, ...options }).watchFiles(place.path('in'), {
    out: place.path('out'),
    signal: controller.signal,
    onSummary: (summary) => summaries.push(summary),
  });
  const stop = () => {
    controller.abort();
    return watching;
  };
  onTestFinished(stop);
  let markers = 0;
  return {
    stop,
    findings: () => summaries.flatMap(({ problems, warnings }) => [...problems.map(({ code }) => code), ...warnings]),
    /** Waits for a round that began after now: one that publishes a new file, which it lists last. */
    async round() {
      const name = `z${markers++}.urls`;
      place.write(`in/${name}`, `${BASE}marker.mp4\n`);
      await eventually(() => textAt(place, `out/${name}`)).toBeDefined();
    },
  };
}

async function publishFirst() {
  const place = workspace({ 'in/i.m3u8': liveWindow(1, 3) });
  setClock(0);
  const watcher = watch(place);
  const published = () => textAt(place, 'out/i.m3u8');
  await eventually(published).toBe(FIRST);
  return { place, watcher, published };
}

test('links stay the same across rewrites and a restart', async () => {
  const { place, watcher, published } = await publishFirst();
  setClock(4);
  place.write('in/i.m3u8', liveWindow(2, 4));
  await eventually(published).toBe(SECOND);
  await watcher.stop();

  setClock(60);
  await watch(place).round();
  expect(published()).toBe(SECOND);
  expect(watcher.findings()).toEqual([]);
});

test('links are renewed when they expire, though the input has not changed', async () => {
  const { published } = await publishFirst();
  setClock(3601);

  await eventually(published).toBe(
    liveWindow(
      1,
      3,
      dying(() => 7201),
    ),
  );
});

test('a half-written, bad or missing input never replaces good output', async () => {
  const { place, watcher, published } = await publishFirst();
  const next = liveWindow(2, 4);
  setClock(4);
  for (const text of ['', next.slice(0, next.indexOf('#EXTINF', 70)), next.slice(0, -50), next.replace('s3', '{$x}')]) {
    place.write('in/i.m3u8', text);
    await watcher.round();
    expect(published()).toBe(FIRST);
  }
  rmSync(place.path('in/i.m3u8'));
  await watcher.round();
  expect([published(), watcher.findings()]).toEqual([FIRST, ['variable']]);

  place.write('in/i.m3u8', next);
  await eventually(published).toBe(SECOND);
});

test('an input that stays half-written is reported once', async () => {
  const { place, watcher, published } = await publishFirst();
  place.write('in/i.m3u8', liveWindow(2, 4).slice(0, -9));
  await watcher.round();
  setClock(11);
  await watcher.round();
  await watcher.round();

  expect([published(), watcher.findings()]).toEqual([FIRST, [expect.stringContaining('half-written')]]);
});

test('an output that is deleted comes back', async () => {
  const { place, watcher, published } = await publishFirst();
  rmSync(place.path('out/i.m3u8'));
  await watcher.round();

  expect(published()).toBe(FIRST);
});

test('new files in new folders are published, with their imports', async () => {
  const { place } = await publishFirst();
  const { input, output } = importingTitle();
  for (const [name, text] of Object.entries(under('in', input))) place.write(name, text);

  for (const [name, text] of Object.entries(under('out', output)))
    await eventually(() => textAt(place, name)).toBe(text);
});

test('with no host named, a later file on a second host is not signed', async () => {
  const place = workspace({ 'in/a.urls': `${BASE}a.mp4\n` });
  setClock(0);
  const watcher = watch(place, { base: undefined });
  await eventually(() => textAt(place, 'out/a.urls')).toBe(`${signedUrl('/v/a.mp4')}\n`);
  place.write('in/b.urls', 'https://stranger.example.net/v/secret.mp4\n');

  await eventually(() => watcher.findings().length > 0 || existsSync(place.path('out/b.urls'))).toBe(true);
  expect([watcher.findings(), textAt(place, 'out/b.urls')]).toEqual([['many-hosts'], undefined]);
});

test('the command waits for its playlist, and ends well on SIGINT', async () => {
  const place = workspace();
  const { child, ended, stderr } = place.start(['sign', 'i.m3u8', '--watch', '-o', 'o.m3u8', ...FIXED]);
  await eventually(stderr).toContain('still watching');
  place.write('i.m3u8', liveWindow(1, 3));
  await eventually(stderr).toContain('Signed 4 links in 1 file');
  child.kill('SIGINT');

  expect((await ended).status).toBe(0);
  expect(place.run(['verify', 'o.m3u8', ...FIXED]).status).toBe(0);
  expect(Object.keys(place.tree())).toEqual(['i.m3u8', 'o.m3u8']);
});

test.for([
  ['in', /needs -o/],
  ['in --in-place', /--in-place/],
  ['in -o in', /cannot write over its input/],
  ['in/i.m3u8 -o in', /cannot write over its input/],
  ['in -o out.zip', /not on archives/],
  ['missing -o out', /no such file/],
])('--watch %s is refused', async ([args, message]) => {
  const { ended } = workspace({ 'in/i.m3u8': liveWindow(1, 3) }).start([
    'sign',
    '--watch',
    ...args.split(' '),
    ...FIXED,
  ]);

  expect(await ended).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});

test('a one-off run warns only of a playlist that is still live', () => {
  const place = workspace({ 'in/live.m3u8': liveWindow(1, 3), 'in/ended.m3u8': playlist(['a.ts']) });
  const run = place.run(['sign', 'in', '-o', 'out', ...FIXED, '--json']);

  expect([run.status, run.json().warnings]).toEqual([0, [expect.stringMatching(/^in\/live.m3u8: .*--watch/)]]);
});

test('a round in which the only document fails is reported', async () => {
  const watcher = watch(workspace({ 'in/c.csv': 'url,ttl\na.mp4,soon\n' }));

  await eventually(watcher.findings).toEqual(['bad-ttl']);
});

test('under strict, a document that draws a warning is not published, and a live playlist is', async () => {
  const place = workspace(under('in', { 'a.m3u8': playlist(['a.ts', 'b.ts']), 'i.m3u8': liveWindow(1, 1) }));
  const watcher = watch(place, { strict: true, keepGoing: true, ttl: 6 });
  await watcher.round();

  expect(watcher.findings()).toContain('strict');
  expect(Object.keys(place.tree('out'))).toEqual(['i.m3u8', 'z0.urls']);
});
