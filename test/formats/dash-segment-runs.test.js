// The kernel writes a template's ordinary segments. With that switched off, the expander must write the same.
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { SegmentRuns } from '../../src/formats/dash/segment-runs.js';
import { mpd, period, representation } from '../support/dash-manifests.js';
import { SEEDED } from '../support/library.js';
import { mostly, scanned } from '../support/runs.js';

const identifier = mostly(['$Number$', '$Time$', '$Number%05d$', '$Time%020u$', '$RepresentationID$'], '$Time%x$');
const literal = mostly(['', 'a-', '/', '.m4s', '?a=1&amp;b=', ' '], '中', '&quot;', '#', 'x'.repeat(600));
const media = fc.array(fc.tuple(literal, identifier, literal), { minLength: 1, maxLength: 2 });
const start = mostly([0, 9, 99_990, 2 ** 32 - 3, 10 ** 15 - 2, 2 ** 53 - 2000], 2 ** 53 - 2, '18446744073709551610');
const entry = fc.tuple(fc.constantFrom(1, 7, 90_000), mostly([0, 1, 3], 511, 1030));

test('SegmentURLs are the same whoever writes them', () => {
  const written = vi.spyOn(SegmentRuns.prototype, 'addLinks');
  const entries = fc.array(entry, { minLength: 1, maxLength: 3 });
  const property = fc.property(media, start, start, entries, (parts, number, time, runs) => {
    const timeline = runs.map(([d, r], index) => `<S ${index === 0 ? `t="${time}" ` : ''}d="${d}" r="${r}"/>`).join('');
    const attributes = `media="${parts.flat().join('')}" startNumber="${number}"`;
    const template = `<SegmentTemplate ${attributes}><SegmentTimeline>${timeline}</SegmentTimeline></SegmentTemplate>`;
    const document = mpd(period(template + representation()));
    const withRuns = scanned(document, { format: 'dash' });
    const withoutRuns = vi.spyOn(SegmentRuns, 'canWrite').mockReturnValue(false);
    expect(withRuns).toEqual(scanned(document, { format: 'dash' }));
    withoutRuns.mockRestore();
  });
  fc.assert(property, { ...SEEDED, numRuns: Number(process.env.PROPERTY_RUNS ?? 150) });
  expect(written.mock.calls.length).toBeGreaterThan(50);
});
