// The key that a document is written to: what a new object there must keep, and when it must not be written at all.

import { LinksealError } from '../../errors.js';
import type { Description } from '../storage.js';
import { accessHeaders } from './access.js';
import type { Headers } from './authorization.js';
import { type BucketClient, md5Of } from './client.js';
import { bareEtag } from './etags.js';
import { carriedHeaders, headersFor, withVendorPrefix } from './headers.js';
import { headOf } from './objects.js';
import { hasStatus, isNotImplemented, ObjectError } from './refusals.js';

export interface Terms {
  readonly headers: Headers;
  /** Whatever is there could not be looked at, so only a new key may be written. */
  readonly isOnlyNew: boolean;
}

export class Target {
  private readonly path: string;
  /** The ETag of the object at this key, if the document was made from that very object. */
  private readonly readVersion: string | undefined;

  constructor(
    readonly client: BucketClient,
    readonly key: string,
    private readonly description: Description,
    private readonly cacheControl: string | undefined,
  ) {
    this.path = client.pathOf(key);
    this.readVersion = description.origin?.path === this.path ? description.origin.version : undefined;
  }

  /** Writes a whole object. One that is likely to be new is tried as such, which saves two requests. */
  async put(body: Buffer, isLikelyNew: boolean): Promise<void> {
    const { client, key } = this;
    const write = (headers: Headers) => (conditions: Headers) =>
      client.ask({ method: 'PUT', key, headers: { ...headers, ...conditions }, body });
    if (isLikelyNew && !client.lacks.has('conditions')) {
      try {
        await write(this.headersOver(undefined))(this.onlyIfNew);
        return;
      } catch (error) {
        if (isNotImplemented(error)) client.lacks.add('conditions');
        else if (!hasStatus(error, 409, 412)) throw error;
      }
    }
    const terms = await this.readTerms();
    await this.publish(terms, () => md5Of(body), write(terms.headers));
  }

  /** Looks at the object that is to be replaced, if there is one. */
  async readTerms(): Promise<Terms> {
    const { client, key } = this;
    try {
      const old = await this.requireUnchanged();
      const access = old && (await accessHeaders(client, key, old));
      return {
        headers: { ...this.headersOver(old && carriedHeaders(old, client.prefix)), ...access },
        isOnlyNew: false,
      };
    } catch (error) {
      if (hasStatus(error, 403) && !this.readVersion) return { headers: this.headersOver(undefined), isOnlyNew: true };
      throw error instanceof ObjectError ? new ObjectError('write', this.path, error.fault) : error;
    }
  }

  /** For a store that has no If-Match, or that ignores it for an object that is gone, this look is all the guard. */
  async requireUnchanged(): ReturnType<typeof headOf> {
    const old = await headOf(this.client, this.key);
    if (this.readVersion && old?.etag !== this.readVersion) throw this.changed();
    return old;
  }

  /** `write` sends the request that makes the object appear, after which it has the ETag `etagOf()`. */
  async publish(terms: Terms, etagOf: () => string, write: (conditions: Headers) => Promise<unknown>): Promise<void> {
    const { client, key } = this;
    const conditions = terms.isOnlyNew ? this.onlyIfNew : this.onlyIfUnchanged;
    try {
      await write(conditions);
    } catch (error) {
      if (terms.isOnlyNew && (hasStatus(error, 409, 412) || isNotImplemented(error))) {
        const fault =
          'what it would replace cannot be looked at, so its ACL could be lost; allow the access key to read it';
        throw new ObjectError('write', this.path, fault);
      }
      if (isNotImplemented(error) && 'if-match' in conditions) {
        client.lacks.add('conditions');
        return this.publish(terms, etagOf, write);
      }
      if (!hasStatus(error, 404, 412)) throw error;
      // A request whose answer was lost has been sent again, and may have met its own work.
      if (bareEtag((await headOf(client, key))?.etag) === etagOf()) return;
      throw this.readVersion && error.storeCode !== 'NoSuchUpload' ? this.changed() : error;
    }
  }

  private headersOver(replaced: Headers | undefined): Headers {
    return withVendorPrefix(headersFor(this.path, this.description, replaced, this.cacheControl), this.client.prefix);
  }

  private get onlyIfNew(): Headers {
    return this.client.endpoint.api === 'oss' ? { 'x-oss-forbid-overwrite': 'true' } : { 'if-none-match': '*' };
  }

  private get onlyIfUnchanged(): Headers {
    const { client, readVersion } = this;
    return readVersion && client.endpoint.api === 's3' && !client.lacks.has('conditions')
      ? { 'if-match': readVersion }
      : {};
  }

  private changed(): LinksealError {
    const message = 'the object changed after it was read, and is left as it is now; run again';
    return new LinksealError('changed', message, { file: this.path });
  }
}
