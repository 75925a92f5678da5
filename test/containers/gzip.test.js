import { randomBytes } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { gunzip } from '../../src/containers/gzip/reader.js';
import { GzipSink } from '../../src/containers/gzip/writer.js';

const SEEDED = { seed: 1952, numRuns: 150 };
const LARGE = Buffer.from(randomBytes(600_000).toString('hex'));
const sizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });

/** Like a file on disk, it gives every chunk in the same buffer. */
function* cut(bytes, lengths) {
  const reused = Buffer.alloc(Math.max(...lengths));
  for (let at = 0, turn = 0; at < bytes.length; turn++) {
    const count = bytes.copy(reused, 0, at, at + lengths[turn % lengths.length]);
    at += count;
    yield reused.subarray(0, count);
  }
}

const unpack = (bytes, lengths = [bytes.length]) => buffer(gunzip(cut(bytes, lengths)));

async function pack(bytes, lengths) {
  const pieces = [];
  const sink = new GzipSink({ write: (piece) => void pieces.push(Buffer.from(piece)), commit() {} });
  for (const chunk of cut(bytes, lengths)) await sink.write(chunk);
  await sink.write(Buffer.from(new ArrayBuffer(0)));
  await sink.commit();
  return Buffer.concat(pieces);
}

test('members are joined and final zeros ignored, wherever chunks are cut', () =>
  fc.assert(
    fc.asyncProperty(fc.array(fc.string(), { minLength: 1 }), fc.nat(50), sizes, async (texts, zeros, lengths) => {
      const file = Buffer.concat([...texts.map((text) => gzipSync(text)), Buffer.alloc(zeros)]);
      expect(String(await unpack(file, lengths))).toBe(texts.join(''));
    }),
    SEEDED,
  ));

test('nothing after a member is dropped in silence, wherever chunks are cut', () => {
  const tail = fc.constantFrom(Buffer.from('\n'), Buffer.from('more text'), Buffer.from([0x1f]));
  const afterZeros = fc.tuple(fc.integer({ min: 1, max: 50 }), fc.oneof(tail, fc.constant(gzipSync('b'))));
  const tails = fc.oneof(
    tail,
    afterZeros.map(([zeros, rest]) => Buffer.concat([Buffer.alloc(zeros), rest])),
  );
  return fc.assert(
    fc.asyncProperty(tails, sizes, async (rest, lengths) => {
      await expect(unpack(Buffer.concat([gzipSync('a'), rest]), lengths)).rejects.toMatchObject({ code: 'archive' });
    }),
    SEEDED,
  );
});

test('a file that is cut inside a member is refused', async () => {
  const member = gzipSync('url\nhttps://cdn.example.com/a.mp4\n');
  const file = Buffer.concat([member, member]);
  for (let length = 0; length < file.length; length++) {
    if (length !== member.length) await expect(unpack(file.subarray(0, length), [7])).rejects.toThrow('cut short');
  }
});

test.for([8, 4])('a wrong byte %i from the end is refused', async (fromEnd) => {
  const file = gzipSync(LARGE);
  file[file.length - fromEnd] ^= 1;
  await expect(unpack(file, [65_536])).rejects.toThrow('damaged');
});

test('a name, a comment and an extra field in the header are skipped', async () => {
  const plain = gzipSync('text');
  const header = Buffer.from('\x1f\x8b\x08\x1c\0\0\0\0\0\x03\x04\0BC\0\0a.csv\0a comment\0', 'latin1');
  expect(String(await unpack(Buffer.concat([header, plain.subarray(10)]), [3]))).toBe('text');
});

test.for([0, 1, 256 * 1024, LARGE.length])('%i bytes are written the same however they are cut', async (size) => {
  const bytes = LARGE.subarray(0, size);
  const file = await pack(bytes, [LARGE.length]);
  expect(gunzipSync(file).equals(bytes)).toBe(true);
  expect((await pack(bytes, [7001, 1, 300_000])).equals(file)).toBe(true);
  expect((await unpack(file, [100_000])).equals(bytes)).toBe(true);
});
