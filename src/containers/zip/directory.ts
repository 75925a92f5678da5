import StreamZip from 'node-stream-zip';
import { type ArchiveFile, readExactly } from './archive-file.js';
import type { DirectoryExtent } from './end-record.js';
import { unicodePath, unixSeconds } from './extra-fields.js';
import { damagedDirectory } from './refusals.js';
import { dosYear, type Timestamp } from './timestamp.js';

// APPNOTE 4.3.12 and 4.4.
const CENTRAL_HEADER = { length: 46, dosTime: 12, dosDate: 14 };
const UTF8_FLAG = 1 << 11;
const UNIX_HOSTS = new Set([3, 19]);

/** node-stream-zip fails on a record longer than its window, and this is the widest it takes. */
const WINDOW = 128 * 1024;

/** An entry of node-stream-zip, with the fields that its typings leave out. */
interface ParsedEntry extends StreamZip.ZipEntry {
  readonly headerOffset: number;
  readonly fnameLen: number;
  readonly extraLen: number;
  readonly comLen: number;
}

/** Where an entry's data lies and what it must come to. */
export interface EntryData {
  readonly method: number;
  readonly crc: number;
  readonly size: number;
  readonly compressedSize: number;
  readonly localHeaderOffset: number;
}

/** One record of the central directory, not yet judged. */
export interface DirectoryRecord {
  readonly rawName: Buffer;
  readonly unicodeName: string | undefined;
  readonly rawComment: Buffer | undefined;
  readonly claimsUtf8: boolean;
  readonly isEncrypted: boolean;
  readonly mode: number | undefined;
  readonly timestamp: Timestamp;
  readonly data: EntryData;
}

/**
 * Lists every record, in order. node-stream-zip's own table merges equal names and its decoding loses bytes, so
 * records are taken from its events, and names, dates and extra fields from the directory's bytes.
 */
export async function readDirectory(file: ArchiveFile, extent: DirectoryExtent): Promise<DirectoryRecord[]> {
  const bytes = await readExactly(file, extent.offset, extent.length);
  return new Promise((resolve, reject) => {
    const zip = new StreamZip({
      fd: file.handle.fd,
      chunkSize: WINDOW,
      storeEntries: false,
      skipEntryNameValidation: true,
    });
    pointAtDirectory(zip, extent);

    const records: DirectoryRecord[] = [];
    let unread = extent.length;
    zip.on('entry', (parsed) => {
      const entry = parsed as ParsedEntry;
      unread -= CENTRAL_HEADER.length + entry.fnameLen + entry.extraLen + entry.comLen;
      // Throwing ends the walk, and comes back as the 'error' event.
      if (unread < 0) throw damagedDirectory(file.path);
      records.push(recordOf(entry, bytes.subarray(entry.headerOffset - extent.offset)));
    });
    // Bytes left over are entries that the count would hide.
    zip.on('ready', () => (unread === 0 ? resolve(records) : reject(damagedDirectory(file.path))));
    zip.on('error', reject);
  });
}

/**
 * node-stream-zip's search for the Zip64 end record throws inside an fs callback, which ends the process, on damaged
 * archives and on sound ones with a comment of about 1,000 bytes. It publishes the classic end record just before it
 * decides to search; filling in the checked values then, with no Zip64 marker among them, keeps it off that path.
 */
function pointAtDirectory(zip: StreamZip, { offset, entryCount }: DirectoryExtent): void {
  let endRecord: object | undefined;
  Object.defineProperty(zip, 'centralDirectory', {
    get: () => endRecord,
    set(parsed: object) {
      endRecord = Object.assign(parsed, { offset, volumeEntries: entryCount, totalEntries: 0, size: 0 });
    },
  });
}

function recordOf(entry: ParsedEntry, bytes: Buffer): DirectoryRecord {
  const { method, crc, size, compressedSize, offset } = entry;
  const nameEnd = CENTRAL_HEADER.length + entry.fnameLen;
  const extraEnd = nameEnd + entry.extraLen;
  const rawName = bytes.subarray(CENTRAL_HEADER.length, nameEnd);
  const extra = bytes.subarray(nameEnd, extraEnd);
  const dosDate = bytes.readUInt16LE(CENTRAL_HEADER.dosDate);
  const dosTime = bytes.readUInt16LE(CENTRAL_HEADER.dosTime);
  const mode = UNIX_HOSTS.has(entry.verMade >> 8) ? entry.attr >>> 16 : 0;
  return {
    rawName,
    unicodeName: unicodePath(extra, rawName),
    rawComment: entry.comLen > 0 ? bytes.subarray(extraEnd, extraEnd + entry.comLen) : undefined,
    claimsUtf8: (entry.flags & UTF8_FLAG) !== 0,
    isEncrypted: entry.encrypted,
    mode: mode === 0 ? undefined : mode,
    timestamp: { dosDate, dosTime, unixSeconds: unixSeconds(extra, dosYear(dosDate)) },
    data: { method, crc, size, compressedSize, localHeaderOffset: offset },
  };
}
