// A document's own bytes, which may lie inside gzip. zlib is loaded only once some is met.

import { LinksealError, type Problem, problemFrom } from '../errors.js';
import { throwIfAborted, yieldIfDue } from '../event-loop.js';
import { formatByName, isGzipName, withoutGzipSuffix } from '../formats/names.js';
import { isXlsxName } from '../formats/workbook-names.js';
import { type Chunks, NULL_SINK, type Sink, type Source, type Storage } from '../storage/storage.js';
import { type InputFile, sourceOf } from './listing.js';

const GZIP_MARK = '\x1f\x8b';
const ZIP_MARK = 'PK\x03\x04';

export interface Content extends Source {
  readonly isGzip?: boolean;
  /** A zip, which as a document can only be a workbook. */
  readonly isZip?: boolean;
}

interface ContentOptions {
  readonly storage: Storage;
  readonly signal?: AbortSignal | undefined;
  /** Told of the size of each chunk of gzip, as a run's progress is measured in stored bytes. */
  readonly onRead?: ((bytes: number) => void) | undefined;
}

function isPipe({ origin }: InputFile): boolean {
  return origin.kind === 'stream' && origin.isPipe === true;
}

/** A file is gzip if its name says so, and a pipe if its first bytes do. The result must be read, and only once. */
export async function openContent(input: InputFile, { storage, signal, onRead }: ContentOptions): Promise<Content> {
  const source = sourceOf(input, storage);
  const isNamedGzip = isGzipName(input.name);
  if (!isPipe(input) && !isNamedGzip && formatByName(input.name)) return source;

  const chunks = withWholeMark(source.read(signal));
  const head = (await chunks.next()).value!;
  const isGzip = (isNamedGzip || isPipe(input)) && head.toString('latin1', 0, GZIP_MARK.length) === GZIP_MARK;
  if (!isGzip && isNamedGzip) {
    await chunks.return(undefined);
    throwIfAborted(signal);
    const remedy = 'if it is unpacked already, take .gz off its name; otherwise download it again';
    throw new LinksealError('archive', `the name ends in .gz, but this is not gzip data; ${remedy}`);
  }
  async function* read(): AsyncGenerator<Buffer> {
    try {
      for (let chunk: Buffer | undefined = head; chunk; chunk = (await chunks.next()).value) {
        if (isGzip) onRead?.(chunk.length);
        yield chunk;
      }
      // A stream ends early when the signal aborts, which must not pass for a cut.
      throwIfAborted(signal);
    } finally {
      await chunks.return(undefined);
    }
  }
  const { object } = source;
  if (!isGzip) return { read, object, isZip: head.toString('latin1', 0, ZIP_MARK.length) === ZIP_MARK };
  const { gunzip } = await import('../containers/gzip/reader.js');
  return { read: () => gunzip(read()), object, isGzip, isZip: isXlsxName(withoutGzipSuffix(input.name)) };
}

/** Always gives a first chunk, which is shorter than a mark only if it is all that there is. */
async function* withWholeMark(chunks: Chunks): AsyncGenerator<Buffer, undefined> {
  let head: Buffer | undefined = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const joined: Buffer = head?.length ? Buffer.concat([head, chunk]) : chunk;
    head = head && joined.length < ZIP_MARK.length ? Buffer.from(joined) : undefined;
    if (!head) yield joined;
  }
  if (head) yield head;
}

export async function compressing(sink: Sink): Promise<Sink> {
  if (sink === NULL_SINK) return sink;
  const { GzipSink } = await import('../containers/gzip/writer.js');
  return new GzipSink(sink);
}

/** Damaged gzip unpacks to nonsense long before its CRC tells, and the document must not be blamed for that. */
export async function findGzipDamage(
  input: InputFile,
  { storage, signal }: ContentOptions,
): Promise<Problem | undefined> {
  if (!isGzipName(input.name) || input.origin.kind === 'stream') return undefined;
  try {
    for await (const _ of (await openContent(input, { storage, signal })).read()) await yieldIfDue(signal);
    return undefined;
  } catch (error) {
    throwIfAborted(signal);
    return problemFrom(error, input);
  }
}
