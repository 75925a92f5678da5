import { LIMITS, limitExceeded } from '../../limits.js';
import { type ArchiveFile, openArchiveFile } from './archive-file.js';
import { type DirectoryRecord, readDirectory } from './directory.js';
import { type DirectoryExtent, readEndRecord } from './end-record.js';
import { ArchiveEntry, type EntryContext, FILE_TYPE } from './entry.js';
import { DEFLATED, STORED } from './entry-data.js';
import { chooseNameDecoder } from './name-encoding.js';
import { findClash, leavesTarget, namesFolder, normalise } from './paths.js';
import { badArchive, badEntry, damagedDirectory, damagedEntry, explain } from './refusals.js';

export type { ArchiveEntry };

export interface Archive {
  /** In the archive's order. */
  readonly entries: readonly ArchiveEntry[];
  /** As bytes, since the format gives it no encoding. */
  readonly comment: Buffer;
  close(): Promise<void>;
}

export interface ArchiveOptions {
  /** The encoding of names that are not UTF-8. By default GBK or CP437, whichever they look like. */
  readonly encoding?: string | undefined;
  /** What messages call it, if not by its path. */
  readonly name?: string;
}

/** Playlists compress so well that a ratio alone would refuse honest archives. */
const EXPANSION_FLOOR = 1024 ** 3;

/** Names take memory too, so a directory counts as at least one entry for every so many of its bytes. */
const DIRECTORY_BYTES_PER_ENTRY = 200;

/** Opens a zip and judges its whole directory, so that a bad name is refused before any data is read. */
export async function openArchive(path: string, options: ArchiveOptions = {}): Promise<Archive> {
  const file = await openArchiveFile(path, options.name);
  try {
    const { directory, comment } = readEndRecord(file);
    checkEntryCount(file, directory);
    const records = await readDirectory(file, directory);
    checkSizes(file, records);
    const context = { file, decoder: chooseNameDecoder(records, options.encoding) };
    const entries = records.flatMap((record) => entryOf(record, context) ?? []);
    checkNamesDiffer(file, entries);
    return { entries, comment, close: () => file.handle.close() };
  } catch (error) {
    await file.handle.close();
    throw explain(error, file.path, damagedDirectory(file.path));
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
  const unpacked = records.reduce((sum, { size }) => sum + size, 0);
  if (unpacked > Math.max(EXPANSION_FLOOR, file.size * LIMITS['archive expansion'])) {
    const remedy = 'the archive unpacks to more than that many times its size; if you trust it, unpack it yourself';
    throw limitExceeded('archive expansion', remedy, { file: file.path });
  }
  // Entries that share their data could have us read the file once for each of them.
  const packed = records.reduce((sum, { compressedSize }) => sum + compressedSize, 0);
  if (packed > file.size) throw badArchive(file.path, 'the entries claim more data than the archive holds');
}

function checkNamesDiffer(file: ArchiveFile, entries: readonly ArchiveEntry[]): void {
  const name = findClash(entries);
  if (name === undefined) return;
  throw badEntry(file.path, name, 'shares its name with another file or folder', 'rename or remove one of them');
}

/** Gives `undefined` for an entry that stands for the archive's root, such as `./`. */
function entryOf(record: DirectoryRecord, context: EntryContext): ArchiveEntry | undefined {
  const { file, decoder } = context;
  const { rawName, mode, size } = record;
  const written = record.unicodeName ?? decoder.decode(record, rawName);
  if (written === undefined) {
    const remedy = 'give the encoding of its name with --encoding, such as big5, shift_jis or cp437';
    throw badEntry(file.path, spellOut(rawName), 'has a name that cannot be decoded', remedy);
  }

  const name = normalise(written);
  const type = (mode ?? 0) & FILE_TYPE.mask;
  const isDirectory = namesFolder(written) || (type === FILE_TYPE.directory && size === 0);
  if (isDirectory && size > 0) throw damagedEntry(file.path, written, 'it is a folder with data');
  if (isDirectory && name === '') return undefined;
  checkUsable(file, record, written);
  if (name === '') throw damagedEntry(file.path, written, 'it has no name');

  return new ArchiveEntry(name, isDirectory, record, context);
}

function checkUsable(file: ArchiveFile, { isEncrypted, method }: DirectoryRecord, name: string): void {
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
