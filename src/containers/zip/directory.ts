import StreamZip from 'node-stream-zip';
import { type ArchiveFile, readExactly } from './archive-file.js';
import type { DirectoryExtent } from './end-record.js';
import { unicodePath, unixSeconds } from './extra-fields.js';
import { damagedDirectory } from './refusals.js';
import { dosYear, type Timestamp } from './timestamp.js';

// APPNOTE 4.3.12 and 4.4.
const CENTRAL_HEADER = {
  madeBy: 4,
  flags: 8,
  method: 10,
  dosTime: 12,
  dosDate: 14,
  crc: 16,
  nameLength: 28,
  extraLength: 30,
  commentLength: 32,
  mode: 40,
  length: 46,
};
const FLAG = { encrypted: 1, utf8: 1 << 11 };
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

/** One record of the central directory, not yet judged. To stay small, it leaves most fields in the directory's bytes. */
export class DirectoryRecord implements EntryData {
  readonly size: number;
  readonly compressedSize: number;
  readonly localHeaderOffset: number;

  /** `parsed` has the values that may stand in a Zip64 field. */
  constructor(
    private readonly directory: Buffer,
    private readonly start: number,
    parsed: ParsedEntry,
  ) {
    this.size = parsed.size;
    this.compressedSize = parsed.compressedSize;
    this.localHeaderOffset = parsed.offset;
  }

  get method(): number {
    return this.field('method');
  }

  get crc(): number {
    return this.directory.readUInt32LE(this.start + CENTRAL_HEADER.crc);
  }

  get claimsUtf8(): boolean {
    return (this.field('flags') & FLAG.utf8) !== 0;
  }

  get isEncrypted(): boolean {
    return (this.field('flags') & FLAG.encrypted) !== 0;
  }

  get mode(): number | undefined {
    return (UNIX_HOSTS.has(this.field('madeBy') >> 8) && this.field('mode')) || undefined;
  }

  get timestamp(): Timestamp {
    const dosDate = this.field('dosDate');
    return { dosDate, dosTime: this.field('dosTime'), unixSeconds: unixSeconds(this.extra, dosYear(dosDate)) };
  }

  get rawName(): Buffer {
    return this.afterHeader(0, this.field('nameLength'));
  }

  get unicodeName(): string | undefined {
    return this.field('extraLength') > 0 ? unicodePath(this.extra, this.rawName) : undefined;
  }

  get rawComment(): Buffer | undefined {
    const length = this.field('commentLength');
    return length > 0 ? this.afterHeader(this.field('nameLength') + this.field('extraLength'), length) : undefined;
  }

  private get extra(): Buffer {
    return this.afterHeader(this.field('nameLength'), this.field('extraLength'));
  }

  private field(name: keyof typeof CENTRAL_HEADER): number {
    return this.directory.readUInt16LE(this.start + CENTRAL_HEADER[name]);
  }

  private afterHeader(offset: number, length: number): Buffer {
    const start = this.start + CENTRAL_HEADER.length + offset;
    return this.directory.subarray(start, start + length);
  }
}

/**
 * Lists every record, in order. node-stream-zip's own table merges equal names and its decoding loses bytes, so
 * records are taken from its events, and names, dates and extra fields from the directory's bytes.
 */
export function readDirectory(file: ArchiveFile, extent: DirectoryExtent): Promise<DirectoryRecord[]> {
  const bytes = readExactly(file, extent.offset, extent.length);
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
      records.push(new DirectoryRecord(bytes, entry.headerOffset - extent.offset, entry));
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
