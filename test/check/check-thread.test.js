import { closeSync, openSync, writeSync } from 'node:fs';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { Context } from '../../src/api/context.js';
import { CheckThread, serveCheck } from '../../src/check/check-thread.js';
import { CheckedRewriter } from '../../src/check/checked-rewriter.js';
import { locateDocument } from '../../src/links/base.js';
import { createJob } from '../../src/pipeline/job.js';
import { Splicer } from '../../src/pipeline/splice.js';
import { workspace } from '../support/cli.js';
import { BASE, FIXED, KEY, NOW, playlist, signedPlaylist } from '../support/oracle.js';

afterEach(() => vi.restoreAllMocks());

/** Both ends of the channel are on this thread, so that a fault can be planted. */
async function signWithChannel(text, asStored = (block) => block) {
  const { port1, port2 } = new MessageChannel();
  onTestFinished(() => port1.close());
  serveCheck(port2);
  const settings = new Context({ key: KEY, base: BASE, now: NOW }).settingsFor('sign', {});
  const document = { location: locateDocument(settings.base, '', true), imports: new Map() };
  const file = openSync(workspace().path('out'), 'w+');
  onTestFinished(() => closeSync(file));
  const rewriter = new CheckedRewriter(createJob('sign', settings), document, {}, new CheckThread(port1, () => file));
  for (const block of rewriter.write(Buffer.from(text), true)) writeSync(file, asStored(block));
  await rewriter.finishCheck();
  return rewriter.stats.tally.verified;
}

test.for(['#EXTINF:', 'auth_key=1800003600-0-0-'])('a changed byte after %s is caught', async (before) => {
  const text = playlist(['a.ts', 'b.ts']);
  expect(await signWithChannel(text)).toBe(2);
  const { endBlock } = Splicer.prototype;
  vi.spyOn(Splicer.prototype, 'endBlock').mockImplementation(function () {
    const block = endBlock.call(this);
    block[block.lastIndexOf(before) + before.length] ^= 1;
    return block;
  });
  await expect(signWithChannel(text)).rejects.toMatchObject({ code: 'self-check' });
});

test.for([
  ['changed', (block) => Buffer.from(block.toString().replace('EXTINF', 'EXTINE'))],
  ['lost', (block) => block.subarray(0, -1)],
])('a byte that is %s on the way to the disk is caught', async ([, asStored]) => {
  await expect(signWithChannel(playlist(['a.ts']), asStored)).rejects.toMatchObject({ code: 'self-check' });
});

test('a large file is verified on a second thread, bad links excused', () => {
  const names = Array.from({ length: 60_000 }, (_, index) => `${'x'.repeat(700)}${index}.ts`);
  const withBadLink = (text) => text.replace('#EXT-X-ENDLIST', '#EXTINF:4,\na\\b.ts\n$&');
  const place = workspace({ 'a.m3u8': withBadLink(playlist(names)) });
  const { json } = place.run(['sign', 'a.m3u8', '-o', 'b.m3u8', '--jobs', '2', '--keep-going', '--json', ...FIXED]);
  expect(json()).toMatchObject({ verified: 60_000, failed: 1 });
  expect(place.read('b.m3u8') === withBadLink(signedPlaylist(names))).toBe(true);
});
