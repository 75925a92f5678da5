// The bytes of a zip's records, as PKWARE's APPNOTE lays them out in 4.3 and 4.5.3.

import type { EntryData } from './directory.js';
import type { Timestamp } from './timestamp.js';

export interface EntryHeader {
  /** A folder's ends in a slash. */
  readonly name: Buffer;
  readonly comment: Buffer;
  readonly mode: number;
  readonly timestamp: Timestamp;
  /** Its CRC and sizes follow its data, as they were not known before. */
  readonly hasDescriptor: boolean;
}

/** In a field of 16 or 32 bits, these send a reader to the Zip64 record. */
const MAX_16 = 0xffff;
const MAX_32 = 0xffffffff;
const VERSION = { deflate: 20, zip64: 45, madeOnUnix: (3 << 8) | 63 };
const FLAG = { descriptor: 1 << 3, utf8: 1 << 11 };
const EXTRA = { zip64: 0x0001, extendedTimestamp: 0x5455 };

type Field = readonly [bytes: 1 | 2 | 4 | 8, value: number];

export function localHeader(entry: EntryHeader, data: EntryData): Buffer {
  const large = isLarge(data) ? [data.size, data.compressedSize] : [];
  const extra = extraFields(entry, large);
  return pack([[4, 0x04034b50], ...sharedFields(entry, data, large, extra)], entry.name, extra);
}

export function dataDescriptor(data: EntryData): Buffer {
  const width = isLarge(data) ? 8 : 4;
  return pack([
    [4, 0x08074b50],
    [4, data.crc],
    [width, data.compressedSize],
    [width, data.size],
  ]);
}

export function centralHeader(entry: EntryHeader, data: EntryData): Buffer {
  const { localHeaderOffset: offset } = data;
  const large = [...(isLarge(data) ? [data.size, data.compressedSize] : []), ...(offset >= MAX_32 ? [offset] : [])];
  const extra = extraFields(entry, large);
  const fields: Field[] = [
    [4, 0x02014b50],
    [2, VERSION.madeOnUnix],
    ...sharedFields(entry, data, large, extra),
    [2, entry.comment.length],
    [2, 0], // Disk
    [2, 0], // Internal attributes
    [4, (entry.mode << 16) >>> 0],
    [4, Math.min(offset, MAX_32)],
  ];
  return pack(fields, entry.name, extra, entry.comment);
}

/** What follows a directory of `count` records and `length` bytes that starts at `offset`. */
export function endRecords(count: number, offset: number, length: number, comment: Buffer): Buffer {
  const zip64: Field[] = [
    [4, 0x06064b50],
    [8, 44], // The bytes that follow in this record
    [2, VERSION.madeOnUnix],
    [2, VERSION.zip64],
    [8, 0], // Two disk numbers
    [8, count],
    [8, count],
    [8, length],
    [8, offset],
    [4, 0x07064b50],
    [4, 0], // Disk
    [8, offset + length],
    [4, 1], // Disks in all
  ];
  const classic: Field[] = [
    [4, 0x06054b50],
    [4, 0], // Two disk numbers
    [2, Math.min(count, MAX_16)],
    [2, Math.min(count, MAX_16)],
    [4, Math.min(length, MAX_32)],
    [4, Math.min(offset, MAX_32)],
    [2, comment.length],
  ];
  const needsZip64 = count >= MAX_16 || length >= MAX_32 || offset >= MAX_32;
  return pack(needsZip64 ? [...zip64, ...classic] : classic, comment);
}

function isLarge({ size, compressedSize }: EntryData): boolean {
  return size >= MAX_32 || compressedSize >= MAX_32;
}

function sharedFields(entry: EntryHeader, data: EntryData, large: readonly number[], extra: Buffer): Field[] {
  return [
    [2, large.length > 0 ? VERSION.zip64 : VERSION.deflate],
    [2, FLAG.utf8 | (entry.hasDescriptor ? FLAG.descriptor : 0)],
    [2, data.method],
    [2, entry.timestamp.dosTime],
    [2, entry.timestamp.dosDate],
    [4, data.crc],
    [4, isLarge(data) ? MAX_32 : data.compressedSize],
    [4, isLarge(data) ? MAX_32 : data.size],
    [2, entry.name.length],
    [2, extra.length],
  ];
}

/** `large` are the values that did not fit their own fields. */
function extraFields({ timestamp: { unixSeconds } }: EntryHeader, large: readonly number[]): Buffer {
  const fields: Field[] = [];
  if (large.length > 0) fields.push([2, EXTRA.zip64], [2, 8 * large.length], ...large.map((size): Field => [8, size]));
  // Readers disagree on the sign, so only times from 1970 to 2038 are written.
  if (unixSeconds !== undefined && unixSeconds >= 0 && unixSeconds < 2 ** 31) {
    fields.push([2, EXTRA.extendedTimestamp], [2, 5], [1, 1], [4, unixSeconds]);
  }
  return pack(fields);
}

function pack(fields: readonly Field[], ...tails: readonly Buffer[]): Buffer {
  const fixed = fields.reduce((sum, [width]) => sum + width, 0);
  const bytes = Buffer.allocUnsafe(tails.reduce((sum, { length }) => sum + length, fixed));
  let at = 0;
  for (const [width, value] of fields) {
    at = width === 8 ? bytes.writeBigUInt64LE(BigInt(value), at) : bytes.writeUIntLE(value, at, width);
  }
  for (const tail of tails) at += tail.copy(bytes, at);
  return bytes;
}
