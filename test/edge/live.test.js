import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { useBrowser } from './support/browser.js';
import { startEdge } from './support/edge.js';
import { temporaryFolder } from './support/folders.js';
import { linksealFor } from './support/linkseal.js';
import { startLiveStream } from './support/titles.js';

const { playWithHlsJs } = useBrowser();

/** The number of the last segment in a folder's live playlist, or -1. */
function newestSegment(folder) {
  const playlist = join(folder, 'live.m3u8');
  const names = existsSync(playlist) ? readFileSync(playlist, 'utf8').match(/\d+(?=\.ts)/g) : null;
  return Number(names?.at(-1) ?? -1);
}

// Type B counts in minutes, so a link that was wrongly signed afresh would seldom differ in a test this short.
it.each(['alibaba-a', 'alibaba-c'])('keeps a live stream playing under %s, across a restart', async (scheme) => {
  const packaged = temporaryFolder();
  const signed = temporaryFolder();
  const edge = await startEdge({ scheme, folders: [signed, packaged] });
  const linkseal = linksealFor(edge);
  const packager = startLiveStream(packaged);

  async function untilPlayerFetchesMore(watcher, count) {
    const segment = `${newestSegment(packaged) + count}.ts`;
    await watcher.until(`the player fetched ${segment}`, () => edge.servedFiles().includes(segment));
  }

  async function restartMidStream(watcher) {
    await untilPlayerFetchesMore(watcher, 2);
    expect(await watcher.stop('SIGINT')).toMatchObject({ status: 0 });
    const lastPublished = newestSegment(signed);
    await packager.until('the stream moved on', () => newestSegment(packaged) > lastPublished);
    await untilPlayerFetchesMore(linkseal.watch(packaged, signed), 3);
    await packager.stop('SIGINT');
  }

  await packager.until('the stream began', () => existsSync(join(packaged, 'master.m3u8')));
  const watcher = linkseal.watch(packaged, signed);
  await watcher.until('it published', () => existsSync(join(signed, 'master.m3u8')) && newestSegment(signed) >= 1);
  const link = await linkseal.url('master.m3u8');

  const [{ loads }] = await Promise.all([playWithHlsJs(link, { rate: 1 }), restartMidStream(watcher)]);

  expect(edge.failures()).toEqual([]);
  expect(edge.servedFiles()).toContain(`${newestSegment(packaged)}.ts`);
  expect(loads.length).toBeGreaterThanOrEqual(4);

  const latestLinks = Object.assign({}, ...loads);
  for (const load of loads) expect(latestLinks).toMatchObject(load);

  // Had the clock stood still, links would be stable by accident, and the stream would die after one TTL.
  const timeOf = (segmentLink) => segmentLink.replace(/[0-9a-f]{32}|\d+\.ts/g, '');
  expect(new Set(Object.values(latestLinks).map(timeOf)).size).toBeGreaterThan(2);
});
