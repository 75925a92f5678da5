import { setMaxListeners } from 'node:events';
import pLimit from 'p-limit';
import type { LinksealError } from '../../errors.js';
import { absolutePath, isInBucket, parseBucketPath } from '../paths.js';
import {
  type Description,
  type FileAttributes,
  type FileInfo,
  type ListVisitor,
  NULL_SINK,
  type Sink,
  type Source,
  type Staged,
  type Storage,
  type StoredObject,
  type WriteOptions,
} from '../storage.js';
import { BucketClient } from './client.js';
import { Download } from './download.js';
import { headersFor } from './headers.js';
import { listUnder, statOf } from './objects.js';
import { hasStatus } from './refusals.js';
import type { BucketSettings } from './settings.js';
import { StagedUploads } from './staged-uploads.js';
import { Upload } from './upload.js';

/** The buckets of one run. Any other path is passed on to the disk. */
export class BucketStorage implements Storage {
  /** With answers that take 30 ms, this is a thousand documents a second, which is about what one thread signs. */
  readonly concurrency = 64;
  /** Aborts with the caller's signal, or when a bucket has turned out to be of no use. */
  readonly signal: AbortSignal;
  private readonly clients = new Map<string, BucketClient>();
  private readonly staged = new StagedUploads();
  private readonly largeOnes = pLimit(2);
  private readonly stop: () => void;
  private failure: LinksealError | undefined;

  /** Makes no request, and throws if the settings and the environment do not reach one of `paths`. */
  constructor(
    paths: readonly string[],
    private readonly disk: Storage,
    private readonly settings: BucketSettings,
    private readonly writing: WriteOptions,
    private readonly callersSignal: AbortSignal | undefined,
  ) {
    const controller = new AbortController();
    this.signal = controller.signal;
    this.stop = (): void => controller.abort();
    const end = (error: LinksealError): void => {
      if (!this.signal.aborted) this.failure = error;
      this.stop();
    };
    const places = paths.map(parseBucketPath);
    const hasS3 = places.some(({ store }) => store === 's3');
    for (const place of places) {
      // One endpoint cannot be right for both vendors.
      const own = hasS3 && place.store === 'oss' ? { ...settings, endpoint: undefined } : settings;
      const name = `${place.store} ${place.bucket}`;
      if (!this.clients.has(name)) this.clients.set(name, new BucketClient(place, own, { signal: this.signal, end }));
    }
    setMaxListeners(0, this.signal);
    if (callersSignal?.aborted) this.stop();
    callersSignal?.addEventListener('abort', this.stop);
  }

  /** Throws what has ended the run, if anything has, in place of the interruption that the run saw. */
  close(): void {
    this.callersSignal?.removeEventListener('abort', this.stop);
    for (const client of this.clients.values()) client.close();
    if (this.failure) throw this.failure;
  }

  async stat(path: string, wanted?: 'file'): Promise<FileInfo> {
    return isInBucket(path) ? statOf(...this.locate(path), wanted) : this.disk.stat(path);
  }

  async realPath(path: string): Promise<string> {
    return isInBucket(path) ? absolutePath(path) : this.disk.realPath(path);
  }

  async list(folder: string, visitor: ListVisitor): Promise<void> {
    await (isInBucket(folder) ? listUnder(...this.locate(folder), visitor) : this.disk.list(folder, visitor));
  }

  source(path: string): Source {
    return isInBucket(path) ? new Download(...this.locate(path)) : this.disk.source(path);
  }

  sink(path: string, attributes?: FileAttributes): Sink {
    if (!isInBucket(path)) return this.disk.sink(path, attributes);
    const { settings, staged, largeOnes, writing } = this;
    const options = {
      cacheControl: settings.cacheControl,
      isLikelyNew: attributes?.isLikelyNew ?? false,
      staged,
      largeOnes,
    };
    return writing.isDryRun ? NULL_SINK : new Upload(...this.locate(path), options);
  }

  hasHeadersFor({ path, headers }: StoredObject, description: Description): boolean {
    const wanted = headersFor(path, description, headers, this.settings.cacheControl);
    // A store may add headers of its own.
    return [...Object.keys(wanted), 'content-encoding'].every((name) => headers[name] === wanted[name]);
  }

  async publish(staged: Staged): Promise<void> {
    await (isInBucket(staged.destination) ? this.staged : this.disk).publish(staged);
  }

  async drop(staged: Staged): Promise<void> {
    await (isInBucket(staged.destination) ? this.staged : this.disk).drop(staged);
  }

  /** A bucket has no folders but the starts of its keys. */
  async makeFolder(path: string, modified: Date): Promise<void> {
    if (!isInBucket(path)) await this.disk.makeFolder(path, modified);
  }

  async remove(path: string): Promise<void> {
    if (!isInBucket(path)) return this.disk.remove(path);
    if (this.writing.isDryRun) return;
    const [client, key] = this.locate(path);
    await client.ask({ method: 'DELETE', key }).catch((error) => {
      if (!hasStatus(error, 404)) throw error;
    });
  }

  async isAbandoned(path: string): Promise<boolean> {
    return !isInBucket(path) && this.disk.isAbandoned(path);
  }

  private locate(path: string): [BucketClient, string] {
    const { store, bucket, key } = parseBucketPath(path);
    return [this.clients.get(`${store} ${bucket}`)!, key];
  }
}
