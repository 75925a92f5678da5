// The stages and the reference signer say the same rules twice. Here they meet on every link, not on a sample.
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { Pass } from '../../src/pipeline/pass.js';
import { SCHEME_NAMES } from '../../src/schemes/registry.js';
import { CDNS } from '../support/cdn.js';
import { SEEDED, signerWith, signKeepingGoing } from '../support/library.js';
import { md5, NOW, playlist, typeC } from '../support/oracle.js';

afterEach(() => vi.restoreAllMocks());

const ordinary = fc.constantFrom('a', 'seg-0001', '.ts', '/', 'x'.repeat(15), '%E8%AF%BE', '课', 'é', ' 1');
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
    '%2F..%2f',
    '%',
    '%4',
    ':',
    '\\',
    '|',
    '\ufffd',
    '😀',
    '"',
  ],
  ...['?', '?x=1', '&', '&y', '#', '=', '?auth_key=', '&auth_key=1', '?t=1', '&KEY1=', '&KEY2=1', '&end=5', '&sign='],
  ...['&token=1', '&__token__=', '&Signature=x', '+', "?q='é'", '/bcdn_token=/'],
  ...[
    '&MD5=1',
    '&Expires=5',
    `${md5('')}/6B49E010/`,
    `202701151700/${md5('')}/`,
    typeC('/a').slice(1),
    'y'.repeat(600),
  ],
);
const start = fc.constantFrom('', '/', '../', 'https://cdn.example.com/', '//cdn.example.com/', '/x/../y/./');
const link = fc
  .tuple(start, fc.array(fc.oneof({ weight: 7, arbitrary: ordinary }, odd), { maxLength: 6 }))
  .map(([first, parts]) => `${first}a${parts.join('')}`);
const COMPUTED = [
  ...Object.keys(CDNS).map((name) => ({ scheme: name })),
  ...['akamai', 'cloudfront', 'google-cdn', 'bunny'].map((name) => ({ scheme: name, scope: 'folder' })),
  { scheme: 'akamai', signQuery: true, escapeToken: true },
  { scheme: 'akamai', salt: '{pepper}', ip: '192.0.2.1' },
  { scheme: 'bunny', scope: '/', tokenIn: 'path', key: 'otherkey123' },
  { scheme: 'bunny', key: 'otherkey123' },
  { scheme: 'google-media-cdn', scope: 'folder', tokenIn: 'path' },
];
const scheme = fc.oneof(
  fc.constantFrom(...SCHEME_NAMES.filter((name) => !(name in CDNS))).map((name) => ({ scheme: name })),
  fc.constantFrom(
    { scheme: 'alibaba-a', preview: 30, uid: '7' },
    { scheme: 'huawei-c', hash: 'sha256' },
    { scheme: 'tencent-d', hash: 'sha256' },
  ),
  fc
    .constantFrom(...COMPUTED)
    .map((chosen) => ({ edgeTtl: undefined, secondaryKey: undefined, ...CDNS[chosen.scheme], ...chosen })),
);
const options = fc.record({
  absolute: fc.boolean(),
  base: fc.constantFrom('https://cdn.example.com/', 'https://cdn.example.com/v/'),
  rule: fc.constantFrom([], ['a*=1m'], ['/v/**=61']),
  edgeTtl: fc.constantFrom(0, 1800),
  secondaryKey: fc.constant('otherkey123'),
});
/** How a link was signed before, if at all, and how it was damaged since. */
const history = fc.option(
  fc.record({
    scheme: fc.option(scheme),
    key: fc.constantFrom('otherkey123', 'otherkey123', 'unknownkey1'),
    now: fc.constantFrom(NOW, NOW - 9000),
    damage: fc.option(fc.tuple(fc.nat(), fc.oneof(odd, fc.constantFrom('', '0', 'F'))), { freq: 2 }),
  }),
  { freq: 3 },
);

function outcomeOf(action) {
  try {
    return action();
  } catch (error) {
    if (error.name !== 'LinksealError' || error.code === 'self-check') throw error;
    return undefined;
  }
}

