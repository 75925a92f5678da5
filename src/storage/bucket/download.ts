// Reads an object. Its last bytes are given only once all of it is known to be whole, and of one version.

import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { gunzip } from '../../containers/gzip/reader.js';
import { LinksealError } from '../../errors.js';
import { throwIfAborted } from '../../event-loop.js';
import { pause } from '../../net/retry.js';
import type { Source, StoredObject } from '../storage.js';
import { type BucketClient, bodyOf } from './client.js';
import { ContentCheck, matchesEtag, md5In } from './etags.js';
import { carriedHeaders, isSentAsGzip } from './headers.js';
import { hasStatus, ObjectError } from './refusals.js';
import { causeOf, DamagedResponse, Tries } from './tries.js';

/** An object up to this size is checked, and fetched again if need be, before any of it is given. */
const MOST_HELD = 1024 * 1024;
const DAMAGED = 'its bytes do not match its ETag';

interface Opened {
  readonly headers: IncomingHttpHeaders;
  readonly content: Buffer | IncomingMessage;
}

export class Download implements Source {
  object: StoredObject | undefined;
  private whole: Buffer | undefined;

  constructor(
    private readonly client: BucketClient,
    private readonly key: string,
  ) {}

  isLast(chunk: Buffer): boolean {
    return chunk === this.whole;
  }

  async *read(): AsyncGenerator<Buffer> {
    const { client, key } = this;
    const { headers, content } = await client.exchange({ method: 'GET', key }, (response) => this.open(response));
    try {
      this.object = {
        path: client.pathOf(key),
        version: headers.etag,
        headers: carriedHeaders(headers, client.prefix),
      };
      this.whole = Buffer.isBuffer(content) ? content : undefined;
      const chunks = Buffer.isBuffer(content) ? [content] : this.stream(content);
      yield* isSentAsGzip(this.object) ? gunzip(chunks) : chunks;
    } finally {
      if (!Buffer.isBuffer(content)) content.destroy();
    }
  }

  private async open(response: IncomingMessage): Promise<Opened> {
    const { headers } = response;
    const length = Number(headers['content-length']);
    // With neither, a connection that is cut looks like the object's end.
    if (Number.isNaN(length) && !headers['transfer-encoding'] && !md5In(headers)) {
      response.destroy();
      throw new DamagedResponse('the answer does not say how long it is');
    }
    if (!(length <= MOST_HELD)) return { headers, content: response.on('error', () => {}) };
    const content = await bodyOf(response);
    if (await matchesEtag(this.client, this.key, headers, content)) return { headers, content };
    throw new DamagedResponse(DAMAGED);
  }

  private async *stream(first: IncomingMessage): AsyncGenerator<Buffer> {
    const { client, key } = this;
    const check = await ContentCheck.for(client, key, first.headers);
    let received = 0;
    let latest: Buffer | undefined;
    for (let [response, tries] = [first, new Tries()]; ; ) {
      const before = received;
      try {
        for await (const chunk of response) {
          check?.add(chunk);
          received += chunk.length;
          if (latest) yield latest;
          latest = chunk;
        }
        break;
      } catch (error) {
        throwIfAborted(client.run.signal);
        const cause = causeOf(error);
        const fault = `the download broke off (${cause}); check the network, and run again`;
        if (received === Number(first.headers['content-length'])) break;
        if (received > before) tries = new Tries();
        const wait = first.headers.etag && tries.afterFailure(cause, false);
        if (!wait) throw new ObjectError('read', client.pathOf(key), fault);
        await pause(wait, client.run.signal);
      }
      response = await this.resume(received, first.headers.etag!);
    }
    if (check && !(await check.passes())) throw new ObjectError('read', client.pathOf(key), `${DAMAGED}; run again`);
    if (latest) yield latest;
  }

  private async resume(from: number, etag: string): Promise<IncomingMessage> {
    const { client, key } = this;
    const changed = (): LinksealError =>
      new LinksealError('changed', 'the object changed while it was being read; run again', {
        file: client.pathOf(key),
      });
    const request = { method: 'GET', key, headers: { range: `bytes=${from}-`, 'if-match': etag } } as const;
    try {
      return await client.exchange(request, async (response) => {
        const isSameVersion = response.headers.etag === etag;
        const startsThere = from === 0 || response.headers['content-range']?.startsWith(`bytes ${from}-`);
        if (isSameVersion && startsThere) return response;
        response.destroy();
        throw isSameVersion ? new DamagedResponse('the store does not resume a download') : changed();
      });
    } catch (error) {
      throw hasStatus(error, 404, 412, 416) ? changed() : error;
    }
  }
}
