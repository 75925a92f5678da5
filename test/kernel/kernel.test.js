import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ByteSet } from '../../src/kernel/byte-set.js';
import { batchQueue, messages, singleQueue } from '../../src/kernel/md5-queue.js';
import { bytes, input, kernel, output, textAt } from '../../src/kernel/memory.js';
import { createPortableKernel } from '../../src/kernel/portable.js';
import { checkAgainstNodeCrypto, loadSimdKernel } from '../../src/kernel/simd.js';
import { workspace } from '../support/cli.js';
import { SEEDED } from '../support/library.js';
import { FIXED, md5, playlist, signedPlaylist } from '../support/oracle.js';

const LANES = 32;
const noise = Buffer.from(Array.from({ length: 8192 }, (_, index) => (index * index * 31 + index) >> 3));

function digests(queue, contents) {
  for (const [index, content] of contents.entries()) {
    const start = messages.end;
    messages.putBytes(content);
    queue.add(start, output.start + index * 32);
  }
  queue.flush();
  return textAt(output.start, output.start + contents.length * 32);
}

describe('MD5', () => {
  test('this runtime gets the SIMD kernel', () => {
    expect(loadSimdKernel()).toBeDefined();
    expect(String(kernel.md5)).toContain('[native code]');
  });

  test('gives the digests of RFC 1321', () => {
    expect(
      digests(
        batchQueue,
        ['', 'abc', 'message digest'].map((text) => Buffer.from(text)),
      ),
    ).toBe('d41d8cd98f00b204e9800998ecf8427e900150983cd24fb0d6963f7d28e17f72f96b697d7cb7938d525a2f31aaf161d0');
  });

  test('equals node:crypto at every length to 4,096 in every lane', () => {
    for (let length = 0; length <= 4096; length++) {
      const contents = Array.from({ length: LANES }, (_, lane) => noise.subarray(lane * 100, lane * 100 + length));
      expect(digests(batchQueue, contents), `length ${length}`).toBe(contents.map(md5).join(''));
    }
  });

  test.for([
    ['batch', batchQueue],
    ['single', singleQueue],
  ])('the %s queue takes any mix of lengths', ([, queue]) => {
    const lengths = fc.array(fc.nat(300), { maxLength: 600, size: 'max' });
    const property = fc.property(lengths, (all) => {
      const contents = all.map((length, index) => noise.subarray(index, index + length));
      expect(digests(queue, contents)).toBe(contents.map(md5).join(''));
    });
    fc.assert(property, { ...SEEDED, numRuns: 40 });
  });

  test('a kernel that is wrong in one lane is refused when it loads', () => {
    const sound = createPortableKernel();
    const md5WithFault = (jobs, count) => {
      sound.md5(jobs, count);
      new Uint8Array(sound.buffer)[new Int32Array(sound.buffer, jobs)[17 * 3 + 2]] ^= 1;
    };
    expect(() => checkAgainstNodeCrypto({ ...sound, md5: md5WithFault })).toThrow('disagrees with node:crypto');
  });

  test('a runtime without WebAssembly signs the same', () => {
    const { stdout } = workspace({ 'a.m3u8': playlist(['a.ts', 'b.ts']) }).run(['sign', 'a.m3u8', ...FIXED], {
      nodeFlags: ['--jitless'],
    });
    expect(stdout).toBe(signedPlaylist(['a.ts', 'b.ts']));
  });
});

describe.for([
  ['SIMD', kernel],
  ['portable', createPortableKernel(kernel.buffer)],
])('the %s byte operations', ([, { find, copy, equal }]) => {
  const content = fc.uint8Array({ maxLength: 100, size: 'max' });
  const place = (array) => {
    input.clear();
    input.putBytes(array);
  };

  test.for([/[\r\n]/, /[^\w/]/, /[\x7f-\xff]/].map((pattern) => [pattern, new ByteSet(pattern)]))(
    'find %s',
    ([pattern, set]) => {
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
      expect(bytes.subarray(output.start, end)).toEqual(Buffer.from(array));
      bytes[output.start + changed] ^= 0x80;
      expect(equal(input.start, output.start, array.length)).toBe(changed < array.length ? 0 : 1);
    });
    fc.assert(property, SEEDED);
  });
});