function aged(text, given, past) {
  const signer = past && signerWith({ base: given.base, key: past.key, ...(past.scheme ?? given), now: past.now });
  const signed = (past && outcomeOf(() => signer.signUrl(text))) ?? text;
  if (!past?.damage) return signed;
  const [at, insert] = past.damage;
  const cut = signed.length - (at % Math.min(signed.length, 70));
  return (signed.slice(0, cut) + insert + signed.slice(cut + (at % 2))).toWellFormed().trim();
}

test('the stages sign and judge each link as the reference signer does', () => {
  const links = fc.array(fc.tuple(link, history), { minLength: 20, maxLength: 40 });
  const property = fc.property(scheme, options, links, (chosen, rest, histories) => {
    const given = { ...rest, ...chosen, format: 'hls' };
    const all = histories.map(([text, past]) => aged(text, given, past));
    const signer = signerWith(given);
    const text = playlist(['/v/first.ts', ...all], { head: '#EXT-X-VERSION:3\n' });
    const lineOf = (index) => 2 * index + 6;
    const lines = signKeepingGoing(text, given).output.split('\n');
    const { problems } = signer.verifyText(text, { keepGoing: true });

    for (const [index, one] of all.entries()) {
      expect(lines[lineOf(index) - 1], one).toBe(outcomeOf(() => signer.signUrl(one)) ?? one);
      const { code } = signer.verifyUrl(one);
      const refusal = problems.find(({ line }) => line === lineOf(index))?.code;
      // A link with several faults may be refused for any of them, and another host's is skipped in a document.
      if (['unsafe', 'encoding', 'syntax'].includes(code)) expect(refusal, one).toBeDefined();
      else if (!['foreign-host', 'unsupported'].includes(code)) expect(refusal, one).toBe(code);
    }
  });
  fc.assert(property, { ...SEEDED, numRuns: Number(process.env.PROPERTY_RUNS ?? 300) });
});

test('the kernel reads runs of catalog rows exactly as the scanner does', () => {
  const url = 'https://cdn.example.com/v/a.mp4';
  const links = [
    url,
    url,
    `${url}?q=1`,
    'b/c.mp4',
    '第一课.mp4',
    'Part #2.mp4',
    'url2',
    `${url} ${url}`,
    'N/A',
    'http:/x',
  ];
  const others = ['', '90', '1h', '7天', '2031-01-01T00:00Z', 'how', 'h: a/b', 'あ', 'a"b', '"', 'a\nb'];
  const padding = fc.constantFrom(...Array(12).fill(''), ' ', '\t', '\u00a0', '\u3000', '\ufeff');
  const content = fc.tuple(padding, fc.constantFrom(...links, ...others), padding).map((parts) => parts.join(''));
  const quoted = fc.tuple(padding, content).map(([before, text]) => `${before}"${text.replaceAll('"', '""')}"`);
  const row = fc.tuple(
    fc.array(fc.oneof(content, quoted), { maxLength: 4 }),
    fc.constantFrom('\n', '\n', '\r\n', '\r'),
  );
  const header = fc.constantFrom(['url2', 'ttl', 'title'], ['expires', 'title', 'url'], ['ttl', 'url', 'link'], [url]);
  const options = fc.record(
    { delimiter: fc.constantFrom(',', '\t', '|'), column: fc.constantFrom('1', '2'), literalPaths: fc.boolean() },
    { requiredKeys: ['delimiter'] },
  );
  const property = fc.property(header, fc.array(row, { maxLength: 12, size: 'max' }), options, (first, rows, given) => {
    const text = [[first, '\n'], ...rows].map(([cells, end]) => cells.join(given.delimiter) + end).join('');
    const sign = () => {
      try {
        return signKeepingGoing(text, { format: 'csv', ...given });
      } catch (error) {
        return error.message;
      }
    };
    const signed = sign();
    const withoutRuns = vi.spyOn(Pass.prototype, 'takeRun').mockReturnValue();
    expect(sign()).toEqual(signed);
    withoutRuns.mockRestore();
  });
  fc.assert(property, { ...SEEDED, numRuns: Number(process.env.PROPERTY_RUNS ?? 1000) });
});
