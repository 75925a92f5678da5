// The kernel tells the entries that need no second look. A second look must find nothing in them.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EntryReader } from '../../src/formats/entry-reader.js';
import { input } from '../../src/kernel/memory.js';
import { Hosts } from '../../src/links/hosts.js';
import { Charset } from '../../src/text/charset.js';
import { SEEDED } from '../support/library.js';

const MD5 = 'a0'.repeat(16);
const starts = ['', '', '/', 'https://a.com/', 'rtmp://a.com/', 'udp://', 'ttp://', `/${MD5}/6B49/`, `/1/${MD5}/`];
const words = ['videos', 'ab', 'n', 'a', 'no', 'null', 'www', 'com', '7', '0', '课', '无', '.mp4', '.com', 'https://'];
const tokens = [`?auth_key=1-0-0-${MD5}`, `&sign=${MD5}`, `?md5=${'a'.repeat(22)}`, `?=${MD5}`, `?a=b${MD5}`, '#t=1'];
const entry = fc
  .tuple(
    fc.constantFrom(...starts),
    fc.array(fc.constantFrom(...words, ...tokens, ...'//// .#?%=&,;:|$-'), { maxLength: 6 }),
  )
  .map(([start, rest]) => (start + rest.join('')).trim())
  .filter((text) => text !== '');

test('an ordinary entry is one link from end to end, and draws no remark', () => {
  let ordinary = 0;
  const property = fc.property(entry, fc.boolean(), fc.boolean(), (text, literalPaths, isIptv) => {
    const context = { purpose: 'sign', literalPaths, charset: new Charset(), hosts: new Hosts([['a.com']]) };
    const reader = new EntryReader(context, isIptv);
    input.clear();
    input.putText(text, 'utf8');
    if (!reader.isOrdinary(input.start, input.end)) return;
    ordinary++;
    const remarks = [];
    const sink = { warn: (code) => remarks.push(code), reject: ({ code }) => remarks.push(code) };
    const end = reader.examine(input.start, input.end, 1, sink);
    expect({ end, remarks, embedding: reader.embedding }).toEqual({ end: input.end, remarks: [] });
  });
  fc.assert(property, { ...SEEDED, numRuns: Number(process.env.PROPERTY_RUNS ?? 10_000) });
  expect(ordinary).toBeGreaterThan(1000);
});
