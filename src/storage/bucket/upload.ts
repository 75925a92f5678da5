// Writes one object, whole or not at all: in one request if it is small, and else in parts.

import type { LimitFunction } from 'p-limit';
import { GzipSink } from '../../containers/gzip/writer.js';
import { NO_BYTES } from '../../text/backlog.js';
import type { Description, Sink, Staged } from '../storage.js';
import type { BucketClient } from './client.js';
import { staysGzip } from './headers.js';
import { MultipartUpload, sizeOfPart } from './multipart.js';
import type { StagedUploads } from './staged-uploads.js';
import { Target } from './target.js';

export interface UploadOptions {
  readonly cacheControl: string | undefined;
  readonly isLikelyNew: boolean;
  readonly staged: StagedUploads;
  /** Large outputs take turns, since a small input may unpack or expand to one. */
  readonly largeOnes: LimitFunction;
}

const LARGE = 512 * 1024;

export class Upload implements Sink {
  private description = (): Description => ({});
  /** Where the bytes go, once the description has shown whether they are to be compressed. */
  private output: Sink | undefined;
  private part = NO_BYTES;
  private filled = 0;
  private multipart: MultipartUpload | undefined;
  private endTurn: (() => void) | undefined;

  constructor(
    private readonly client: BucketClient,
    private readonly key: string,
    private readonly options: UploadOptions,
  ) {}

  describe(description: () => Description): void {
    this.description = description;
  }

  async write(bytes: Buffer): Promise<void> {
    await this.open().write(bytes);
  }

  async commit(): Promise<void> {
    await this.options.staged.publish(await this.stage());
  }

  async stage(): Promise<Staged> {
    const { client, key, options } = this;
    await this.open().commit();
    const rest = this.part.subarray(0, this.filled);
    if (this.multipart && rest.length > 0) await this.multipart.add(rest);
    await this.multipart?.flush();
    const [{ multipart }, path] = [this, client.pathOf(key)];
    this.reset();
    if (multipart) return options.staged.addParts(path, multipart);
    const target = this.target();
    return options.staged.addWhole(path, rest, (body) => target.put(body, options.isLikelyNew));
  }

  async discard(): Promise<void> {
    const { multipart } = this;
    this.reset();
    await multipart?.abort();
  }

  private open(): Sink {
    if (this.output) return this.output;
    const plain: Sink = { write: (bytes) => this.add(bytes), commit() {}, discard() {} };
    this.output = staysGzip(this.client.pathOf(this.key), this.description()) ? new GzipSink(plain) : plain;
    return this.output;
  }

  private async add(bytes: Buffer): Promise<void> {
    if (!this.endTurn && this.filled + bytes.length > LARGE) {
      const copy = Buffer.from(bytes);
      this.endTurn = await new Promise((begin) => this.options.largeOnes(() => new Promise<void>((end) => begin(end))));
      return this.add(copy);
    }
    const size = sizeOfPart(this.multipart?.partCount ?? 0);
    const fitting = Math.min(bytes.length, size - this.filled);
    this.makeRoom(this.filled + fitting, size);
    this.filled += bytes.copy(this.part, this.filled, 0, fitting);
    if (fitting === bytes.length) return;

    const rest = Buffer.from(bytes.subarray(fitting));
    this.multipart ??= await MultipartUpload.start(this.target());
    this.part = (await this.multipart.add(this.part.subarray(0, size))) ?? Buffer.allocUnsafe(size);
    this.filled = 0;
    await this.add(rest);
  }

  /** Most documents are written in one piece, which is then all that is allocated. */
  private makeRoom(needed: number, most: number): void {
    if (needed <= this.part.length) return;
    const grown = Buffer.allocUnsafe(Math.min(Math.max(needed, this.part.length * 4), most));
    this.part.copy(grown, 0, 0, this.filled);
    this.part = grown;
  }

  private target(): Target {
    return new Target(this.client, this.key, this.description(), this.options.cacheControl);
  }

  private reset(): void {
    this.endTurn?.();
    this.output = this.multipart = this.endTurn = undefined;
    this.part = NO_BYTES;
    this.filled = 0;
  }
}
