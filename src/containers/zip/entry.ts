import type { ArchiveFile } from './archive-file.js';
import type { DirectoryRecord } from './directory.js';
import { type PackedData, packedData, readEntryData, STORED } from './entry-data.js';
import type { NameDecoder } from './name-encoding.js';
import { isResourceFork } from './paths.js';
import { dateOf, type Timestamp } from './timestamp.js';

export const FILE_TYPE = { mask: 0o170000, directory: 0o040000, symlink: 0o120000 };

/** What the entries of one archive share. */
export interface EntryContext {
  readonly file: ArchiveFile;
  readonly decoder: NameDecoder;
}

/** There may be a million, so all but the name is worked out when asked for. Spreading one copies none of that. */
export class ArchiveEntry {
  constructor(
    /** Decoded, with forward slashes and no final one. Safe to join to a folder. */
    readonly name: string,
    readonly isDirectory: boolean,
    private readonly record: DirectoryRecord,
    private readonly context: EntryContext,
  ) {}

  /** If so, `read()` gives the link's target, which may point anywhere. */
  get isSymlink(): boolean {
    return !this.isDirectory && ((this.mode ?? 0) & FILE_TYPE.mask) === FILE_TYPE.symlink;
  }

  /** `__MACOSX/…` or `._name`. */
  get isClutter(): boolean {
    return isResourceFork(this.name);
  }

  get isStored(): boolean {
    return this.record.method === STORED;
  }

  get size(): number {
    return this.record.size;
  }

  get modified(): Date {
    return dateOf(this.timestamp);
  }

  get timestamp(): Timestamp {
    return this.record.timestamp;
  }

  /** As in `fs.Stats`, type bits included. Archives made on Windows have none. */
  get mode(): number | undefined {
    return this.record.mode;
  }

  get comment(): string | undefined {
    const { rawComment } = this.record;
    return rawComment && this.context.decoder.decode(this.record, rawComment);
  }

  /** The encoding of the archive's unflagged names, if that is only a guess. */
  get guessedEncoding(): string | undefined {
    return this.context.decoder.guess;
  }

  /** Trust the bytes only once the iteration has ended: that is when the CRC is known. */
  read(): AsyncIterable<Buffer> {
    return readEntryData(this.context.file, this.name, this.record);
  }

  /** Its data still compressed, for `copyOf`. */
  pack(): PackedData {
    return packedData(this.context.file, this.name, this.record);
  }
}
