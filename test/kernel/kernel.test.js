import { createHash, createHmac } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { ByteSet } from '../../src/kernel/byte-set.js';
import { checkAgainstNodeCrypto, HashedTexts } from '../../src/kernel/hash-texts.js';
import { Algorithm } from '../../src/kernel/layout.js';
import { loadPortableKernel } from '../../src/kernel/load.js';
import { bytes, input, kernel, output } from '../../src/kernel/memory.js';
import { workspace } from '../support/cli.js';
import { SEEDED } from '../support/library.js';
import { FIXED, md5 } from '../support/oracle.js';

const LANES = 32;
const noise = Buffer.from(Array.from({ length: 8192 }, (_, index) => (index * index * 31 + index) >> 3));

function digests(contents, algorithm, key) {
  const texts = new HashedTexts(contents, algorithm, key);
  texts.hash();
  return texts.digests();
}

describe('MD5', () => {
  test('this runtime gets the SIMD kernel', () => {
    expect(String(kernel.hashTexts)).toContain('[native code]');
  });

  test('gives the digests of RFC 1321', () => {
    expect(digests(['', 'abc', 'message digest'].map((text) => Buffer.from(text)))).toBe(
      'd41d8cd98f00b204e9800998ecf8427e900150983cd24fb0d6963f7d28e17f72f96b697d7cb7938d525a2f31aaf161d0',
    );
  });

  test('equals node:crypto at every length to 4,096 in every lane', () => {
    for (let length = 0; length <= 4096; length++) {
      const contents = Array.from({ length: LANES }, (_, lane) => noise.subarray(lane * 100, lane * 100 + length));
      expect(digests(contents), `length ${length}`).toBe(contents.map(md5).join(''));
    }
  });

  test('takes any mix of lengths', () => {
    const lengths = fc.array(fc.nat(300), { maxLength: 600, size: 'max' });
    const property = fc.property(lengths, (all) => {
      const contents = all.map((length, index) => noise.subarray(index, index + length));
      expect(digests(contents)).toBe(contents.map(md5).join(''));
    });
    fc.assert(property, { ...SEEDED, numRuns: 40 });
  });

  test('a kernel that is wrong in one lane is refused when it loads', () => {
    const real = HashedTexts.prototype.hash;
    const spy = vi.spyOn(HashedTexts.prototype, 'hash').mockImplementation(function () {
      real.call(this);
      bytes[output.start + 17 * 32] ^= 1;
    });
    expect(() => checkAgainstNodeCrypto(Algorithm.md5)).toThrow('disagrees with node:crypto');
    spy.mockRestore();
  });
});

describe('SHA-256', () => {
  test('gives the digests of FIPS 180-4 and RFC 4231', () => {
    expect(digests([Buffer.from('abc')], Algorithm.sha256)).toBe(
      'ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad',
    );
    expect(digests([Buffer.from('Hi There')], Algorithm.hmacSha256, Buffer.alloc(20, 0x0b))).toBe(
      'b0344c61d8db38535ca8afceaf0bf12b881dc200c9833da726e9376c2e32cff7',
    );
  });

  test('equals node:crypto at every length to 4,096, as HMAC does with keys of every length to 200', () => {
    for (let length = 0; length <= 4096; length++) {
      const lanes = length <= 200 ? LANES : 5;
      const contents = Array.from({ length: lanes }, (_, lane) => noise.subarray(lane * 100, lane * 100 + length));
      const key = noise.subarray(50, 50 + (length % 201));
      const expected = (start) => contents.map((content) => start().update(content).digest('hex')).join('');
      expect(digests(contents, Algorithm.sha256), `length ${length}`).toBe(expected(() => createHash('sha256')));
      expect(digests(contents, Algorithm.hmacSha256, key), `length ${length}`).toBe(
        expected(() => createHmac('sha256', key)),
      );
    }
  });
});

test.for(['alibaba-a', 'alibaba-c', 'nginx', 'akamai', 'huawei-b --hash sha256', 'bunny --scope / --token-in path'])(
  'a runtime without WebAssembly does the same under %s',
  (scheme) => {
    const fixtures = fileURLToPath(new URL('../../fixtures', import.meta.url));
    const env = { LINKSEAL_KEY: '00112233445566778899aabbccddeeff' };
    const [portable, simd] = [['--jitless'], []].map((nodeFlags) => {
      const place = workspace();
      const run = (...args) =>
        place
          .run([...args, ...FIXED, '--scheme', ...scheme.split(' '), '--keep-going', '--json'], { nodeFlags, env })
          .json();
      const summaries = [run('sign', fixtures, '-o', 'signed'), run('sign', 'signed', '-o', 'again', '--ttl', '9d')];
      return { summaries, stripped: run('strip', 'again', '-o', 'stripped'), files: place.tree() };
    });
    expect(portable).toEqual(simd);
    expect(portable.summaries[1].verified).toBeGreaterThan(20);
  },
);

const portable = loadPortableKernel({});

describe.for([
  ['SIMD', { kernel, buffer: bytes.buffer }],
  ['portable', portable],
])(
  'the %s byte operations',
  ([
    ,
    {
      kernel: { find, copy, equal },
      buffer,
    },
  ]) => {
    const memory = Buffer.from(buffer);
    const content = fc.uint8Array({ maxLength: 100, size: 'max' });
    const place = (array) => {
      input.clear();
      input.putBytes(array);
      memory.set(array, input.start);
    };

    test.for([/[\r\n]/, /[^\w/]/, /[\x7f-\xff]/].map((pattern) => [pattern, new ByteSet(pattern)]))(
      'find %s',
      ([pattern, set]) => {
        memory.set(bytes.subarray(set.table, set.table + 32), set.table);
        const property = fc.property(content, (array) => {
          place(array);
          const index = Buffer.from(array).toString('latin1').search(pattern);
          expect(find(set.table, input.start, input.end) - input.start).toBe(index < 0 ? array.length : index);
        });
        fc.assert(property, SEEDED);
      },
    );

    test('copy and compare', () => {
      const property = fc.property(content, fc.nat(120), (array, changed) => {
        place(array);
        const end = copy(output.start, input.start, input.end);
        expect(memory.subarray(output.start, end)).toEqual(Buffer.from(array));
        memory[output.start + changed] ^= 0x80;
        expect(equal(input.start, output.start, array.length)).toBe(changed < array.length ? 0 : 1);
      });
      fc.assert(property, SEEDED);
    });
  },
);
