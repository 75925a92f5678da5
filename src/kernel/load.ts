import { createHmac, hash } from 'node:crypto';
import { createRequire } from 'node:module';
import { binary } from './binary.js';
import type { Kernel, ResolveCallbacks } from './kernel.js';
import { Algorithm, HMAC_KEY_SIZE, MEMORY_SIZE } from './layout.js';

const PAGE_SIZE = 64 * 1024;

export interface LoadedKernel {
  readonly kernel: Kernel;
  readonly buffer: ArrayBuffer;
}

/** The WebAssembly kernel, or nothing where the runtime cannot run it. */
export function loadSimdKernel(callbacks: ResolveCallbacks): LoadedKernel | undefined {
  try {
    const pages = MEMORY_SIZE / PAGE_SIZE;
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    const module = new WebAssembly.Module(binary);
    const { exports } = new WebAssembly.Instance(module, { env: { memory }, callbacks: { ...callbacks } });
    return { kernel: exports as unknown as Kernel, buffer: memory.buffer };
  } catch {
    // No WebAssembly, no SIMD, or a cap on address space.
    return undefined;
  }
}

/** The same source, which the build has translated to JavaScript. It hashes with node:crypto. */
export function loadPortableKernel(callbacks: ResolveCallbacks): LoadedKernel {
  const buffer = new ArrayBuffer(MEMORY_SIZE);
  const bytes = Buffer.from(buffer);
  const digest = (algorithm: Algorithm, key: number, from: number, to: number, target: number): void => {
    const message = bytes.subarray(from, to);
    const hex =
      algorithm === Algorithm.hmacSha256
        ? createHmac('sha256', bytes.subarray(key, key + HMAC_KEY_SIZE))
            .update(message)
            .digest('hex')
        : hash(Algorithm[algorithm], message);
    bytes.write(hex, target, 'hex');
  };
  const instantiate: (imports: object) => Kernel = createRequire(import.meta.url)('./portable-kernel.cjs');
  return { kernel: instantiate({ env: { memory: { buffer } }, callbacks: { ...callbacks, digest } }), buffer };
}
