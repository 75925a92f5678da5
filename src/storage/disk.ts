import { closeSync, mkdirSync, openSync, readSync, statSync, utimesSync } from 'node:fs';
import { fileError } from '../errors.js';
import { rememberLast } from '../remember.js';
import { AtomicFile, provideFolder } from './atomic-file.js';
import type { FileAttributes, FileInfo, ListVisitor, Sink, Source, Storage } from './storage.js';
import { realPathOf, walk } from './walk.js';

const CHUNK_SIZE = 256 * 1024;
const spareBuffers: Buffer[] = [];

/** The local file system. It remembers the folder that it last wrote to, so make a new one for each run. */
export class Disk implements Storage {
  private readonly provideFolder = rememberLast(provideFolder);

  stat(path: string): FileInfo {
    try {
      const stats = statSync(path);
      const kind = stats.isFile() ? 'file' : stats.isDirectory() ? 'folder' : 'pipe';
      return { kind, size: stats.size, modified: stats.mtime, mode: stats.mode };
    } catch (error) {
      throw fileError(error, 'read', path);
    }
  }

  realPath(path: string): string {
    return realPathOf(path);
  }

  list(folder: string, visitor: ListVisitor): Promise<void> {
    return walk(folder, visitor);
  }

  source(path: string): Source {
    return { read: () => readChunks(path), isLast: (chunk) => chunk.length < CHUNK_SIZE };
  }

  sink(path: string, attributes?: FileAttributes): Sink {
    return new AtomicFile(path, attributes, this.provideFolder);
  }

  makeFolder(path: string, modified: Date): void {
    try {
      mkdirSync(path, { recursive: true });
      utimesSync(path, modified, modified);
    } catch (error) {
      throw fileError(error, 'write', path);
    }
  }
}

/** Each chunk is valid until the next is asked for. */
export function* readChunks(path: string): Generator<Buffer> {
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

/** Reads until `length` bytes or the end of the file, and returns how many came. */
export function readFully(descriptor: number, buffer: Buffer, length: number): number {
  let total = 0;
  for (let count = 1; count > 0 && total < length; total += count) {
    count = readSync(descriptor, buffer, total, length - total, null);
  }
  return total;
}
