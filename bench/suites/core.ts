import { createHash, hash } from 'node:crypto';
import { createMD5 } from 'hash-wasm';
import { HashedTexts } from '../../src/kernel/hash-texts.js';
import { type Contender, race, requireEqual } from '../measure.js';
import { type Result, rate } from '../rows.js';

interface Hasher extends Contender {
  digests(): string;
}

const COUNT = 4096;
const SIZES = [
  { label: '77 bytes', lengthOf: () => 77, atLeast: 6, showsRivals: true },
  { label: '40 bytes', lengthOf: () => 40 },
  { label: '200 bytes', lengthOf: () => 200 },
  { label: '40–200 bytes', lengthOf: (index: number) => 40 + ((index * 7919) % 161), atLeast: 4 },
];

function kernelHasher(texts: readonly string[]): Hasher {
  const hashed = new HashedTexts(texts.map((text) => Buffer.from(text)));
  return { run: () => hashed.hash(), digests: () => hashed.digests() };
}

function rival(texts: readonly string[], digestOf: (text: string) => string): Hasher {
  const digests: string[] = [];
  return {
    run(): void {
      for (let index = 0; index < COUNT; index++) digests[index] = digestOf(texts[index]!);
    },
    digests: () => digests.join(''),
  };
}

export async function* core(): AsyncGenerator<Result> {
  const hashWasm = await createMD5();
  for (const { label, lengthOf, atLeast, showsRivals } of SIZES) {
    // Through a buffer, so that the rivals get flat strings.
    const texts = Array.from({ length: COUNT }, (_, index) =>
      Buffer.alloc(lengthOf(index), `/seg-${index}.ts`).toString(),
    );
    const contenders: Record<string, Hasher> = {
      core: kernelHasher(texts),
      'crypto.hash': rival(texts, (text) => hash('md5', text)),
      ...(showsRivals && {
        createHash: rival(texts, (text) => createHash('md5').update(text).digest('hex')),
        'hash-wasm': rival(texts, (text) => hashWasm.init().update(text).digest('hex')),
      }),
    };
    const times = await race(contenders, 5, 150);
    requireEqual(
      'MD5',
      Object.values(contenders).map(({ digests }) => digests()),
    );

    const figureOf = (name: string): string =>
      `${rate(COUNT, times[name]!)} hashes/s, ${(texts.join('').length / times[name]! / 1000).toFixed(0)} MB/s`;
    for (const name of Object.keys(contenders).filter((contender) => contender !== 'crypto.hash')) {
      yield {
        name: `${name}, ${label}`,
        figure: figureOf(name),
        against: `crypto.hash: ${figureOf('crypto.hash')}`,
        value: times['crypto.hash']! / times[name]!,
        unit: '×',
        atLeast: name === 'core' ? atLeast : undefined,
      };
    }
  }
}
