import { once } from 'node:events';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll } from 'vitest';
import { LOOPBACK } from './loopback.js';
import { dashJsLive, dashJsPlayback, dashJsThumbnails, hlsJsPlayback } from './page-scripts.js';
import { findChromium } from './programs.js';

const { resolve } = createRequire(import.meta.url);

const FAST_FORWARD = 8;
const CHROMIUM_FLAGS = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-gpu',
  '--disable-quic',
  '--disable-sync',
  '--no-first-run',
  '--no-proxy-server',
  `--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE ${LOOPBACK}`,
];

/** Keeps headless Chromium open for the current test file, and gives the players that run in it. */
export function useBrowser() {
  // The page has an origin of its own, so that the edge's CORS headers matter as they do in production.
  const pageServer = createServer((_request, response) => {
    response.setHeader('Content-Type', 'text/html').end('<!doctype html><video muted autoplay></video>');
  });
  let browser;
  let page;

  beforeAll(async () => {
    await once(pageServer.listen(0, LOOPBACK), 'listening');
    browser = await chromium.launch({ executablePath: findChromium(), args: CHROMIUM_FLAGS });
    page = await browser.newPage();
  });

  afterAll(async () => {
    await browser?.close();
    pageServer.close();
  });

  // Loading the page afresh ends the last player, in a fraction of the time that a new tab takes.
  async function play(library, playback, options) {
    await page.goto(`http://${LOOPBACK}:${pageServer.address().port}/`);
    await page.addScriptTag({ path: resolve(library) });
    return page.evaluate(playback, options);
  }

  return {
    playWithHlsJs: (link, { rendition = 0, rate = FAST_FORWARD } = {}) =>
      play('hls.js', hlsJsPlayback, { link, rendition, rate }),
    playWithDashJs: (link) => play('dashjs', dashJsPlayback, { link, rate: FAST_FORWARD }),
    /** Gives a function that tells how many seconds have played since. */
    async followWithDashJs(link) {
      const start = await play('dashjs', dashJsLive, { link });
      return async () => (await page.evaluate(() => document.querySelector('video').currentTime)) - start;
    },
    thumbnailsWithDashJs: (link, times) => play('dashjs', dashJsThumbnails, { link, times }),
  };
}
