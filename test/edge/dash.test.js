import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { useBrowser } from './support/browser.js';
import { startEdge } from './support/edge.js';
import { listFiles } from './support/folders.js';
import { linksealFor } from './support/linkseal.js';
import { DASH_TITLES, entryPath, packageTitles, THUMBNAIL_FILES, TITLE_SECONDS } from './support/titles.js';

const { playWithDashJs, thumbnailsWithDashJs } = useBrowser();

const THUMBNAILS = `<AdaptationSet id="9" contentType="image" mimeType="image/jpeg">
  <SegmentTemplate media="../thumbnails/$Number$.jpg" duration="1"/>
  <Representation id="thumbnails" bandwidth="9000" width="64" height="36">
    <EssentialProperty schemeIdUri="http://dashif.org/guidelines/thumbnail_tile" value="1x1"/>
  </Representation>
</AdaptationSet>`;

// C-query puts an & in every link, which XML must escape.
describe.each(['alibaba-a', 'alibaba-b', 'alibaba-c-query'])('DASH signed for %s', (scheme) => {
  it.each(DASH_TITLES)('plays to the end in dash.js, with $name', async (title) => {
    const library = await packageTitles(title);
    const edge = await startEdge({ scheme, folders: [library] });
    const linkseal = linksealFor(edge);
    await linkseal.sign(library, '--in-place');

    const { position } = await playWithDashJs(await linkseal.url(entryPath(title)));

    expect(edge.failures()).toEqual([]);
    expect(edge.servedFiles()).toEqual(listFiles(library));
    expect(position).toBeCloseTo(TITLE_SECONDS, 0);
  });

  it('shows its thumbnails in dash.js', async () => {
    const library = await packageTitles(DASH_TITLES[0], THUMBNAIL_FILES);
    const entry = entryPath(DASH_TITLES[0]);
    const [before, after] = readFileSync(join(library, entry), 'utf8').split('</Period>');
    writeFileSync(join(library, entry), `${before}${THUMBNAILS}</Period>${after}`);
    const edge = await startEdge({ scheme, folders: [library] });
    const linkseal = linksealFor(edge);
    await linkseal.sign(library, '--in-place');

    const widths = await thumbnailsWithDashJs(await linkseal.url(entry), [2.2, 0.5, 1.5]);

    expect(widths).toEqual([64, 64, 64]);
    expect(edge.failures()).toEqual([]);
    const pictures = edge.served().filter(({ file }) => file.endsWith('.jpg'));
    expect(pictures).toMatchObject([3, 1, 2].map((number) => ({ file: `/thumbnails/${number}.jpg`, status: 200 })));
  });
});
