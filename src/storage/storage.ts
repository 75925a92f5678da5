// What a run needs of the place where documents are kept. The disk and buckets have all of it; a stream is a Source
// or a Sink. Failures are LinksealErrors that name the path.

import type { FormatName } from '../formats/names.js';

/** Callers always await. The disk answers at once, as the thread pool would cost more than signing a small file. */
type Awaitable<Value> = Value | Promise<Value>;

/** Each chunk is valid until the next is asked for. */
export type Chunks = Iterable<Buffer> | AsyncIterable<Buffer>;

/** What a bucket keeps beside an object's bytes. */
export interface StoredObject {
  readonly path: string;
  readonly version: string | undefined;
  readonly headers: Readonly<Record<string, string>>;
}

/** What is known of an output besides its bytes. */
export interface Description {
  /** The object that it is made from. */
  readonly origin?: StoredObject | undefined;
  readonly format?: FormatName | undefined;
}

export interface Source {
  /** In a bucket, once the first chunk has been read. */
  readonly object?: StoredObject | undefined;
  read(signal?: AbortSignal): Chunks;
  /** Whether no chunk follows this one, if that can be told. It saves a small file a second trip through the pipeline. */
  isLast?(chunk: Buffer): boolean;
}

/** An output that is published whole, or not at all. */
export interface Sink {
  /** For a file on the disk, after the first write: a descriptor from which another thread can read it back. */
  readonly descriptor?: (() => number) | undefined;
  /** Called before the first write, by which time the function knows its answer. */
  describe?(description: () => Description): void;
  /** The bytes are valid only during the call: copy them before anything is awaited. */
  write(bytes: Buffer): Awaitable<void>;
  commit(): Awaitable<void>;
  /** In place of `commit`: makes the output whole, and leaves it to `Storage.publish` or `Storage.drop`. */
  stage?(): Awaitable<Staged | undefined>;
  /** Takes back what has not been committed, as far as it can. Never fails. */
  discard(): Awaitable<void>;
}

/** An output that waits for its turn. Plain data. */
export interface Staged {
  readonly temporary: string;
  readonly destination: string;
}

/** How a run writes. Plain data. */
export interface WriteOptions {
  /** Each file is on the disk before it takes its name, and its name is there before the run goes on. */
  readonly syncs: boolean;
  readonly isDryRun: boolean;
}

export const NULL_SINK: Sink = { write(): void {}, commit(): void {}, discard(): void {} };

export interface FileAttributes {
  readonly mode?: number | undefined;
  readonly modified?: Date | undefined;
  /** Nothing was there when the run began. */
  readonly isLikelyNew?: boolean | undefined;
}

export interface FileInfo extends FileAttributes {
  /** `pipe` is anything that can be read only once, devices included. */
  readonly kind: 'file' | 'folder' | 'pipe';
  readonly size: number;
  readonly modified: Date;
}

/** Steers a listing and is told what it finds. A `name` is the path under the listed folder, with forward slashes. */
export interface ListVisitor {
  /** The real paths of files and folders to leave out. */
  readonly excluded: ReadonlySet<string>;
  /** Whether to list what is in a folder. */
  enters(name: string): boolean;
  /** Whether a file is of interest, going by its name. */
  wants(name: string): boolean;
  onFile(path: string, name: string, size: number): void;
  onUnwantedFile(path: string, name: string): void;
  onFolder(path: string): void;
  /** A symbolic link that is not followed, because it leads to files that are listed anyway. */
  onRedundantLink(path: string): void;
  onError(error: unknown): void;
}

/** Whether a file or folder is what macOS leaves beside others, which no listing shows. */
export function isClutter(name: string): boolean {
  return name.startsWith('._') || name === '__MACOSX';
}

export interface Storage {
  /** How many files are best worked on at once, on one thread. */
  readonly concurrency: number;
  /** With `wanted`, a bucket does not go on to look for a folder of that name. */
  stat(path: string, wanted?: 'file'): Awaitable<FileInfo>;
  /** The same for every path that leads to one place, whether or not anything is there yet. */
  realPath(path: string): Awaitable<string>;
  /** Visits all that is under the folder, in the order of the names. */
  list(folder: string, visitor: ListVisitor): Awaitable<void>;
  source(path: string): Source;
  /** Makes missing folders. A file that is replaced keeps who may read it. */
  sink(path: string, attributes?: FileAttributes): Sink;
  /** Whether an object has the headers already that an output so described would get. */
  hasHeadersFor?(object: StoredObject, description: Description): boolean;
  publish(staged: Staged): Awaitable<void>;
  drop(staged: Staged): Awaitable<void>;
  makeFolder(path: string, modified: Date): Awaitable<void>;
  remove(path: string): Awaitable<void>;
  /** Whether this is a temporary file of a run that is no longer alive. */
  isAbandoned(path: string): Awaitable<boolean>;
}

/** Whether a bucket has answered that it has no such object. */
export function isMissing(error: unknown): boolean {
  return error instanceof Error && Reflect.get(error, 'status') === 404;
}

/** `undefined` if nothing is there, or it cannot be reached. */
export async function infoAt(storage: Storage, path: string, wanted?: 'file'): Promise<FileInfo | undefined> {
  try {
    return await storage.stat(path, wanted);
  } catch {
    return undefined;
  }
}

export async function kindAt(storage: Storage, path: string): Promise<FileInfo['kind'] | undefined> {
  return (await infoAt(storage, path))?.kind;
}

/** The first bytes of a file, one character each. */
export async function readHead(source: Source, length: number): Promise<string> {
  for await (const chunk of source.read()) return chunk.toString('latin1', 0, length);
  return '';
}
