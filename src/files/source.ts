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
    for (let count = CHUNK_SIZE; count === CHUNK_SIZE; ) {
      count = readFully(descriptor, buffer, CHUNK_SIZE);
      if (count > 0) yield buffer.subarray(0, count);
    }
  } catch (error) {
    throw fileError(error, 'read', path);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
    spareBuffers.push(buffer);
  }
}

/** Whether a chunk from `fileChunks` shows that no other follows. */
export function endsFile(chunk: Buffer): boolean {
  return chunk.length < CHUNK_SIZE;
}

export async function* streamChunks(
  stream: Readable,
  file: string,
  signal: AbortSignal | undefined,
): AsyncGenerator<Buffer> {
  if (signal?.aborted) return;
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

/** Reads back a file that another thread is writing. Its descriptor closes with the thread. */
export class WrittenFile {
  private descriptor: number | undefined;
  private buffer = Buffer.alloc(0);

  constructor(private readonly path: string) {}

  /** The next bytes, valid until the next call. Fewer if the file ends early. */
  next(length: number): Buffer {
    if (length > this.buffer.length) this.buffer = Buffer.allocUnsafe(Math.ceil(length * 1.25));
    try {
      this.descriptor ??= openSync(this.path, 'r');
      return this.buffer.subarray(0, readFully(this.descriptor, this.buffer, length));
    } catch (error) {
      throw fileError(error, 'read', this.path);
    }
  }
}

/** Reads until `length` bytes or the end of the file, and returns how many came. */
export function readFully(descriptor: number, buffer: Buffer, length: number): number {
  let total = 0;
  for (let count = 1; count > 0 && total < length; total += count) {
    count = readSync(descriptor, buffer, total, length - total, null);
  }
  return total;
}
