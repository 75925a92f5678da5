import { pipeline } from 'node:stream';
import { crc32, createInflateRaw, inflateRawSync } from 'node:zlib';
import { type ArchiveFile, readExactly } from './archive-file.js';
import type { EntryData } from './directory.js';
import { damagedEntry, explain } from './refusals.js';

export const STORED = 0;
export const DEFLATED = 8;

// APPNOTE 4.3.7.
const LOCAL_HEADER = { signature: 0x04034b50, length: 30, nameLength: 26, extraLength: 28 };

const CHUNK = 256 * 1024;

/**
 * An entry's bytes, held to the directory's size and CRC. node-stream-zip's own streams skip that check after a data
 * descriptor, and leave a failed read unhandled.
 */
export async function* readEntryData(file: ArchiveFile, name: string, data: EntryData): AsyncGenerator<Buffer> {
  let size = 0;
  let crc = 0;
  for await (const chunk of unpack(file, name, data)) {
    size += chunk.length;
    // Stopping here is what makes the expansion limit, judged from declared sizes, hold for real ones.
    if (size > data.size) throw damagedEntry(file.path, name, 'it is larger than its declared size');
    crc = crc32(chunk, crc);
    yield chunk;
  }
  if (size < data.size) throw damagedEntry(file.path, name, 'it is smaller than its declared size');
  if (crc !== data.crc) throw damagedEntry(file.path, name, 'its CRC does not match');
}

/** An entry's data as it lies in its archive. */
export interface PackedData extends Omit<EntryData, 'localHeaderOffset'> {
  /** Fails, at the latest as it ends, if the data does not unpack to its size and CRC. */
  read(): AsyncIterable<Buffer>;
}

export function packedData(file: ArchiveFile, name: string, data: EntryData): PackedData {
  const { crc, size, compressedSize } = data;
  // Some writers call an empty file Deflated and give it no stream, which a streaming reader would wait for.
  if (data.method === STORED || compressedSize === 0) {
    return { method: STORED, crc, size, compressedSize, read: () => readEntryData(file, name, data) };
  }
  async function* read(): AsyncGenerator<Buffer> {
    for await (const _ of readEntryData(file, name, data));
    yield* unpack(file, name, { ...data, method: STORED });
  }
  return { method: DEFLATED, crc, size, compressedSize, read };
}

async function* unpack(file: ArchiveFile, name: string, data: EntryData): AsyncGenerator<Buffer> {
  const { method, size, compressedSize } = data;
  try {
    const start = await findData(file, name, data.localHeaderOffset);
    if (method === STORED || compressedSize === 0) {
      yield* readChunks(file, start, compressedSize);
    } else if (size < CHUNK && compressedSize < CHUNK) {
      // Setting up a stream costs more than inflating a playlist.
      const bytes = inflateRawSync(await readExactly(file, start, compressedSize), { maxOutputLength: CHUNK });
      if (bytes.length > 0) yield bytes;
    } else {
      // Failures surface through the iteration, so the callback has nothing to do.
      yield* pipeline(readChunks(file, start, compressedSize), createInflateRaw({ chunkSize: CHUNK }), () => {});
    }
  } catch (error) {
    throw explain(error, file.path, damagedEntry(file.path, name, 'it does not unpack'));
  }
}

async function findData(file: ArchiveFile, name: string, headerOffset: number): Promise<number> {
  const headerEnd = headerOffset + LOCAL_HEADER.length;
  const header = headerEnd <= file.size ? await readExactly(file, headerOffset, LOCAL_HEADER.length) : undefined;
  if (header?.readUInt32LE(0) !== LOCAL_HEADER.signature) throw damagedEntry(file.path, name, 'its header is missing');
  return headerEnd + header.readUInt16LE(LOCAL_HEADER.nameLength) + header.readUInt16LE(LOCAL_HEADER.extraLength);
}

async function* readChunks(file: ArchiveFile, start: number, length: number): AsyncGenerator<Buffer> {
  for (let done = 0; done < length; done += CHUNK) {
    yield await readExactly(file, start + done, Math.min(CHUNK, length - done));
  }
}
