import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { ItemRuns } from '../../src/formats/xml/item-runs.js';
import { XmlTokenizer } from '../../src/formats/xml/tokenizer.js';
import { inChunks } from '../../src/throughput/sample.js';
import { SEEDED, signerWith, signKeepingGoing } from '../support/library.js';
import { authKey } from '../support/oracle.js';

const RUNS = { ...SEEDED, numRuns: Number(process.env.PROPERTY_RUNS ?? 150) };
const CDN = 'https://cdn.example.com';

/** `@` stands for a link, and `~` for any other value. */
const XSPF = {
  format: 'xspf',
  wrap: (first, second) =>
    `<playlist xmlns="n"><trackList>${first}</trackList><trackList xml:base="b/">${second}</trackList></playlist>`,
  items: [
    '<track><location>@</location><title>~</title></track>',
    '<track>\r\n\t<location>@</location>\r\n\t<image>@</image>\r\n\t<info>~</info>\r\n</track>',
    '<track><location>\r @\n</location><title><![CDATA[~]]></title></track>',
    '<track><location><![CDATA[@]]></location><title/></track>',
    `<track a='~'><extension application="~"><v:id>~</v:id><location>~</location></extension></track>`,
    '<track><image> <![CDATA[\n@ ]]></image><title> <![CDATA[~]]>\n</title></track>',
    '<track xml:base="~"><location>@</location></track>',
    '<track><location xmlns="~">@</location></track>',
    '<track><title>~<b/>~</title><!--~--><location>@</location></track>',
    '<track><title>~</title><location/></track>',
    '<other>~</other>',
  ],
};
const DASH = {
  format: 'dash',
  wrap: (first, second) => {
    const representation = (base, items) =>
      `<Representation><BaseURL>${base}</BaseURL><SegmentList>${items}</SegmentList></Representation>`;
    const timed = second.replace(/(\s*<S [^<]*\/>)+/g, '<SegmentTimeline>$&</SegmentTimeline>');
    const font = '<EssentialProperty dvb:url="https://other.example.com/f.woff"/>';
    const set = font + representation('a.mp4', first) + representation('b/', timed);
    return `<MPD><Period><AdaptationSet>${set}</AdaptationSet></Period></MPD>`;
  },
  items: [
    '<SegmentURL media="@"/>',
    '<SegmentURL media="@" mediaRange="~" index="@" />',
    `<SegmentURL\r\n media='@'></SegmentURL>`,
    '<SegmentURL mediaRange="~"/>',
    '<SegmentURL media=" @ " xlink:href="@"/>',
    '<SegmentURL media="@">~</SegmentURL>',
    '<SegmentURL media="@"><UrlQueryInfo useMPDUrlQuery="~"/></SegmentURL>',
    '<SegmentURL xmlns="~" media="@"/>',
    '<S d="~" t="~"/>',
  ],
};

const oddValue = fc.constantFrom(
  ...[
    '',
    ' ',
    ' a.ts',
    'a.ts ',
    'a\tb.ts',
    'a\r\nb\rc\n',
    '\na.ts',
    'true',
    'n',
    'a: b',
    ']',
    '>',
    '课.ts',
    '\ufffd.ts',
  ],
  ...['a?b=1&amp;c=2', 'a&#38;b', 'a&b', 'a&amp', 'a #1.ts', 'a?.ts', 'a%20b.ts', 'a.ts#t', "it's.ts", 'a\\b.ts'],
  ...[`${CDN}/a.ts`, `see ${CDN}/a.ts`, 'https:\\/\\/cdn.example.com/a', 'https://other.example.com/a.ts'],
);
const value = fc.oneof(
  { weight: 200, arbitrary: fc.nat(99).map((number) => `${number}.ts`) },
  { weight: 50, arbitrary: oddValue },
  { weight: 1, arbitrary: fc.constantFrom('a"b', 'a<b') },
);

