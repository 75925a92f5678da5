import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { Pass } from '../../src/pipeline/pass.js';
import { Stencils } from '../../src/pipeline/stencils.js';
import { SEEDED, signerWith, signKeepingGoing } from '../support/library.js';
import { md5, playlist, typeC } from '../support/oracle.js';

afterEach(() => vi.restoreAllMocks());

/** What `action` gives when every link goes through the general rule. */
function withoutStencils(action) {
  const spy = vi.spyOn(Stencils.prototype, 'apply').mockReturnValue(0);
  const scanning = vi.spyOn(Pass.prototype, 'takeSegments').mockReturnValue();
  const result = action();
  spy.mockRestore();
  scanning.mockRestore();
  return result;
}

const ordinary = fc.constantFrom('a', 'seg-0001', '.ts', '/', 'x'.repeat(15), '%E8%AF%BE', '课', 'é', ' ');
const odd = fc.constantFrom(
  ...[
    '.',
    '..',
    '/./',
    '/../',
    '//',
    '%2e',
    '/%2E/',
    '/%20',
    '%',
    '%4',
    ':',
    '\\',
    '|',
    '\ufffd',
    '😀',
    'ก',
    '힣',
    '"',
    '{$x}',
  ],
  ...['?', '?x=1', '&', '&y', '#', '?auth_key=', '&auth_key=1', '?t=1', '&KEY1=', '&KEY2=1', '&end=5', '&sign='],
  ...[`${md5('')}/6B49E010/`, `202701151700/${md5('')}/`, typeC('/a').slice(1), 'y'.repeat(1100)],
);
const name = fc
  .array(fc.oneof({ weight: 7, arbitrary: ordinary }, odd), { maxLength: 6 })
  .map((parts) => parts.join(''));
const lead = fc.constantFrom(
  '',
  '/',
  '../',
  'https://cdn.example.com/',
  '//cdn.example.com/',
  '/x/../y/./',
  'https://ads.example.net/',
);
const links = fc
  .tuple(fc.array(lead, { minLength: 1, maxLength: 3 }), fc.array(name, { minLength: 60, maxLength: 150 }))
  .map(([leads, names]) => names.map((rest, index) => leads[index % leads.length] + rest));
const options = fc.record({
  scheme: fc.constantFrom('alibaba-a', 'alibaba-b', 'alibaba-c', 'alibaba-c-query', 'alibaba-f', 'tencent-d', 'nginx'),
  absolute: fc.boolean(),
  base: fc.constantFrom('https://cdn.example.com/', 'https://cdn.example.com/v/'),
  rule: fc.constantFrom([], [], ['kind:segment=5m'], ['a*=1m']),
  format: fc.constantFrom('hls', 'csv'),
  secondaryKey: fc.constant('otherkey123'),
});
const documentOf = (all, format) =>
  format === 'hls'
    ? playlist(all)
    : `url,ttl\n${all.map((link, index) => `"${link.replaceAll('"', '""')}",${['60', '2h', '', '0'][index % 4]}\n`).join('')}`;

/** Spoils some lines, each in one place, and mixes in those of a second version. */
function spoil(text, other, edits) {
  const [lines, others] = [text.split('\n'), other.split('\n')];
  for (const [line, at, insert] of edits) {
    const index = 5 + (line % (lines.length - 5));
    const cut = at % (lines[index].length + 1);
    if (insert !== '"') lines[index] = lines[index].slice(0, cut) + insert + lines[index].slice(cut + (at % 2));
  }
  return lines.map((line, index) => (index % 7 < 2 ? others[index] : line)).join('\n');
}

test('stencils sign, verify and sign again exactly as the general rule does', () => {
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(), fc.oneof(odd, fc.constantFrom('', '0', 'F'))), {
    maxLength: 30,
    size: 'max',
  });
  const outcomeOf = (action) => {
    try {
      return action();
    } catch ({ code, line }) {
      return { code, line };
    }
  };
  const property = fc.property(links, options, edits, (all, given, changes) => {
    const text = documentOf(all, given.format);
    const signed = signKeepingGoing(text, given);
    expect(signed).toEqual(withoutStencils(() => signKeepingGoing(text, given)));

    const older = signKeepingGoing(text, { ...given, key: 'otherkey123', now: 1_799_999_000 }).output;
    const spoilt = spoil(signed.output, older, changes);
    for (const action of [
      () => signerWith({ ...given, keepGoing: true }).verifyText(spoilt),
      () => signKeepingGoing(spoilt, given),
    ]) {
      expect(outcomeOf(action)).toEqual(withoutStencils(() => outcomeOf(action)));
    }
  });
  fc.assert(property, { ...SEEDED, numRuns: Number(process.env.STENCIL_RUNS ?? 300) });
});

test.for(['alibaba-a', 'alibaba-b', 'alibaba-c', 'alibaba-c-query'])(
  'ordinary links under %s are taken by stencils',
  (scheme) => {
    const apply = vi.spyOn(Stencils.prototype, 'apply');
    const signer = signerWith({ scheme });
    signer.signText(signer.signText(playlist(Array.from({ length: 1000 }, (_, index) => `课 ${index}.ts?n=${index}`))));
    // Four passes, each of which cuts its stencil from its first four links.
    expect(apply.mock.results.reduce((sum, { value }) => sum + value, 0)).toBe(4 * 996);
  },
);

test('the kernel reads runs of segments exactly as the scanner does', () => {
  const info = fc.constantFrom(
    '#EXTINF:4,',
    '#EXTINF:6.00649,a "b"',
    '#EXTINF:.5,',
    '#EXTINF:99999999,',
    '#EXTINF:4',
    '#EXTINF:4 ttl="9",',
  );
  const link = fc.constantFrom(
    'a.ts',
    'b'.repeat(40),
    ' a.ts',
    'a.ts ',
    '课',
    'a\\b',
    '',
    '#',
    '#EXT-X-STREAM-INF:',
    '#EXTINF:1,',
  );
  const end = fc.constantFrom('\n', '\n', '\r\n', '\r', '\n\n');
  const property = fc.property(
    fc.array(fc.tuple(info, end, link, end), { maxLength: 40, size: 'max' }),
    fc.integer({ min: 1, max: 99 }),
    (entries, ttl) => {
      const text = `#EXT-X-VERSION:3\n${entries.flat().join('')}`;
      const sign = () => signKeepingGoing(text, { format: 'hls', ttl, rule: 'kind:playlist=1d' });
      expect(sign()).toEqual(withoutStencils(sign));
    },
  );
  fc.assert(property, SEEDED);
});
