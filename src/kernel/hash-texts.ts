import { createHmac, hash } from 'node:crypto';
import { LinksealError } from '../errors.js';
import { Algorithm, HMAC_KEY_SIZE, MOST_ROWS } from './layout.js';
import { Constant, input, kernel, output, textAt, words } from './memory.js';

/** A key as HMAC-SHA256 takes it: hashed if it is long, and filled up with zeros. */
export function hmacKeyOf(key: Buffer): Constant {
  const short = key.length > HMAC_KEY_SIZE ? hash('sha256', key, 'buffer') : key;
  return new Constant(short.toString('latin1').padEnd(HMAC_KEY_SIZE, '\0'));
}

/** Texts in the workspace, for the kernel to hash as it does a run's messages. They last until a document is read. */
export class HashedTexts {
  private readonly count: number;
  private readonly hexLength: number;
  private readonly key: Constant;

  constructor(
    texts: readonly Uint8Array[],
    private readonly algorithm: Algorithm = Algorithm.md5,
    key: Buffer = Buffer.alloc(0),
  ) {
    this.count = texts.length;
    this.hexLength = algorithm === Algorithm.md5 ? 32 : 64;
    this.key = hmacKeyOf(key);
    input.end = input.start + 8 * texts.length;
    for (const [index, text] of texts.entries()) {
      words[input.start / 4 + 2 * index] = input.end;
      input.putBytes(text);
      words[input.start / 4 + 2 * index + 1] = input.end;
    }
  }

  hash(): void {
    kernel.useAlgorithm(this.algorithm, this.key.address());
    for (let first = 0; first < this.count; first += MOST_ROWS) {
      const count = Math.min(this.count - first, MOST_ROWS);
      kernel.hashTexts(input.start + 8 * first, count, output.start + this.hexLength * first);
    }
  }

  /** The hex digests, joined. */
  digests(): string {
    return textAt(output.start, output.start + this.hexLength * this.count);
  }
}

/** Every lane with two blocks, then the lengths at which padding changes. */
const TRIAL_LENGTHS = [...Array.from({ length: 32 }, (_, lane) => 56 + lane), 0, 1, 55, 119, 120, 200];
const checked = new Set<Algorithm>();

/** Both passes over a document use the kernel, so a wrong one would agree with itself. Call it between documents. */
export function checkAgainstNodeCrypto(algorithm: Algorithm): void {
  if (checked.has(algorithm)) return;
  const noise = Buffer.from(Uint8Array.from({ length: 256 }, (_, index) => index * 31));
  const texts = TRIAL_LENGTHS.map((length, index) => noise.subarray(index, index + length));
  const expected = texts.map((text) =>
    algorithm === Algorithm.hmacSha256
      ? createHmac('sha256', noise).update(text).digest('hex')
      : hash(Algorithm[algorithm], text),
  );
  const trial = new HashedTexts(texts, algorithm, noise);
  trial.hash();
  if (trial.digests() !== expected.join('')) {
    throw new LinksealError('self-check', 'the hashing kernel disagrees with node:crypto; install linkseal again');
  }
  checked.add(algorithm);
}
