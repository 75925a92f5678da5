// An ETag is mostly a checksum: the MD5 of an object, or for one uploaded in parts the MD5 of theirs, and their count.

import { createHash, type Hash } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { type BucketClient, md5Of } from './client.js';
import { ObjectError } from './refusals.js';

export function bareEtag(etag: string | undefined): string {
  return etag?.replaceAll('"', '').toLowerCase() ?? '';
}

export function etagOfParts(md5s: readonly string[]): string {
  return `${md5Of(Buffer.from(md5s.join(''), 'hex'))}-${md5s.length}`;
}

/** Under a key of the user's, and for OSS's appendable objects and links, it only looks like one. */
function checksumIn(headers: IncomingHttpHeaders): string {
  const encryption = headers['x-amz-server-side-encryption'] ?? headers['x-oss-server-side-encryption'] ?? 'AES256';
  const isOrdinary = encryption === 'AES256' && (headers['x-oss-object-type'] ?? 'Normal') === 'Normal';
  return isOrdinary && headers['x-amz-storage-class'] !== 'EXPRESS_ONEZONE' ? bareEtag(headers.etag) : '';
}

export function md5In(headers: IncomingHttpHeaders): string | undefined {
  return /^[\da-f]{32}$/.exec(checksumIn(headers))?.[0];
}

/** For an object that is at hand whole. True too if its ETag cannot tell. */
export async function matchesEtag(
  client: BucketClient,
  key: string,
  headers: IncomingHttpHeaders,
  content: Buffer,
): Promise<boolean> {
  const [etag, md5] = [checksumIn(headers), md5Of(content)];
  if (etag === md5 || etag === etagOfParts([md5])) return true;
  const check = await ContentCheck.for(client, key, headers);
  check?.add(content);
  return check?.passes() ?? true;
}

/** Holds a large object's bytes against its ETag, as they arrive. */
export class ContentCheck {
  private readonly md5s: string[] = [];
  private hash: Hash = createHash('md5');
  private filled = 0;
  private length = 0;

  private constructor(
    private readonly partSize: number,
    private readonly judge: (md5s: readonly string[], length: number) => boolean | Promise<boolean>,
  ) {}

  /** Nothing if the ETag is no checksum, or the store does not say where the parts were cut. */
  static async for(client: BucketClient, key: string, headers: IncomingHttpHeaders): Promise<ContentCheck | undefined> {
    const md5 = md5In(headers);
    if (md5) return new ContentCheck(Number.POSITIVE_INFINITY, ([found]) => found === md5);
    const etag = checksumIn(headers);
    const count = Number(/^[\da-f]{32}-(\d+)$/.exec(etag)?.[1]);
    const sizeOfPart = (number: number): Promise<number | undefined> => partSizeOf(client, key, etag, number);
    const size = count > 0 && (await sizeOfPart(1));
    if (!size) return undefined;
    return new ContentCheck(size, async (md5s, length) => {
      if (etagOfParts(md5s) === etag) return true;
      // Parts need not be of one size, and then only the length can be checked.
      const sizes = [size];
      while (sizes.length < count) sizes.push((await sizeOfPart(sizes.length + 1)) ?? Number.NaN);
      const isUneven = sizes.slice(0, -1).some((other) => other !== size) || sizes.at(-1)! > size;
      return isUneven && sizes.reduce((sum, other) => sum + other) === length;
    });
  }

  add(chunk: Buffer): void {
    this.length += chunk.length;
    for (let at = 0; at < chunk.length; ) {
      if (this.filled === this.partSize) this.endPart();
      const piece = chunk.subarray(at, at + this.partSize - this.filled);
      this.hash.update(piece);
      this.filled += piece.length;
      at += piece.length;
    }
  }

  async passes(): Promise<boolean> {
    this.endPart();
    return this.judge(this.md5s, this.length);
  }

  private endPart(): void {
    this.md5s.push(this.hash.digest('hex'));
    this.hash = createHash('md5');
    this.filled = 0;
  }
}

async function partSizeOf(
  client: BucketClient,
  key: string,
  etag: string,
  number: number,
): Promise<number | undefined> {
  try {
    const { headers } = await client.ask({ method: 'HEAD', key, query: { partNumber: String(number) } });
    const isKnown = headers['x-amz-mp-parts-count'] !== undefined && bareEtag(headers.etag) === etag;
    return isKnown ? Number(headers['content-length']) : undefined;
  } catch (error) {
    if (error instanceof ObjectError) return undefined;
    throw error;
  }
}
