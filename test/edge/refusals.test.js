import { describe, expect, it } from 'vitest';
import { useBrowser } from './support/browser.js';
import { startEdge } from './support/edge.js';
import { playWithFfmpeg } from './support/ffmpeg-player.js';
import { editLinks, withWrongDigest } from './support/links.js';
import { linksealFor, minutesAgo } from './support/linkseal.js';
import { entryPath, LADDER, packageTitles } from './support/titles.js';

const { playWithHlsJs } = useBrowser();

const FAULTS = [
  { fault: 'unsigned', prepare() {} },
  {
    fault: 'tampered',
    async prepare(linkseal, library) {
      await linkseal.sign(library, '--in-place');
      editLinks(library, withWrongDigest);
    },
  },
  {
    fault: 'expired',
    prepare: (linkseal, library) => linkseal.sign(library, '--in-place', '--ttl', '10m', ...minutesAgo(15)),
  },
];

describe.each(['alibaba-a', 'alibaba-c'])('under %s, a good entry link', (scheme) => {
  it.each(FAULTS)('gets neither player into a title that is $fault', async ({ prepare }) => {
    const library = await packageTitles(LADDER);
    const edge = await startEdge({ scheme, folders: [library] });
    const linkseal = linksealFor(edge);
    await prepare(linkseal, library);
    const link = await linkseal.url(entryPath(LADDER));

    await expect(playWithFfmpeg(link)).rejects.toThrow();
    await expect(playWithHlsJs(link)).rejects.toThrow(/hls\.js gave up.*403/);

    expect(edge.servedFiles()).toEqual([entryPath(LADDER)]);
    expect(new Set(edge.failures().map(({ status }) => status))).toEqual(new Set([403]));
  });
});
