import { closeSync, openSync, readSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { fileError } from '../errors.js';

/** Bytes in chunks, each valid until the next is asked for. */
export type Chunks = Iterable<Buffer> | AsyncIterable<Buffer>;

const CHUNK_SIZE = 256 * 1024;
const spareBuffers: Buffer[] = [];

/** Reads synchronously: on a tree of small files, the trips to the thread pool would cost more than the signing. */
export function* fileChunks(path: string): Generator<Buffer> {
  const buffer = spareBuffers.pop() ?? Buffer.allocUnsafe(CHUNK_SIZE);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    for (let count = readSync(descriptor, buffer); count > 0; count = readSync(descriptor, buffer)) {
      yield buffer.subarray(0, count);
    }
  } catch (error) {
    throw fileError(error, 'read', path);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
    spareBuffers.push(buffer);
  }
}

export async function* streamChunks(
  stream: Readable,
  file: string,
  signal: AbortSignal | undefined,
): AsyncGenerator<Buffer> {
  const stop = (): void => void stream.destroy();
  signal?.addEventListener('abort', stop);
  try {
    for await (const chunk of stream) yield Buffer.isBuffer(chunk) ? chunk : Buffer.from(chunk);
  } catch (error) {
    if (!signal?.aborted) throw fileError(error, 'read', file);
  } finally {
    signal?.removeEventListener('abort', stop);
  }
}
