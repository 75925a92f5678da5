import { readSync } from 'node:fs';
import { constants, type FileHandle, open } from 'node:fs/promises';
import { badArchive, unreadable } from './refusals.js';

/** An open archive as plain bytes. It alone owns the descriptor, which node-stream-zip would leak on a failure. */
export interface ArchiveFile {
  readonly path: string;
  readonly size: number;
  readonly handle: FileHandle;
}

export async function openArchiveFile(path: string, name = path): Promise<ArchiveFile> {
  let handle: FileHandle | undefined;
  let cause = 'not a regular file';
  try {
    // Without O_NONBLOCK, opening a named pipe waits for a writer.
    handle = await open(path, constants.O_RDONLY | constants.O_NONBLOCK);
    const stats = await handle.stat();
    if (stats.isFile()) return { path: name, size: stats.size, handle };
  } catch (error) {
    cause = (error as NodeJS.ErrnoException).code ?? 'unknown cause';
  }
  await handle?.close();
  throw unreadable(name, cause);
}

/** Reads at once, as the thread pool would cost more than signing a small entry. */
export function readExactly(file: ArchiveFile, position: number, length: number): Buffer {
  if (file.handle.fd < 0) throw unreadable(file.path, 'EBADF');
  const bytes = Buffer.allocUnsafe(length);
  for (let filled = 0; filled < length; ) {
    const bytesRead = readSync(file.handle.fd, bytes, filled, length - filled, position + filled);
    if (bytesRead === 0) throw badArchive(file.path, 'the archive is cut short');
    filled += bytesRead;
  }
  return bytes;
}
