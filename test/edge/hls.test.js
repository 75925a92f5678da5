import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { useBrowser } from './support/browser.js';
import { SCHEMES, startEdge } from './support/edge.js';
import { playWithFfmpeg } from './support/ffmpeg-player.js';
import { listFiles, temporaryFolder } from './support/folders.js';
import { linksealFor } from './support/linkseal.js';
import { entryPath, HLS_TITLES, packageTitles, TITLE_SECONDS } from './support/titles.js';

const { playWithHlsJs } = useBrowser();

describe.each(SCHEMES)('HLS signed for %s', (scheme) => {
  describe.each(HLS_TITLES)('$name', (title) => {
    function expectWholeTitleServed(edge, library) {
      const files = listFiles(join(library, title.folder)).map((file) => `${title.folder}/${file}`);
      expect(edge.failures()).toEqual([]);
      expect(edge.servedFiles()).toEqual(files);
    }

    it('plays to the end in ffmpeg, signed in place', async () => {
      const library = await packageTitles(title);
      const edge = await startEdge({ scheme, folders: [library] });
      const linkseal = linksealFor(edge);
      await linkseal.sign(library, '--in-place');

      const secondsPerRendition = await playWithFfmpeg(await linkseal.url(entryPath(title)));

      expectWholeTitleServed(edge, library);
      expect(secondsPerRendition).toEqual(Array(title.renditions).fill(TITLE_SECONDS));
    });

    it('plays to the end in hls.js, signed into another folder', async () => {
      const library = await packageTitles(title);
      const signed = temporaryFolder();
      const edge = await startEdge({ scheme, folders: [signed, library] });
      const linkseal = linksealFor(edge);
      await linkseal.sign(library, '-o', signed);
      const link = await linkseal.url(entryPath(title));

      for (let rendition = 0; rendition < title.renditions; rendition++) {
        const { position } = await playWithHlsJs(link, { rendition });
        expect(position).toBeCloseTo(TITLE_SECONDS, 0);
      }

      expectWholeTitleServed(edge, library);
    });
  });
});
