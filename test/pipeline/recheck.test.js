import { afterEach, describe, expect, test, vi } from 'vitest';
import { bytes, output } from '../../src/kernel/memory.js';
import { Lifetimes } from '../../src/links/lifetime.js';
import { Splicer } from '../../src/pipeline/splice.js';
import { Md5Scheme } from '../../src/schemes/md5-scheme.js';
import { workspace } from '../support/cli.js';
import { errorOf, signerWith } from '../support/library.js';
import { authKey, playlist } from '../support/oracle.js';

afterEach(() => vi.restoreAllMocks());

/** Runs `fault` in place of a method, with the real one as its first argument. */
function inject(prototype, method, fault) {
  const real = prototype[method];
  vi.spyOn(prototype, method).mockImplementation(function (...args) {
    return fault(() => real.apply(this, args), ...args);
  });
}

const isThird = (link) => link.span.line === 7;
const afterSigning = (change) => () =>
  inject(Md5Scheme.prototype, 'sign', (real, links) => {
    real();
    for (const link of links.filter(isThird)) change(link);
  });
const inSplicing = (change) => () =>
  inject(Splicer.prototype, 'replace', (real, link) => (isThird(link) ? change(real, link) : real()));

const FAULTS = {
  'one wrong digit in a hash': afterSigning(({ newEnd }) =>
    bytes.fill(bytes[newEnd - 1] === 0x30 ? '1' : '0', newEnd - 1, newEnd),
  ),
  'one wrong letter in a path': afterSigning(({ newStart }) => bytes.fill('x', newStart, newStart + 1)),
  'an expiry other than the one that was written': afterSigning((link) => link.expiry++),
  'an expiry in the past': () => inject(Lifetimes.prototype, 'expiryOf', () => 1000),
  'a link that is not spliced in': inSplicing(() => {}),
  'a link that is cut short': inSplicing((real, link) => real(link.newEnd--)),
  'a link that is lost': inSplicing((real, link) => real(Object.assign(link, { newStart: link.newEnd }))),
  'a byte too many between links': inSplicing((real) => real(output.putByte(0x0a))),
};

describe.for(Object.entries(FAULTS))('with %s', ([, injectFault]) => {
  const text = playlist(['a.ts', 'b.ts', 'c.ts', 'd.ts']);

  test('the run stops and publishes nothing', async () => {
    const place = workspace({ 'in.m3u8': text, 'out.m3u8': 'old' });
    injectFault();
    const summary = await signerWith().signFiles(place.path('in.m3u8'), {
      out: place.path('out.m3u8'),
      keepGoing: true,
    });
    expect(summary).toMatchObject({ signed: 0, failed: 1, problems: [{ code: 'self-check' }] });
    expect(place.tree()).toEqual({ 'in.m3u8': text, 'out.m3u8': 'old' });
  });

  test('signText throws, and only re-verification makes it', () => {
    injectFault();
    expect(errorOf(() => signerWith().signText(text)).code).toBe('self-check');
    expect(signerWith({ verify: false }).signText(text)).toContain('auth_key');
  });
});

describe('far into a document, where stencils do the work', () => {
  const text = playlist(Array.from({ length: 3000 }, (_, index) => `${index}.ts`));
  /** Changes one byte of link 2000 as it is spliced in. */
  const corrupt = (offset) =>
    inject(Splicer.prototype, 'end', (real) => {
      const block = real();
      const link = block.indexOf('\n2000.ts?');
      if (link >= 0) block[link + offset] = block[link + offset] === 0x31 ? 0x32 : 0x31;
      return block;
    });

  test('a change to any byte of a link is caught', () => {
    for (let offset = 1; offset <= `2000.ts?${authKey('/v/2000.ts')}`.length; offset++) {
      corrupt(offset);
      expect(errorOf(() => signerWith().signText(text))).toMatchObject({ code: 'self-check', line: 4003 });
      vi.restoreAllMocks();
    }
  });

  test('a stream lets no bad link out', async () => {
    corrupt(50);
    const stream = signerWith().signStream({ format: 'hls' });
    const passed = [];
    stream.on('data', (chunk) => passed.push(chunk));
    const failure = new Promise((resolve) => stream.on('error', resolve));
    for (const line of text.split(/(?=#EXTINF)/)) stream.write(line);
    expect((await failure).code).toBe('self-check');
    expect(passed.join('')).not.toContain('2000.ts');
  });
});

test('a single URL is re-verified too', () => {
  inject(Md5Scheme.prototype, 'sign', (real, [link]) => bytes.fill('x', real() ?? link.newStart, link.newStart + 1));
  expect(errorOf(() => signerWith().signUrl('a.ts')).code).toBe('self-check');
});
