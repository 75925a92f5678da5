import { hash } from 'node:crypto';
import { type Kernel, MEMORY_SIZE, WORDS_PER_JOB } from './kernel.js';

export function md5Hex(message: Uint8Array | string): string {
  return hash('md5', message);
}

/** The kernel in plain JavaScript and node:crypto, for runtimes without SIMD and for single URLs. */
export function createPortableKernel(buffer: ArrayBuffer = new ArrayBuffer(MEMORY_SIZE)): Kernel {
  const bytes = Buffer.from(buffer);
  const words = new Int32Array(buffer);
  const has = (set: number, byte: number): boolean =>
    (byte > 0x7f ? bytes[set + 16]! : bytes[set + (byte & 15)]! & (1 << (byte >> 4))) !== 0;

  return {
    buffer,
    find(set: number, from: number, to: number): number {
      for (let at = from; at < to; at++) if (has(set, bytes[at]!)) return at;
      return to;
    },
    copy(target: number, from: number, to: number): number {
      bytes.copyWithin(target, from, to);
      return target + to - from;
    },
    equal(left: number, right: number, length: number): number {
      for (let offset = 0; offset < length; offset++) if (bytes[left + offset] !== bytes[right + offset]) return 0;
      return 1;
    },
    md5(jobs: number, count: number): void {
      for (let job = jobs / 4; job < jobs / 4 + count * WORDS_PER_JOB; job += WORDS_PER_JOB) {
        bytes.write(md5Hex(new Uint8Array(buffer, words[job], words[job + 1])), words[job + 2]!, 'latin1');
      }
    },
  };
}
