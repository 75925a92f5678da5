import { LIMITS, limitExceeded } from '../../limits.js';
import { type ArchiveFile, openArchiveFile } from './archive-file.js';
import { type DirectoryRecord, readDirectory } from './directory.js';
import { type DirectoryExtent, readEndRecord } from './end-record.js';
import { DEFLATED, type PackedData, packedData, readEntryData, STORED } from './entry-data.js';
import { chooseTextDecoder, type DecodeText } from './name-encoding.js';
import { findClash, isClutter, leavesTarget, namesFolder, normalise } from './paths.js';
import { badArchive, badEntry, damagedDirectory, damagedEntry, explain } from './refusals.js';
import { dateOf, type Timestamp } from './timestamp.js';

export interface ArchiveEntry {
  /** Decoded, with forward slashes and no final one. Safe to join to a folder. */
  readonly name: string;
  readonly isDirectory: boolean;
  /** If so, `read()` gives the link's target, which may point anywhere. */
  readonly isSymlink: boolean;
  /** `__MACOSX/…` or `._name`. */
  readonly isClutter: boolean;
  readonly isStored: boolean;
  readonly size: number;
  readonly modified: Date;
  readonly timestamp: Timestamp;
  /** As in `fs.Stats`, type bits included. Archives made on Windows have none. */
  readonly mode: number | undefined;
  readonly comment: string | undefined;
  /** Trust the bytes only once the iteration has ended: that is when the CRC is known. */
  read(): AsyncIterable<Buffer>;
  /** Its data still compressed, for `copyOf`. */
  pack(): PackedData;
}

export interface Archive {
  /** In the archive's order. */
  readonly entries: readonly ArchiveEntry[];
  /** As bytes, since the format gives it no encoding. */
  readonly comment: Buffer;
  close(): Promise<void>;
}

export interface ArchiveOptions {
  /** The encoding of names that are not UTF-8. GBK by default. */
  readonly encoding?: string | undefined;
}

/** Playlists compress so well that a ratio alone would refuse honest archives. */
const EXPANSION_FLOOR = 1024 ** 3;

/** Names take memory too, so a directory counts as at least one entry for every so many of its bytes. */
const DIRECTORY_BYTES_PER_ENTRY = 200;

const FILE_TYPE = { mask: 0o170000, directory: 0o040000, symlink: 0o120000 };

/** Opens a zip and judges its whole directory, so that a bad name is refused before any data is read. */
export async function openArchive(path: string, options: ArchiveOptions = {}): Promise<Archive> {
  const file = await openArchiveFile(path);
  try {
    const { directory, comment } = await readEndRecord(file);
    checkEntryCount(file, directory);
    const records = await readDirectory(file, directory);
    checkSizes(file, records);
    const decodeText = chooseTextDecoder(records, options.encoding);
    const entries = records.flatMap((record) => entryOf(file, record, decodeText) ?? []);
    checkNamesDiffer(file, entries);
    return { entries, comment, close: () => file.handle.close() };
  } catch (error) {
    await file.handle.close();
    throw explain(error, path, damagedDirectory(path));
  }
}

function checkEntryCount(file: ArchiveFile, { entryCount, length }: DirectoryExtent): void {
  const remedy = 'split the archive, or unpack it and give the folder';
  if (entryCount > LIMITS['archive entries']) throw limitExceeded('archive entries', remedy, { file: file.path });
  if (length / DIRECTORY_BYTES_PER_ENTRY > LIMITS['archive entries']) {
    throw limitExceeded('archive entries', `long names count as several entries, so ${remedy}`, { file: file.path });
  }
}

function checkSizes(file: ArchiveFile, records: readonly DirectoryRecord[]): void {
  const unpacked = records.reduce((sum, { data }) => sum + data.size, 0);
  if (unpacked > Math.max(EXPANSION_FLOOR, file.size * LIMITS['archive expansion'])) {
    const remedy = 'the archive unpacks to more than that many times its size; if you trust it, unpack it yourself';
    throw limitExceeded('archive expansion', remedy, { file: file.path });
  }
  // Entries that share their data could have us read the file once for each of them.
  const packed = records.reduce((sum, { data }) => sum + data.compressedSize, 0);
  if (packed > file.size) throw badArchive(file.path, 'the entries claim more data than the archive holds');
}

function checkNamesDiffer(file: ArchiveFile, entries: readonly ArchiveEntry[]): void {
  const name = findClash(entries);
  if (name === undefined) return;
  throw badEntry(file.path, name, 'shares its name with another file or folder', 'rename or remove one of them');
}

/** Gives `undefined` for an entry that stands for the archive's root, such as `./`. */
function entryOf(file: ArchiveFile, record: DirectoryRecord, decodeText: DecodeText): ArchiveEntry | undefined {
  const { rawName, rawComment, mode, timestamp, data } = record;
  const written = record.unicodeName ?? decodeText(record, rawName);
  if (written === undefined) {
    const remedy = 'give the encoding of its name with --encoding, such as big5, shift_jis or cp437';
    throw badEntry(file.path, spellOut(rawName), 'has a name that cannot be decoded', remedy);
  }

  const name = normalise(written);
  const type = (mode ?? 0) & FILE_TYPE.mask;
  const isDirectory = namesFolder(written) || (type === FILE_TYPE.directory && data.size === 0);
  if (isDirectory && data.size > 0) throw damagedEntry(file.path, written, 'it is a folder with data');
  if (isDirectory && name === '') return undefined;
  checkUsable(file, record, written);
  if (name === '') throw damagedEntry(file.path, written, 'it has no name');

  return {
    name,
    isDirectory,
    isSymlink: !isDirectory && type === FILE_TYPE.symlink,
    isClutter: isClutter(name),
    isStored: data.method === STORED,
    size: data.size,
    modified: dateOf(timestamp),
    timestamp,
    mode,
    comment: rawComment && decodeText(record, rawComment),
    read: () => readEntryData(file, name, data),
    pack: () => packedData(file, name, data),
  };
}

function checkUsable(file: ArchiveFile, { isEncrypted, data: { method } }: DirectoryRecord, name: string): void {
  if (leavesTarget(name)) {
    throw badEntry(file.path, name, 'has a path that leaves the target folder', 'pack it under a relative path');
  }
  if (isEncrypted) throw badEntry(file.path, name, 'is encrypted', 'pack it again without a password');
  if (method !== STORED && method !== DEFLATED) {
    throw badEntry(file.path, name, `uses the unsupported compression method ${method}`, 'pack it again with Deflate');
  }
}

function spellOut(bytes: Buffer): string {
  return bytes.toString('latin1').replace(/[\x80-\xff]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16)}`);
}
