import { spawnSync } from 'node:child_process';
import { PassThrough, Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import * as linkseal from '../../dist/index.js';
import { workspace } from '../support/cli.js';
import { errorOf } from '../support/library.js';
import { BASE, KEY, NOW, playlist, signedPlaylist, signedUrl } from '../support/oracle.js';
import { digests, library, under } from '../support/workloads.js';

const { createSigner, LinksealError } = linkseal;
const OPTIONS = { key: KEY, now: NOW, base: BASE };
const signer = createSigner(OPTIONS);
const [PLAIN, SIGNED] = [playlist(['a.ts']), signedPlaylist(['a.ts'])];
const BAD_ROW = 'url,ttl\na.mp4,soon\n';

test('the exports and the methods of a signer', () => {
  expect(Object.keys(linkseal).sort()).toEqual(['LinksealError', 'createSigner']);
  expect(Object.keys(signer).sort().join(' ')).toBe(
    'explainUrl signFiles signStream signText signUrl stripFiles stripText verifyFiles verifyText verifyUrl watchFiles',
  );
});

test("a call's options outweigh the signer's, for that call only", () => {
  const { signUrl, verifyUrl } = createSigner({ ...OPTIONS, expires: new Date((NOW + 60) * 1000) });

  expect(signUrl(new URL('a.mp4', BASE), { ttl: '10m' })).toBe(signedUrl('/v/a.mp4', 600));
  expect(signUrl(`${BASE}a.mp4`)).toBe(signedUrl('/v/a.mp4', 60));
  expect(verifyUrl(signedUrl('/v/a.mp4'))).toEqual({ ok: true, expires: new Date((NOW + 3600) * 1000) });
  expect(verifyUrl(signedUrl('/v/a.mp4', -1))).toEqual({ ok: false, code: 'expired', message: expect.any(String) });
});

test('texts are signed, verified and stripped', () => {
  expect(signer.signText(PLAIN)).toBe(SIGNED);
  expect(signer.verifyText(SIGNED)).toMatchObject({ verified: 1, failed: 0 });
  expect(signer.stripText(SIGNED)).toBe(PLAIN);
});

test('a bad item is left only if someone hears of it', () => {
  const heard = [];

  expect(errorOf(() => signer.signText(BAD_ROW, { keepGoing: true }))).toMatchObject({ code: 'bad-ttl', line: 2 });
  expect(signer.signText(BAD_ROW, { keepGoing: true, onSummary: ({ failed }) => heard.push(failed) })).toBe(BAD_ROW);
  expect(heard).toEqual([1]);
});

test('signFiles goes from stream to stream, and leaves the output open', async () => {
  const out = new PassThrough();

  expect(await signer.signFiles(Readable.from([PLAIN]), { out })).toMatchObject({ signed: 1 });
  expect(await text(out.end('more'))).toBe(`${SIGNED}more`);
});

test.for([
  ['no options', () => createSigner(), 'no-key', /no key/],
  ['a misspelt option', () => createSigner({ key: KEY, tll: 5 }), 'usage', /unknown option "tll"/],
  ['a key as a TTL', () => createSigner({ key: KEY, ttl: KEY }), 'usage', /ttl "<key>"/],
  ['a missing key file', () => createSigner({ keyFile: 'no/such.key' }), 'io', /no\/such.key/],
  ["a signer's option in a call", () => signer.signUrl('a', { scheme: 'qiniu' }), 'usage', /"scheme"/],
  ["another call's option", () => signer.stripText(PLAIN, { previous: '' }), 'usage', /"previous"/],
  ['a number for options', () => signer.signUrl('a', 600), 'usage', /object/],
  ['no URL', () => signer.signUrl(), 'usage', /URL must be a string/],
  ["a stranger's URL", () => signer.signUrl('https://other.example.com/a'), 'foreign-host', /other.example.com/],
  ['bytes for text', () => signer.signText(Buffer.from(PLAIN)), 'usage', /signStream/],
  ['a bad stream', () => text(Readable.from([BAD_ROW]).pipe(signer.signStream())), 'bad-ttl', /^line 2: /],
  ['a bad onSummary', () => signer.signText(PLAIN, { onSummary: true }), 'usage', /onSummary/],
  ['no inputs', () => signer.verifyFiles(), 'usage', /input/],
  ['bytes for inputs', () => signer.verifyFiles(Buffer.from(PLAIN)), 'usage', /input/],
  ['no target', () => signer.signFiles('i.m3u8'), 'usage', /out and inPlace/],
  ['a bad out', () => signer.signFiles(Readable.from([PLAIN]), { out: true }), 'usage', /out/],
  ['a bad onProgress', () => signer.verifyFiles(Readable.from([PLAIN]), { onProgress: 1 }), 'usage', /onProgress/],
  [
    'a controller for a signal',
    () => signer.verifyFiles(Readable.from([PLAIN]), { signal: new AbortController() }),
    'usage',
    /signal/,
  ],
  [
    'an aborted signal',
    () => signer.verifyFiles(new PassThrough(), { signal: AbortSignal.abort() }),
    'aborted',
    /interrupted/,
  ],
  ['a stream to watch', () => signer.watchFiles(Readable.from([PLAIN]), { out: 'out' }), 'usage', /watch/],
])('%s gives a LinksealError', { timeout: 10_000 }, async ([, call, code, message]) => {
  const error = await Promise.resolve()
    .then(call)
    .catch((thrown) => thrown);

  expect(error).toBeInstanceOf(LinksealError);
  expect(error).toMatchObject({ name: 'LinksealError', code, message: expect.stringMatching(message) });
  expect(error.stack).not.toContain(KEY);
});

test('progress rises to the total, on threads too', async () => {
  const { input, output } = library();
  const place = workspace(under('in', input));
  const seen = [];
  await signer.signFiles(place.path('in'), { inPlace: true, jobs: 2, onProgress: (progress) => seen.push(progress) });

  const totalBytes = Object.values(input).join('').length;
  expect(seen.at(-1)).toEqual({ bytes: totalBytes, totalBytes });
  expect(seen).toEqual(seen.toSorted((a, b) => a.bytes - b.bytes));
  expect(digests(place.tree('in'))).toEqual(digests(output));
});

test('never prints, sets no exit status, and lets the process end', () => {
  const place = workspace(
    under('in', { ...library().input, 'bad.csv': BAD_ROW, 'live.m3u8': playlist(['a.ts'], { ended: false }) }),
  );
  const script = `
    import { createSigner } from '${new URL('../../dist/index.js', import.meta.url)}';
    const signer = createSigner(${JSON.stringify({ ...OPTIONS, key: 'an odd key' })});
    const { failed, signed } = await signer.signFiles(['in', 'missing.csv'], { out: 'out', jobs: 2 });
    process.stdout.write(failed + ' ' + signed);`;
  const run = spawnSync(process.execPath, ['--input-type=module', '-e', script], { cwd: place.root, encoding: 'utf8' });

  expect(run).toMatchObject({ status: 0, stdout: '2 25001', stderr: '' });
});
