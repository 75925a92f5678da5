import { createReadStream } from 'node:fs';
import type { Readable } from 'node:stream';
import type { DocumentInfo } from '../pipeline/document.js';
import { type Chunks, fileChunks, streamChunks } from './source.js';
import type { ArchiveEntry } from './zip/reader.js';

/** A file, an archive's entry or a stream that a run takes in. One with a `file` source is plain data. */
export interface Item extends DocumentInfo {
  readonly file: string;
  /** Its path under `--base` and under `-o`, with forward slashes. */
  readonly name: string;
  /** 0 where it is not known. */
  readonly size: number;
  /** `maybe`: a text file met in a folder or archive, which is passed over unless it holds links. */
  readonly isDocument: boolean | 'maybe';
  readonly source:
    | { readonly kind: 'file'; readonly wasNamed: boolean }
    | { readonly kind: 'pipe' }
    | { readonly kind: 'stream'; readonly stream: Readable }
    | { readonly kind: 'entry'; readonly entry: ArchiveEntry; readonly archive: string }
    | { readonly kind: 'bytes'; readonly bytes: Buffer };
}

export function chunksOf({ source, file }: Item, signal: AbortSignal | undefined): Chunks {
  switch (source.kind) {
    case 'file':
      return fileChunks(file);
    case 'pipe':
      return streamChunks(openPipe(file), file, signal);
    case 'stream':
      return streamChunks(source.stream, file, signal);
    case 'entry':
      return source.entry.read();
    case 'bytes':
      return [source.bytes];
  }
}

/** A file stream cannot be destroyed while its read is blocked, so an interrupt destroys a relay instead. */
function openPipe(path: string): Readable {
  const { pipeline, PassThrough } = process.getBuiltinModule('node:stream');
  return pipeline(createReadStream(path), new PassThrough(), () => {});
}

export function canBeReadAgain({ source }: Item): boolean {
  return source.kind !== 'pipe' && source.kind !== 'stream';
}
