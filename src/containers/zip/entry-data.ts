import { pipeline } from 'node:stream';
import { constants, crc32, createInflateRaw, inflateRawSync } from 'node:zlib';
import { NO_BYTES } from '../../text/backlog.js';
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
  const { crc, size, compressedSize, localHeaderOffset } = data;
  // Some writers call an empty file Deflated and give it no stream, which a streaming reader would wait for.
  if (data.method === STORED || compressedSize === 0) {
    return { method: STORED, crc, size, compressedSize, read: () => readEntryData(file, name, data) };
  }
  async function* read(): AsyncGenerator<Buffer> {
    // Empty chunks let the reader heed an interrupt while a large entry is checked.
    for await (const _ of readEntryData(file, name, data)) yield NO_BYTES;
    yield* unpack(file, name, { method: STORED, crc, size, compressedSize, localHeaderOffset });
  }
  return { method: DEFLATED, crc, size, compressedSize, read };
}

async function* unpack(file: ArchiveFile, name: string, data: EntryData): AsyncGenerator<Buffer> {
  const { method, size, compressedSize } = data;
  try {
    const start = findData(file, name, data.localHeaderOffset);
    if (method === STORED || compressedSize === 0) {
      yield* readChunks(file, start, compressedSize);
    } else if (size < CHUNK && compressedSize < CHUNK) {
      // Setting up a stream costs more than inflating a playlist.
      const options = { maxOutputLength: CHUNK, chunkSize: size + constants.Z_MIN_CHUNK };
      const bytes = inflateRawSync(readExactly(file, start, compressedSize), options);
      if (bytes.length > 0) yield bytes;
    } else {
      // Failures surface through the iteration, so the callback has nothing to do.
      yield* pipeline(readChunks(file, start, compressedSize), createInflateRaw({ chunkSize: CHUNK }), () => {});
    }
  } catch (error) {
    throw explain(error, file.path, damagedEntry(file.path, name, 'it does not unpack'));
  }
}

function findData(file: ArchiveFile, name: string, headerOffset: number): number {
  const headerEnd = headerOffset + LOCAL_HEADER.length;
  const header = headerEnd <= file.size ? readExactly(file, headerOffset, LOCAL_HEADER.length) : undefined;
  if (header?.readUInt32LE(0) !== LOCAL_HEADER.signature) throw damagedEntry(file.path, name, 'its header is missing');
  return headerEnd + header.readUInt16LE(LOCAL_HEADER.nameLength) + header.readUInt16LE(LOCAL_HEADER.extraLength);
}

function* readChunks(file: ArchiveFile, start: number, length: number): Generator<Buffer> {
  for (let done = 0; done < length; done += CHUNK) {
    yield readExactly(file, start + done, Math.min(CHUNK, length - done));
  }
}
