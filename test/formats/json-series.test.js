// The kernel makes rows of a series of links by itself. With that switched off, the scanner must find the same.
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { Members } from '../../src/formats/json/members.js';
import { UnreadMembers } from '../../src/formats/json/unread-members.js';
import { SEEDED } from '../support/library.js';
import { mostly, scanned, scannedWithAndWithoutRuns } from '../support/runs.js';

afterEach(() => vi.restoreAllMocks());

const URL = 'https://cdn.example.com/v/a.mp4';
const link = mostly(
  [URL, `${URL}?a=1&b=2`, 'https://cdn.example.com/课.mp4', 'b/c.mp4'],
  ...[
    ` ${URL}`,
    `${URL}\u3000`,
    `${URL} and more`,
    'https://other.example.org/a',
    'N/A',
    'Part #2.mp4',
    'http:/x',
    'a\n.ts',
  ],
);
const member = fc.oneof(
  {
    weight: 3,
    arbitrary: fc.tuple(
      mostly(['url', 'poster'], 'ur', 'urls'),
      fc.oneof({ weight: 5, arbitrary: link }, fc.array(link)),
    ),
  },
  fc.tuple(fc.constant('ttl'), mostly([60, '2h'], 'soon', null)),
  fc.constantFrom(['expires', '2031-01-01T00:00Z'], ['id', 7], ['part', { url: URL, ttl: 5 }], ['part', { url: URL }]),
);
const escaped = (text) =>
  text.replace(/[&\P{ASCII}]/gu, (it) => `\\u${it.charCodeAt(0).toString(16).padStart(4, '0')}`);
const WRITERS = [(text) => text, (text) => text.replaceAll('/', '\\/'), escaped];
const record = fc.tuple(
  fc.array(member, { maxLength: 4 }).map((members) => JSON.stringify(Object.fromEntries(members))),
  fc.option(fc.constantFrom(...WRITERS), { freq: 2 }),
);
const DOCUMENTS = [
  (records) => records.join('\r\n'),
  (records) => `[${records}]`,
  (records) => `{"ttl":90,"items":[${records}]}`,
  (records) => `{"items":[${records.join(',\n')}],"expires":"2032-01-01T00:00Z"}`,
  (records) => `[${records},}`,
];

test('a series of links is read as its links are one by one', () => {
  // A document's first values are sampled, and form no series.
  vi.spyOn(UnreadMembers.prototype, 'isSampling', 'get').mockReturnValue(false);
  let linksInRuns = 0;
  const property = fc.property(
    fc.array(record, { maxLength: 30, size: 'max' }),
    // Enough copies fill the table, and more than one block.
    fc.constantFrom(...Array(30).fill(1), 150),
    fc.constantFrom(...WRITERS),
    fc.constantFrom(...DOCUMENTS),
    mostly([{}], { literalPaths: true }, { column: 'url' }),
    (records, copies, usualWriter, documentOf, options) => {
      const written = records.map(([text, writer]) => (writer ?? usualWriter)(text));
      const [text, given] = [documentOf(Array(copies).fill(written).flat()), { format: 'json', ...options }];
      const { withRuns, withoutRuns, taken } = scannedWithAndWithoutRuns(text, given);
      const noSeries = vi.spyOn(Members.prototype, 'takesSeries', 'get').mockReturnValue(false);
      const withoutSeries = scanned(text, given);
      noSeries.mockRestore();
      expect(withRuns).toEqual(withoutSeries);
      expect(withoutRuns).toEqual(withoutSeries);
      linksInRuns += taken;
    },
  );
  // Shrinking a large document would take many minutes.
  fc.assert(property, { ...SEEDED, endOnFailure: true, numRuns: Number(process.env.PROPERTY_RUNS ?? 100) });
  expect(linksInRuns).toBeGreaterThan(1000);
});
