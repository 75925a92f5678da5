import { hash } from 'node:crypto';
import { LinksealError } from '../errors.js';
import { MOST_ROWS } from './layout.js';
import { input, kernel, output, textAt, words } from './memory.js';

const HEX_LENGTH = 32;

/** Texts in the workspace, for the kernel to hash as it does a run's messages. They last until a document is read. */
export class HashedTexts {
  private readonly count: number;

  constructor(texts: readonly Uint8Array[]) {
    this.count = texts.length;
    input.end = input.start + 8 * texts.length;
    for (const [index, text] of texts.entries()) {
      words[input.start / 4 + 2 * index] = input.end;
      input.putBytes(text);
      words[input.start / 4 + 2 * index + 1] = input.end;
    }
  }

  hash(): void {
    for (let first = 0; first < this.count; first += MOST_ROWS) {
      const count = Math.min(this.count - first, MOST_ROWS);
      kernel.hashTexts(input.start + 8 * first, count, output.start + HEX_LENGTH * first);
    }
  }

  /** The hex digests, joined. */
  digests(): string {
    return textAt(output.start, output.start + HEX_LENGTH * this.count);
  }
}

/** Every lane with two blocks, then the lengths at which padding changes. */
const TRIAL_LENGTHS = [...Array.from({ length: 32 }, (_, lane) => 56 + lane), 0, 1, 55, 119, 120, 200];

/** Both passes over a document use the kernel, so a wrong one would agree with itself. */
export function checkAgainstNodeCrypto(): void {
  const noise = Uint8Array.from({ length: 256 }, (_, index) => index * 31);
  const texts = TRIAL_LENGTHS.map((length, index) => noise.subarray(index, index + length));
  const trial = new HashedTexts(texts);
  trial.hash();
  if (trial.digests() !== texts.map((text) => hash('md5', text)).join('')) {
    throw new LinksealError('self-check', 'the MD5 kernel disagrees with node:crypto; install linkseal again');
  }
}
