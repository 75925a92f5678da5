// Each test breaks one stage of the signing side, and the check must notice.
import { afterEach, describe, expect, test, vi } from 'vitest';
import { bytes, output } from '../../src/kernel/memory.js';
import { Lifetimes } from '../../src/pipeline/expire.js';
import { batch, expiries, table } from '../../src/pipeline/link-table.js';
import { Resolver } from '../../src/pipeline/resolve.js';
import { Splicer } from '../../src/pipeline/splice.js';
import { CompiledForm } from '../../src/pipeline/token-form.js';
import { TokenStages } from '../../src/pipeline/tokens.js';
import { TokenFormat } from '../../src/reference/token.js';
import { workspace } from '../support/cli.js';
import { errorOf, signerWith } from '../support/library.js';
import { authKey, playlist } from '../support/oracle.js';

afterEach(() => vi.restoreAllMocks());

/** Runs `fault` in place of a method, with the real one as its first argument. */
function plant(prototype, method, fault) {
  const real = prototype[method];
  vi.spyOn(prototype, method).mockImplementation(function (...args) {
    return fault((...changed) => real.apply(this, changed.length > 0 ? changed : args), ...args);
  });
}

function plantAfter(prototype, method, change) {
  plant(prototype, method, (real) => {
    const result = real();
    change(result);
    return result;
  });
}

const third = () => table.rows[2];
const afterSigning = (change) => () => plantAfter(TokenStages.prototype, 'sign', () => change(third()));
const beforeSigning = (change) => () =>
  plant(TokenStages.prototype, 'sign', (real) => {
    change(third());
    real();
  });
const inOutput = (text, replacement) => () =>
  plantAfter(
    Splicer.prototype,
    'endBlock',
    (block) => block.includes(text) && block.write(replacement, block.indexOf(text)),
  );
const swap = (first, second) => {
  [expiries[first], expiries[second]] = [expiries[second], expiries[first]];
};
const SAMPLE = /reference signer/;
const SECOND_PASS = /mismatch|unsigned|malformed|expired/;
const LINK_CHECKSUM = /do not lead where they did/;
const OTHER_CHECKSUM = /more than its links/;

const FAULTS = {
  // These three are in code that both passes use, so the second pass agrees with the first.
  'a wrong folder': [
    SAMPLE,
    () =>
      plantAfter(Resolver.prototype, 'resolve', () => {
        for (const row of table.rows.slice(batch.first, batch.last)) bytes[row.folderStart + 1] = 0x77;
      }),
  ],
  'a wrong message': [
    SAMPLE,
    () =>
      plant(CompiledForm.prototype, 'compile', (real, template, values) =>
        real(template.replace('-{key}', '{key}'), values),
      ),
  ],
  'two expiries swapped as they are read': [SAMPLE, () => plantAfter(Lifetimes.prototype, 'fill', () => swap(0, 1))],

  'two expiries swapped as tokens are made': [LINK_CHECKSUM, beforeSigning(() => swap(2, 3))],
  'one letter of a name changed, with a token to match': [
    LINK_CHECKSUM,
    beforeSigning((row) => bytes.write('x', row.nameStart)),
  ],
  'one letter of a name changed after hashing': [SECOND_PASS, afterSigning((row) => bytes.write('x', row.newStart))],
  'one letter of a query changed': [LINK_CHECKSUM, inOutput('lang=en', 'lang=de')],
  'one byte changed outside links': [OTHER_CHECKSUM, inOutput('Third', 'Thirt')],
  'two bytes outside links exchanged': [OTHER_CHECKSUM, inOutput('Third', 'Thrid')],
  "one byte changed in another host's link": [OTHER_CHECKSUM, inOutput('ad.mp4', 'ab.mp4')],
  'a byte too many at the end': [
    OTHER_CHECKSUM,
    () => plantAfter(Splicer.prototype, 'addBatch', () => output.putByte(0x20)),
  ],
  'one wrong digit in a hash': [
    SECOND_PASS,
    afterSigning(({ newEnd }) => bytes.write(bytes[newEnd - 1] === 0x30 ? '1' : '0', newEnd - 1)),
  ],
  'a link that is not spliced in': [SECOND_PASS, afterSigning((row) => Object.assign(row, { newEnd: 0 }))],
  'a link that is cut short': [SECOND_PASS, afterSigning((row) => row.newEnd--)],
  'a link that is lost': [LINK_CHECKSUM, afterSigning((row) => Object.assign(row, { newStart: row.newEnd }))],
};

describe.for(Object.entries(FAULTS))('with %s', ([, [finding, plantFault]]) => {
  const rows = ['First,1h,a.mp4', 'Second,2h,b.mp4', 'Third,3h,c.mp4', 'Fourth,4h,d.mp4?lang=en'];
  const text = `title,ttl,url\n${rows.join('\n')}\nAd,,https://ads.example.net/ad.mp4\n`;

  test('the run ends in self-check and publishes nothing', async () => {
    const place = workspace({ 'in.csv': text, 'out.csv': 'old' });
    plantFault();
    const summary = await signerWith().signFiles(place.path('in.csv'), { out: place.path('out.csv'), keepGoing: true });
    expect(summary).toMatchObject({
      signed: 0,
      problems: [{ code: 'self-check', message: expect.stringMatching(finding) }],
    });
    expect(place.tree()).toEqual({ 'in.csv': text, 'out.csv': 'old' });
  });

  test('signText throws, and only re-verification makes it', () => {
    const sound = signerWith().signText(text);
    plantFault();
    expect(errorOf(() => signerWith().signText(text)).code).toBe('self-check');
    expect(signerWith({ verify: false }).signText(text)).not.toBe(sound);
  });
});

describe('far into a document', () => {
  const text = playlist(
    Array.from({ length: 3000 }, (_, index) => `${index}.ts`),
    { head: '#EXT-X-VERSION:3\n' },
  );
  /** Changes one byte in or before link 2000 as it is spliced in. */
  const corrupt = (offset) =>
    plantAfter(Splicer.prototype, 'endBlock', (block) => {
      const link = block.indexOf('\n2000.ts?');
      if (link >= 0) block[link + offset] = block[link + offset] === 0x31 ? 0x32 : 0x31;
    });

  test('a change to any byte of an entry is caught', () => {
    for (let offset = -'#EXTINF:4,'.length; offset <= `2000.ts?${authKey('/v/2000.ts')}`.length; offset++) {
      corrupt(offset);
      expect(errorOf(() => signerWith().signText(text)).code).toBe('self-check');
      vi.restoreAllMocks();
    }
  });

  test('a fault that starts late is met by the sample', () => {
    plantAfter(Lifetimes.prototype, 'fill', () => table.rows[0].line > 1000 && expiries.fill(1_900_000_000));
    const long = playlist(Array.from({ length: 9000 }, (_, index) => `${index}.ts`));
    expect(errorOf(() => signerWith().signText(long)).message).toMatch(SAMPLE);
  });

  test.for([50, -2])('a stream lets no damaged entry out (%i)', async (offset) => {
    corrupt(offset);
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
  plant(TokenFormat.prototype, 'spell', (real) => real().replace('-0-0-', '-0-1-'));
  expect(errorOf(() => signerWith().signUrl('a.ts')).code).toBe('self-check');
});
