import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { useBrowser } from './support/browser.js';
import { AKAMAI, CLOUDFRONT_ECDSA, GOOGLE } from './support/cdns.js';
import { startEdge } from './support/edge.js';
import { playWithFfmpeg } from './support/ffmpeg-player.js';
import { temporaryFolder } from './support/folders.js';
import { linksealFor } from './support/linkseal.js';
import { startLiveDash } from './support/titles.js';

const { followWithDashJs } = useBrowser();

/** Starts an edge, and a watcher that publishes the packager's manifest to it. */
async function publish(cdn, packaged, ...flags) {
  const signed = temporaryFolder();
  const edge = await startEdge({ ...cdn, folders: [signed, packaged] });
  const linkseal = linksealFor(edge, cdn);
  const watcher = linkseal.watch(packaged, signed, '--scope', 'folder', ...flags);
  const link = await linkseal.url('live/live.mpd');
  const manifest = join(signed, 'live/live.mpd');
  await watcher.until('it published', () => existsSync(manifest));
  expect(readFileSync(manifest, 'utf8')).toMatch(/type="dynamic".*\$Number%05d\$\.m4s\?/s);
  const tokens = () => [...new Set(edge.served().flatMap(({ link }) => link.match(/(?<=chunk.*\?).*/) ?? []))];
  return { edge, watcher, link, tokens, refusals: () => edge.failures().filter(({ status }) => status !== 404) };
}

// One stream serves all the edges, since it runs in real time.
it('plays a live DASH template in ffmpeg, and in dash.js past the expiry of its first token', async () => {
  const packaged = temporaryFolder({ 'live/.keep': '' });
  const packager = startLiveDash(join(packaged, 'live'));
  await packager.until('the stream began', () => existsSync(join(packaged, 'live/chunk-stream0-00002.m4s')));

  async function withFfmpeg(cdn) {
    const { link, tokens, refusals } = await publish(cdn, packaged);
    // ffmpeg may join the audio and the video a segment apart.
    const [seconds] = await playWithFfmpeg(link, { seconds: 5 });
    expect(seconds).toBeGreaterThanOrEqual(3);
    expect(refusals()).toEqual([]);
    expect(tokens()).toHaveLength(1);
  }

  async function withDashJs(cdn) {
    const { edge, watcher, link, tokens, refusals } = await publish(cdn, packaged, '--ttl', '10s');
    const playedSeconds = await followWithDashJs(link);
    const statusOfFirst = async () => (await fetch(`${edge.base}live/gone?${tokens()[0]}`, { method: 'HEAD' })).status;
    await watcher.until('the player used three tokens', () => tokens().length >= 3);
    expect(refusals()).toEqual([]);
    await watcher.until('the first had expired', async () => (await statusOfFirst()) === 403);
    expect(await playedSeconds()).toBeGreaterThan(3);
  }

  await Promise.all([...[CLOUDFRONT_ECDSA, AKAMAI, GOOGLE].map(withFfmpeg), withDashJs(AKAMAI)]);
});
