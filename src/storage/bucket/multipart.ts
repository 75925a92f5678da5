// A large object goes up in parts, and appears only when they are joined.

import { md5Of } from './client.js';
import { etagOfParts } from './etags.js';
import { ObjectError } from './refusals.js';
import type { Target, Terms } from './target.js';
import { textIn } from './xml.js';

const MIB = 1024 * 1024;
const MOST_PARTS_UNDER_WAY = 3;

/** A store takes 10,000 parts, and some want them all of one size. So they grow only after 40 GiB. */
export function sizeOfPart(index: number): number {
  return (index < 5120 ? 8 : 64) * MIB;
}

export class MultipartUpload {
  private readonly parts: { readonly md5: string; etag?: string | undefined }[] = [];
  /** Each gives its buffer back, or nothing if it has failed. */
  private readonly underWay: Promise<Buffer | undefined>[] = [];
  private failure: unknown;

  private constructor(
    private readonly target: Target,
    private readonly terms: Terms,
    private readonly uploadId: string,
  ) {}

  static async start(target: Target): Promise<MultipartUpload> {
    const { client, key } = target;
    const terms = await target.readTerms();
    const { headers } = terms;
    // Cut short, it could leave an upload whose ID nobody knows.
    const request = { method: 'POST', key, query: { uploads: '' }, headers, outlastsRun: true } as const;
    const uploadId = textIn((await client.ask(request)).text, 'UploadId');
    if (uploadId) return new MultipartUpload(target, terms, uploadId);
    throw new ObjectError(
      'write',
      client.pathOf(key),
      'the store does not start a multipart upload; check the endpoint',
    );
  }

  get partCount(): number {
    return this.parts.length;
  }

  /** Starts to send a part. Resolves when there is room for the next, with an earlier buffer that is free again. */
  async add(body: Buffer): Promise<Buffer | undefined> {
    const { client, key } = this.target;
    const part: (typeof this.parts)[number] = { md5: md5Of(body) };
    const query = { partNumber: String(this.parts.push(part)), uploadId: this.uploadId };
    const sending = client.ask({ method: 'PUT', key, query, body, md5: part.md5 }).then(
      ({ headers }) => {
        part.etag = headers.etag;
        return body;
      },
      (error) => {
        this.failure ??= error;
        return undefined;
      },
    );
    const free = this.underWay.push(sending) >= MOST_PARTS_UNDER_WAY ? await this.underWay.shift() : undefined;
    if (this.failure) throw this.failure;
    return free;
  }

  async flush(): Promise<void> {
    await Promise.all(this.underWay.splice(0));
    if (this.failure) throw this.failure;
  }

  async complete(): Promise<void> {
    const { target, terms, parts, uploadId } = this;
    const { client, key } = target;
    const listed = parts.map(
      ({ etag }, index) => `<Part><PartNumber>${index + 1}</PartNumber><ETag>${etag}</ETag></Part>`,
    );
    const body = Buffer.from(`<CompleteMultipartUpload>${listed.join('')}</CompleteMultipartUpload>`);
    // OSS takes the ACL here, and S3 at the start.
    const acl = terms.headers['x-oss-object-acl'];
    const access = acl ? { 'x-oss-object-acl': acl } : undefined;
    if (!terms.isOnlyNew) await target.requireUnchanged();
    await target.publish(
      terms,
      () => etagOfParts(parts.map(({ md5 }) => md5)),
      (conditions) =>
        client.ask({ method: 'POST', key, query: { uploadId }, headers: { ...access, ...conditions }, body }),
    );
  }

  /** Never fails: the error that led here is the one to report. */
  async abort(): Promise<void> {
    const { client, key } = this.target;
    // A part that arrives after the abort may be kept, and billed.
    await Promise.all(this.underWay.splice(0));
    await client.ask({ method: 'DELETE', key, query: { uploadId: this.uploadId }, outlastsRun: true }).catch(() => {});
  }
}
