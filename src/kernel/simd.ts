import { LinksealError } from '../errors.js';
import { binary } from './binary.js';
import {
  FIRST_FREE_ADDRESS,
  HEX_DIGEST_LENGTH,
  type Kernel,
  MEMORY_SIZE,
  PADDING_ROOM,
  type Shortcuts,
  WORDS_PER_JOB,
} from './kernel.js';
import { md5Hex } from './portable.js';

const PAGE_SIZE = 64 * 1024;

/** The WebAssembly kernel, or nothing where the runtime cannot run it. */
export function loadSimdKernel(): Kernel | undefined {
  let kernel: Kernel;
  try {
    const pages = MEMORY_SIZE / PAGE_SIZE;
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    const module = new WebAssembly.Module(Buffer.from(binary, 'base64'));
    const { exports } = new WebAssembly.Instance(module, { env: { memory } });
    const functions = exports as unknown as Kernel & Shortcuts;
    kernel = { ...functions, shortcuts: functions, buffer: memory.buffer };
  } catch {
    // No WebAssembly, no SIMD, or a cap on address space.
    return undefined;
  }
  checkAgainstNodeCrypto(kernel);
  return kernel;
}

/** Every lane with two blocks, then the lengths at which padding changes. */
const TRIAL_LENGTHS = [...Array.from({ length: 32 }, (_, lane) => 56 + lane), 0, 1, 55, 119, 120, 200];

/** Signer and verifier share the kernel, so a wrong one would agree with itself. */
export function checkAgainstNodeCrypto(kernel: Kernel): void {
  const bytes = Buffer.from(kernel.buffer);
  const jobs = new Int32Array(kernel.buffer, FIRST_FREE_ADDRESS, TRIAL_LENGTHS.length * WORDS_PER_JOB);
  let free = FIRST_FREE_ADDRESS + jobs.byteLength;

  const trials = TRIAL_LENGTHS.map((length, index) => {
    const target = free;
    const start = target + HEX_DIGEST_LENGTH;
    free = start + length + PADDING_ROOM;
    for (let at = start; at < free; at++) bytes[at] = at * 31 + index;
    jobs.set([start, length, target], index * WORDS_PER_JOB);
    return { target, expected: md5Hex(bytes.subarray(start, start + length)) };
  });
  kernel.md5(FIRST_FREE_ADDRESS, trials.length);

  if (
    trials.some(({ target, expected }) => bytes.toString('latin1', target, target + HEX_DIGEST_LENGTH) !== expected)
  ) {
    throw new LinksealError('self-check', 'the MD5 kernel disagrees with node:crypto; install linkseal again');
  }
}
