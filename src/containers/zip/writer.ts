// Writes a zip front to back, in a form that readers which never see its directory can follow too.

import { crc32 } from 'node:zlib';
import { LinksealError, quote } from '../../errors.js';
import { Deflater, deflateWhole } from '../deflater.js';
import type { EntryData } from './directory.js';
import { DEFLATED, type PackedData, STORED } from './entry-data.js';
import { leavesTarget, normalise } from './paths.js';
import { centralHeader, dataDescriptor, type EntryHeader, endRecords, localHeader } from './records.js';
import { dateOf, type Timestamp, timestampOf } from './timestamp.js';

export interface EntryInfo {
  /** Relative, with forward slashes and no final one. */
  readonly name: string;
  readonly isDirectory: boolean;
  readonly modified: Date;
  /** As in `fs.Stats`. Its type bits are what makes a symbolic link. */
  readonly mode: number | undefined;
  /** Written in place of `modified` as long as the two agree. */
  readonly timestamp?: Timestamp | undefined;
  /** Heeded below 1 MiB: past that, only Deflate tells a streaming reader where the data ends. */
  readonly isStored?: boolean | undefined;
  readonly comment?: string | undefined;
}

export interface NewEntry extends EntryInfo {
  /** Called once, and not for a folder. A chunk must not be changed after it is given. */
  read(): AsyncIterable<Buffer>;
}

/** An entry of another zip, whose compressed bytes are written as they are. */
export interface CopiedEntry extends EntryInfo {
  readonly packed: PackedData;
}

export interface ZipOptions {
  readonly comment?: Buffer | undefined;
}

/** A file smaller than this is written whole, which is quicker and needs no data descriptor. */
const BLOCK = 1024 * 1024;
/** Records are joined into pages, because a small Buffer keeps alive the whole pool that it was cut from. */
const RECORDS_PER_PAGE = 256;
const LONGEST_FIELD = 0xffff;
const DEFAULT_MODE = { file: 0o100644, folder: 0o040755 };
const NO_BYTES = Buffer.alloc(0);

/** To be written byte for byte, under its own name or another. */
export function copyOf(entry: EntryInfo & { pack(): PackedData }, name = entry.name): CopiedEntry {
  return { ...infoOf(entry), name, packed: entry.pack() };
}

export function infoOf({ name, isDirectory, modified, mode, timestamp, isStored, comment }: EntryInfo): EntryInfo {
  return { name, isDirectory, modified, mode, timestamp, isStored, comment };
}

/** The bytes of a zip. An entry is pulled only once the one before it is written. */
export async function* zipBytes(
  entries: Iterable<NewEntry | CopiedEntry> | AsyncIterable<NewEntry | CopiedEntry>,
  options: ZipOptions = {},
): AsyncIterable<Buffer> {
  const pages: Buffer[] = [];
  const records: Buffer[] = [];
  const addRecord = (record: Buffer): void => {
    if (records.push(record) === RECORDS_PER_PAGE) pages.push(Buffer.concat(records.splice(0)));
  };
  let offset = 0;
  for await (const entry of entries) {
    checkName(entry.name);
    for await (const chunk of entryBytes(entry, offset, addRecord)) {
      offset += chunk.length;
      yield chunk;
    }
  }
  const count = pages.length * RECORDS_PER_PAGE + records.length;
  pages.push(Buffer.concat(records));
  yield* pages;
  const length = pages.reduce((sum, page) => sum + page.length, 0);
  yield endRecords(count, offset, length, options.comment ?? NO_BYTES);
}

/** Gives an entry's header and data, and hands its record for the directory to `addRecord`. */
async function* entryBytes(
  entry: NewEntry | CopiedEntry,
  localHeaderOffset: number,
  addRecord: (record: Buffer) => void,
): AsyncGenerator<Buffer> {
  const begin = (sizes: Omit<EntryData, 'localHeaderOffset'>): Buffer => {
    const [header, data] = [headerOf(entry, false), { ...sizes, localHeaderOffset }];
    addRecord(centralHeader(header, data));
    return localHeader(header, data);
  };
  if (entry.isDirectory) {
    yield begin({ method: STORED, crc: 0, size: 0, compressedSize: 0 });
    return;
  }
  if ('packed' in entry) {
    yield begin(entry.packed);
    yield* entry.packed.read();
    return;
  }
  const blocks = inBlocks(entry.read());
  try {
    const first = (await blocks.next()).value!;
    if (first.length < BLOCK) {
      const [method, bytes] = entry.isStored ? [STORED, first] : [DEFLATED, deflateWhole(first)];
      const header = begin({ method, crc: crc32(first), size: first.length, compressedSize: bytes.length });
      yield Buffer.concat([header, bytes]);
      return;
    }
    const header = headerOf(entry, true);
    const data = { method: DEFLATED, crc: 0, size: 0, compressedSize: 0, localHeaderOffset };
    yield localHeader(header, data);
    const deflater = new Deflater();
    for await (const piece of deflated(deflater, first, blocks)) {
      data.compressedSize += piece.length;
      yield piece;
    }
    const whole = { ...data, crc: deflater.crc, size: deflater.size };
    addRecord(centralHeader(header, whole));
    yield dataDescriptor(whole);
  } finally {
    await blocks.return();
  }
}

async function* deflated(deflater: Deflater, first: Buffer, rest: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  yield* await deflater.write(first);
  for await (const block of rest) yield* await deflater.write(block);
  yield* await deflater.end();
}

function headerOf(entry: EntryInfo, hasDescriptor: boolean): EntryHeader {
  const { name, isDirectory, modified, timestamp, mode, comment = '' } = entry;
  return {
    name: Buffer.from(isDirectory ? `${name}/` : name),
    // A legacy comment can outgrow its field as UTF-8.
    comment: Buffer.byteLength(comment) <= LONGEST_FIELD ? Buffer.from(comment) : NO_BYTES,
    mode: mode ?? (isDirectory ? DEFAULT_MODE.folder : DEFAULT_MODE.file),
    timestamp: timestamp && dateOf(timestamp).getTime() === modified.getTime() ? timestamp : timestampOf(modified),
    hasDescriptor,
  };
}

/** A name on disk may be one that readers of a zip take for another, such as `a\b` or `c:d`. */
function checkName(name: string): void {
  if (name !== '' && name === normalise(name) && !leavesTarget(name) && Buffer.byteLength(name) < LONGEST_FIELD) return;
  throw new LinksealError('archive', `the name ${quote(name)} cannot stand in a zip; rename it, or write to a folder`);
}

/** Full blocks, then one that is short or empty. The output thus does not depend on how the input was cut. */
async function* inBlocks(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer, void> {
  let held: Buffer[] = [];
  let room = BLOCK;
  for await (let chunk of chunks) {
    while (chunk.length >= room) {
      yield Buffer.concat([...held, chunk.subarray(0, room)]);
      chunk = chunk.subarray(room);
      held = [];
      room = BLOCK;
    }
    held.push(chunk);
    room -= chunk.length;
  }
  yield Buffer.concat(held);
}
