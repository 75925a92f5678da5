import { describe, expect, it } from 'vitest';
import { SCHEMES, startEdge } from './support/edge.js';
import { PRIMARY_KEY, UNKNOWN_KEY } from './support/keys.js';
import { linksealFor } from './support/linkseal.js';
import { LADDER, packageTitles } from './support/titles.js';

const SAMPLE_SIZE = 5;

describe.each(SCHEMES)('verify --online under %s', (scheme) => {
  async function publishBehindEdgeWith(key) {
    const library = await packageTitles(LADDER);
    const edge = await startEdge({ scheme, folders: [library], key });
    const linkseal = linksealFor(edge);
    await linkseal.sign(library, '--in-place');
    return { edge, verify: (...flags) => linkseal.verify(library, ...flags) };
  }

  it('passes when the edge has the same key', async () => {
    const { edge, verify } = await publishBehindEdgeWith(PRIMARY_KEY);

    expect(await verify('--online', String(SAMPLE_SIZE))).toMatchObject({ status: 0, problems: [] });

    expect(edge.served().map(({ status }) => status)).toEqual(Array(SAMPLE_SIZE).fill(206));
    // The one link that is sent bare, to learn whether the edge checks at all.
    expect(edge.failures()).toMatchObject([{ refusal: expect.stringContaining('no url arg') }]);
  });

  it('fails when the edge has another key, which no offline check can see', async () => {
    const { edge, verify } = await publishBehindEdgeWith(UNKNOWN_KEY);

    expect(await verify()).toMatchObject({ status: 0 });
    const { status, problems } = await verify('--online', String(SAMPLE_SIZE));

    expect(status).toBe(1);
    expect(problems).toMatchObject(Array(SAMPLE_SIZE).fill({ message: expect.stringContaining('403') }));
    expect(edge.served()).toEqual([]);
  });
});
