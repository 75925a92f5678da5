import { closeSync, mkdirSync, openSync, readSync, rmSync, statSync, utimesSync } from 'node:fs';
import { fileError } from '../errors.js';
import { rememberLast } from '../remember.js';
import { AtomicFile, provideFolder, publish } from './atomic-file.js';
import {
  type FileAttributes,
  type FileInfo,
  type ListVisitor,
  NULL_SINK,
  type Sink,
  type Source,
  type Staged,
  type Storage,
  type WriteOptions,
} from './storage.js';
import { isAbandoned } from './temporaries.js';
import { realPathOf, walk } from './walk.js';

const CHUNK_SIZE = 256 * 1024;
const spareBuffers: Buffer[] = [];

/** The local file system. It remembers the folder that it last wrote to, so make a new one for each run. */
export class Disk implements Storage {
  readonly concurrency = 1;
  private readonly provideFolder = rememberLast((folder) => provideFolder(folder, this.syncs));

  constructor(private readonly syncs = false) {}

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
    return new AtomicFile(path, attributes, this.provideFolder, this.syncs);
  }

  publish(staged: Staged): void {
    try {
      publish(staged, this.syncs);
    } catch (error) {
      throw fileError(error, 'write', staged.destination);
    }
  }

  drop({ temporary }: Staged): void {
    this.remove(temporary);
  }

  remove(path: string): void {
    try {
      rmSync(path, { force: true });
    } catch (error) {
      throw fileError(error, 'write', path);
    }
  }

  isAbandoned(path: string): boolean {
    return isAbandoned(path);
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

/** Reads as the disk does, and changes nothing. */
class UnchangedDisk extends Disk {
  override sink(): Sink {
    return NULL_SINK;
  }

  override makeFolder(): void {}

  override remove(): void {}
}

export function openDisk({ syncs, isDryRun }: WriteOptions): Disk {
  return isDryRun ? new UnchangedDisk() : new Disk(syncs);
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
