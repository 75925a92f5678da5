import { describe, expect, it } from 'vitest';
import { useBrowser } from './support/browser.js';
import { startEdge } from './support/edge.js';
import { listFiles } from './support/folders.js';
import { linksealFor } from './support/linkseal.js';
import { DASH_TITLES, entryPath, packageTitles, TITLE_SECONDS } from './support/titles.js';

const { playWithDashJs } = useBrowser();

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
});
