import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { errorFrom, problemFrom } from '../../errors.js';
import { throwIfAborted, yieldIfDue } from '../../event-loop.js';
import { Spool } from '../../storage/spool.js';
import type { Chunks, Sink } from '../../storage/storage.js';
import { type Archive, openArchive } from '../zip/reader.js';
import { copyOf, infoOf, zipBytes } from '../zip/writer.js';
import type { Part } from './package.js';
import type { WorkbookRewriter } from './rewriter.js';

export { WorkbookRewriter } from './rewriter.js';

export interface WorkbookFile {
  readonly path: string;
  readonly size: number;
}

/** Parts that do not change are copied as they were compressed. */
export async function rewriteFile(
  { path, size }: WorkbookFile,
  rewriter: WorkbookRewriter,
  sink: Sink,
  signal: AbortSignal | undefined,
): Promise<void> {
  const archive = await openArchive(path);
  try {
    const parts = await rewriter.rewrite(archive.entries, size, signal);
    for await (const chunk of parts ? bytesOf(archive, parts) : []) {
      await sink.write(chunk);
      await yieldIfDue(signal);
    }
  } finally {
    await archive.close();
  }
}

/** A zip is read from its end, so a workbook that comes as a stream waits in a temporary file. */
export async function rewriteStream(
  chunks: Chunks,
  rewriter: WorkbookRewriter,
  sink: Sink,
  signal: AbortSignal | undefined,
): Promise<void> {
  const spool = Spool.for(tmpdir(), 0, join(tmpdir(), 'workbook'));
  const { temporary } = spool.state;
  try {
    for await (const chunk of chunks) {
      spool.write(chunk);
      await yieldIfDue(signal);
    }
    throwIfAborted(signal);
    await rewriteFile({ path: temporary, size: spool.state.length }, rewriter, sink, signal);
  } catch (error) {
    const problem = problemFrom(error);
    throw problem.file === temporary ? errorFrom({ ...problem, file: undefined }) : error;
  } finally {
    spool.discard();
  }
}

function bytesOf({ entries, comment }: Archive, parts: readonly Part[]): AsyncIterable<Buffer> {
  const written = entries.map((entry, index) => {
    const part = parts[index]!;
    async function* read(): AsyncGenerator<Buffer> {
      yield* part.read();
    }
    return part === entry ? copyOf(entry) : { ...infoOf(entry), read };
  });
  return zipBytes(written, { comment });
}