/** Items that mostly have one of two shapes, as a program writes them. */
function listOf(shapes) {
  const shape = fc.constantFrom(...shapes);
  const item = fc.tuple(fc.nat(9), shape, fc.array(value, { minLength: 4, maxLength: 4 }));
  const margin = fc.constantFrom('', '\n  ', '\r\n', '\r');
  return fc.tuple(shape, shape, margin, fc.array(item, { maxLength: 50, size: 'max' })).map(([a, b, margin, items]) => {
    const write = ([choice, rare, values]) => {
      let next = 0;
      return margin + (choice < 6 ? a : choice < 9 ? b : rare).replace(/[@~]/g, () => values[next++]);
    };
    return items.map(write).join('');
  });
}

function attempt(action) {
  try {
    return action();
  } catch ({ code, message, line }) {
    return { code, message, line };
  }
}

describe.for([XSPF, DASH])('$format', ({ format, wrap, items }) => {
  test('the kernel reads runs of items exactly as the scanner does', () => {
    const options = fc.record({ literalPaths: fc.boolean(), host: fc.constantFrom(undefined, 'cdn.example.com') });
    const property = fc.property(listOf(items), listOf(items), options, (first, second, given) => {
      const text = wrap(first, second);
      const outcomes = () => [
        attempt(() => signKeepingGoing(text, { format, ...given })),
        attempt(() => signerWith(given).verifyText(text, { format, keepGoing: true })),
      ];
      const withRuns = outcomes();
      const withoutRuns = vi.spyOn(ItemRuns.prototype, 'readRuns').mockReturnValue();
      const expected = outcomes();
      withoutRuns.mockRestore();
      expect(withRuns).toEqual(expected);
    });
    fc.assert(property, RUNS);
  });

  test('few items of a long list reach the tokenizer', () => {
    const count = 5000;
    const list = (link) =>
      Array.from({ length: count }, (_, index) =>
        items[index % 2].replaceAll('~', index).replaceAll('@', link(`/${index}.ts`)),
      ).join('\r\n');
    const tokens = vi.spyOn(XmlTokenizer.prototype, 'next');
    const output = signerWith({ host: 'cdn.example.com' }).signText(
      wrap(
        list((path) => `${path}?a&amp;b`),
        '',
      ),
      { format },
    );
    expect(tokens.mock.calls.length).toBeLessThan(count / 2);
    tokens.mockRestore();
    expect(output).toBe(
      wrap(
        list((path) => `${path}?a&amp;b&amp;${authKey(path)}`),
        '',
      ),
    );
  });
});

test('a segment without a URL is noticed in each list, also where its shape is known from the list before', () => {
  const list = (link) =>
    `<SegmentURL media="${link('/a.ts')}"/>`.repeat(20) + '<SegmentURL mediaRange="0-9"/>'.repeat(20);
  const representation = (file, link) =>
    `<Representation><BaseURL>${link(file)}</BaseURL><SegmentList>${list(link)}</SegmentList></Representation>`;
  const manifest = (link) =>
    `<MPD><Period><AdaptationSet>${representation('/1.mp4', link)}${representation('/2.mp4', link)}</AdaptationSet></Period></MPD>`;
  expect(signerWith().signText(manifest(String))).toBe(manifest((path) => `${path}?${authKey(path)}`));
});

test('long manifests that are signed side by side keep their own bytes', async () => {
  const manifest = (name, link) => {
    const items = Array.from({ length: 9000 }, (_, index) => `<SegmentURL media="${link(`/${name}${index}.ts`)}"/>\n`);
    return `\ufeff${DASH.wrap(items.join(''), items[0])}`;
  };
  const sign = async ([name, encoding]) => {
    const source = Readable.from(inChunks(Buffer.from(manifest(name, String), encoding)));
    const output = await buffer(source.pipe(signerWith({ host: 'cdn.example.com' }).signStream()));
    return output.toString(encoding) === manifest(name, (path) => `${path}?${authKey(path)}`);
  };
  const encodings = { a: 'utf8', bb: 'utf8', c: 'utf16le' };
  expect(await Promise.all(Object.entries(encodings).map(sign))).toEqual([true, true, true]);
});
