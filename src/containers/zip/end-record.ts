import { type ArchiveFile, readExactly } from './archive-file.js';
import { badArchive, damagedDirectory } from './refusals.js';

// The layouts are those of PKWARE's APPNOTE, sections 4.3.14 to 4.3.16.
const END = { signature: Buffer.from('PK\x05\x06'), length: 22 };
const ZIP64_END = { signature: 0x06064b50, length: 56 };
const ZIP64_LOCATOR = { signature: 0x07064b50, length: 20 };
const LONGEST_COMMENT = 0xffff;

/** Where the central directory lies and how many entries it lists. */
export interface DirectoryExtent {
  readonly offset: number;
  readonly length: number;
  readonly entryCount: number;
}

export interface EndRecord {
  readonly directory: DirectoryExtent;
  readonly comment: Buffer;
}

interface EndFields extends DirectoryExtent {
  readonly position: number;
  readonly disk: number;
}

export function readEndRecord(file: ArchiveFile): EndRecord {
  const tailOffset = Math.max(0, file.size - (ZIP64_LOCATOR.length + END.length + LONGEST_COMMENT));
  const tail = readExactly(file, tailOffset, file.size - tailOffset);
  const start = tail.lastIndexOf(END.signature);
  const commentStart = start + END.length;
  if (start < 0 || commentStart > tail.length || commentStart + tail.readUInt16LE(start + 20) > tail.length) {
    throw badArchive(file.path, 'this is not a zip archive, or it is cut short');
  }

  const locator = start - ZIP64_LOCATOR.length;
  const { position, disk, ...directory } =
    locator >= 0 && tail.readUInt32LE(locator) === ZIP64_LOCATOR.signature
      ? readZip64Fields(file, readUInt64(tail, locator + 8))
      : classicFields(tail.subarray(start), tailOffset + start);
  if (disk !== 0) {
    throw badArchive(file.path, 'this is one part of a split archive', 'join the parts with `zip -s 0` first');
  }
  // A gap would let the end of a zip stored inside a truncated archive pass for the archive's own.
  if (directory.offset + directory.length !== position) throw damagedDirectory(file.path);

  const comment = tail.subarray(commentStart, commentStart + tail.readUInt16LE(start + 20));
  return { directory, comment };
}

function classicFields(record: Buffer, position: number): EndFields {
  return {
    position,
    disk: record.readUInt16LE(4),
    entryCount: record.readUInt16LE(10),
    length: record.readUInt32LE(12),
    offset: record.readUInt32LE(16),
  };
}

function readZip64Fields(file: ArchiveFile, position: number): EndFields {
  if (position + ZIP64_END.length > file.size) throw damagedDirectory(file.path);
  const record = readExactly(file, position, ZIP64_END.length);
  if (record.readUInt32LE(0) !== ZIP64_END.signature) throw damagedDirectory(file.path);
  return {
    position,
    disk: record.readUInt32LE(16),
    entryCount: readUInt64(record, 32),
    length: readUInt64(record, 40),
    offset: readUInt64(record, 48),
  };
}

function readUInt64(bytes: Buffer, offset: number): number {
  return Number(bytes.readBigUInt64LE(offset));
}
