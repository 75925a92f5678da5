import { type PassThrough, Readable } from 'node:stream';
import { type EndOptions, type FileOptions, ZipFile } from 'yazl';
import { yieldToEventLoop } from '../../event-loop.js';

export type EntryOptions = Partial<FileOptions>;

/** yazl's `Entry.FILE_DATA_DONE`. */
const WRITTEN = 3;

/** Records are joined into pages, because a small Buffer keeps alive the whole pool that it was cut from. */
const RECORDS_PER_PAGE = 256;

interface QueuedEntry {
  readonly state: number;
  getCentralDirectoryRecord(): Buffer;
}

/** What we use of yazl beyond its typings. */
interface OpenZipFile extends ZipFile {
  entries: QueuedEntry[];
  readonly outputStream: PassThrough;
  readonly outputStreamCursor: number;
}

/**
 * yazl, turned from push to pull: each method gives the bytes of one part of the archive, and must be read to its end
 * before the next is called.
 *
 * yazl keeps every entry in its queue, data included, and searches that queue from the start for each new one. To keep
 * memory small and time linear, a written entry is taken out, and only its directory record is handed back at the end.
 */
export class ZipEncoder {
  private readonly zip = new ZipFile() as OpenZipFile;
  private readonly output: AsyncIterableIterator<Buffer> = this.zip.outputStream[Symbol.asyncIterator]();
  private readonly directoryPages: Buffer[] = [];
  private looseRecords: Buffer[] = [];
  private entryCount = 0;
  private bytesGiven = 0;

  async *folder(name: string, options: EntryOptions): AsyncGenerator<Buffer> {
    this.zip.addEmptyDirectory(name, options);
    yield* this.drainEntry();
  }

  async *wholeFile(name: string, options: EntryOptions, data: Buffer): AsyncGenerator<Buffer> {
    this.zip.addBuffer(data, name, options);
    yield* this.drainEntry();
  }

  async *streamedFile(name: string, options: EntryOptions, data: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    const source = Readable.from(data, { objectMode: false });
    // yazl does not listen for the errors of a stream that it is given.
    source.on('error', (error) => this.zip.outputStream.destroy(error));
    try {
      this.zip.addReadStream(source, name, options);
      yield* this.drainEntry();
    } finally {
      source.destroy();
    }
  }

  async *end(comment: Buffer | undefined): AsyncGenerator<Buffer> {
    const written = [...this.directoryPages, ...this.looseRecords].map(writtenEntry);
    // yazl takes the number of entries from the length of its queue.
    const blank = writtenEntry(Buffer.alloc(0));
    this.zip.entries = Array.from({ length: this.entryCount }, (_, index) => written[index] ?? blank);
    // The typings ask for a string, but yazl takes bytes too.
    this.zip.end({ comment } as unknown as EndOptions);
    yield* this.output;
  }

  private async *drainEntry(): AsyncGenerator<Buffer> {
    const entry = this.zip.entries[0]!;
    while (entry.state !== WRITTEN || this.bytesGiven < this.zip.outputStreamCursor) {
      const chunk: Buffer = (await this.output.next()).value;
      this.bytesGiven += chunk.length;
      yield chunk;
    }
    this.keepRecord(entry.getCentralDirectoryRecord());
    this.zip.entries = [];
    // yazl holds on to a whole file until an immediate of its own has run.
    await yieldToEventLoop();
  }

  private keepRecord(record: Buffer): void {
    this.entryCount++;
    this.looseRecords.push(record);
    if (this.looseRecords.length < RECORDS_PER_PAGE) return;
    this.directoryPages.push(Buffer.concat(this.looseRecords));
    this.looseRecords = [];
  }
}

function writtenEntry(records: Buffer): QueuedEntry {
  return { state: WRITTEN, getCentralDirectoryRecord: () => records };
}
