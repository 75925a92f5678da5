import { LinksealError, quote } from '../../errors.js';
import { leavesTarget, normalise } from './paths.js';
import type { Timestamp } from './timestamp.js';
import { dateOptions } from './yazl-dates.js';
import { type EntryOptions, ZipEncoder } from './zip-encoder.js';

/** Every `ArchiveEntry` is one. */
export interface NewEntry {
  /** Relative, with forward slashes and no final one. */
  readonly name: string;
  readonly isDirectory: boolean;
  readonly modified: Date;
  /** As in `fs.Stats`. Its type bits are what makes a symbolic link. */
  readonly mode: number | undefined;
  /** Written in place of `modified` as long as the two agree. */
  readonly timestamp?: Timestamp | undefined;
  readonly isStored?: boolean | undefined;
  readonly comment?: string | undefined;
  /** Called once, and not for a folder. A chunk must not be changed after it is given. */
  read(): AsyncIterable<Buffer>;
}

export interface ZipOptions {
  readonly comment?: Buffer | undefined;
}

/** Tokens are as good as random, so higher levels cost much and gain little. */
const DEFLATE_LEVEL = 1;

/** A file smaller than this is written whole, which is quicker and needs no data descriptor. */
const BLOCK = 1024 * 1024;

const LONGEST_FIELD = 0xffff;
const DEFAULT_MODE = { file: 0o100644, folder: 0o040755 };

/** The bytes of a zip. An entry is pulled only once the one before it is written. */
export async function* zipBytes(
  entries: Iterable<NewEntry> | AsyncIterable<NewEntry>,
  options: ZipOptions = {},
): AsyncIterable<Buffer> {
  const encoder = new ZipEncoder();
  for await (const entry of entries) {
    checkName(entry.name);
    yield* entry.isDirectory ? encoder.folder(entry.name, entryOptions(entry)) : fileBytes(encoder, entry);
  }
  yield* encoder.end(options.comment);
}

async function* fileBytes(encoder: ZipEncoder, entry: NewEntry): AsyncGenerator<Buffer> {
  const options = { ...entryOptions(entry), compressionLevel: entry.isStored ? 0 : DEFLATE_LEVEL };
  const blocks = inBlocks(entry.read());
  try {
    const first = (await blocks.next()).value!;
    yield* first.length < BLOCK
      ? encoder.wholeFile(entry.name, options, first)
      : encoder.streamedFile(entry.name, options, prepend(first, blocks));
  } finally {
    await blocks.return();
  }
}

function entryOptions({ isDirectory, modified, timestamp, mode, comment = '' }: NewEntry): EntryOptions {
  return {
    ...dateOptions(modified, timestamp),
    mode: mode ?? (isDirectory ? DEFAULT_MODE.folder : DEFAULT_MODE.file),
    // A legacy comment can outgrow its field as UTF-8.
    fileComment: Buffer.byteLength(comment) <= LONGEST_FIELD ? comment : '',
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

async function* prepend(first: Buffer, rest: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  yield first;
  yield* rest;
}
