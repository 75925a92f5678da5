// One bucket's requests: signed, sent over kept connections, and repeated while that may help.

import { hash } from 'node:crypto';
import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { LinksealError } from '../../errors.js';
import { throwIfAborted } from '../../event-loop.js';
import { type ProxyServer, proxyFor } from '../../net/proxy.js';
import { Connections, send } from '../../net/request.js';
import { pause } from '../../net/retry.js';
import { bytesOf, encodePathStrictly } from '../../schemes/toolkit/encoding.js';
import { currentTime } from '../../time/instant.js';
import type { BucketPath } from '../paths.js';
import { authorize, canonicalQuery, HEADER_PREFIXES, type Headers } from './authorization.js';
import { CredentialSource } from './credentials.js';
import { type Endpoint, endpointOf } from './endpoint.js';
import {
  answerOf,
  codeOf,
  faultOf,
  mayPass,
  ObjectError,
  type Refusal,
  remedyForBucket,
  saysKeyExpired,
} from './refusals.js';
import type { BucketSettings, Credentials } from './settings.js';
import { causeOf, DamagedResponse, Tries } from './tries.js';

export interface Request {
  readonly method: 'GET' | 'HEAD' | 'PUT' | 'POST' | 'DELETE';
  /** Empty for the bucket itself. */
  readonly key: string;
  readonly query?: Readonly<Record<string, string>>;
  readonly headers?: Headers;
  readonly body?: Buffer;
  /** The body's, in hex, if it is at hand. */
  readonly md5?: string;
  /** The run's end does not cut it short, as that would leave something behind. It is not tried as often. */
  readonly outlastsRun?: boolean;
}

export interface Answer {
  readonly headers: IncomingHttpHeaders;
  readonly text: string;
}

/** The run, as its buckets see it. */
export interface RunControl {
  readonly signal: AbortSignal;
  /** Stops the run, for an error that every later request would meet too. */
  end(error: LinksealError): void;
}

class Refused extends Error {
  constructor(readonly refusal: Refusal) {
    super();
  }
}

/** A request that is given up, having begun after this many others were with no success since, ends the run. */
const MOST_GIVEN_UP = 2;
const LONGEST_ANSWER = 32 * 1024 * 1024;
const USUAL_HEADERS = { 'user-agent': 'linkseal', 'accept-encoding': 'identity' };

export class BucketClient {
  readonly endpoint: Endpoint;
  /** Of the vendor's own headers, such as `x-amz-`. */
  readonly prefix: string;
  /** What the store has turned out not to implement. */
  readonly lacks: Set<'acl' | 'conditions'> = new Set();
  private readonly credentials: CredentialSource;
  private readonly proxy: ProxyServer | undefined;
  /** Closing these cuts the run's requests short, at less cost than a signal for each. */
  private readonly connections: Connections;
  private readonly lastingConnections: Connections;
  private hasAnswered = false;
  /** Since the last request that succeeded. */
  private givenUp = 0;

  constructor(
    private readonly place: BucketPath,
    private readonly settings: BucketSettings,
    readonly run: RunControl,
  ) {
    this.endpoint = endpointOf(place, settings);
    this.prefix = HEADER_PREFIXES[this.endpoint.api];
    this.credentials = new CredentialSource(place, settings, run.signal);
    const url = new URL(this.endpoint.bucketUrl);
    this.proxy = proxyFor(url);
    this.connections = new Connections(url, this.proxy, settings.timeout * 1000);
    this.lastingConnections = new Connections(url, this.proxy, settings.timeout * 1000);
    run.signal.addEventListener('abort', () => this.connections.close());
  }

  pathOf(key: string): string {
    return `${this.place.store}://${this.place.bucket}/${key}`;
  }

  /** For a request whose answer is headers or XML. */
  ask(request: Request): Promise<Answer> {
    return this.exchange(request, async (response) => {
      const { headers } = response;
      const text = (await bodyOf(response)).toString();
      // A store that takes long to join an upload's parts says 200 first, and only then whether it worked.
      if (text.includes('<Error>')) throw new Refused({ status: 200, headers, body: text });
      return { headers, text };
    });
  }

  /** Gives a successful response to `read`. The request is repeated if that breaks off, or finds it damaged. */
  async exchange<Result>(request: Request, read: (response: IncomingMessage) => Promise<Result>): Promise<Result> {
    const { run } = this;
    const signal = request.outlastsRun ? undefined : run.signal;
    for (const tries = new Tries(this.givenUp); ; ) {
      const credentials = await this.credentials.get().catch((error) => this.endRun(error));
      throwIfAborted(signal);
      try {
        const result = await read(await this.attempt(request, credentials));
        this.givenUp = 0;
        return result;
      } catch (error) {
        throwIfAborted(signal);
        const wait =
          error instanceof Refused
            ? await this.afterRefusal(request, error.refusal, credentials, tries)
            : await this.afterFailure(request, causeOf(error), credentials, tries);
        await pause(wait, signal);
      }
    }
  }

  close(): void {
    this.connections.close();
    this.lastingConnections.close();
  }

  private async attempt(request: Request, credentials: Credentials): Promise<IncomingMessage> {
    const { method, key, query, body } = request;
    const { endpoint, proxy } = this;
    const connections = request.outlastsRun ? this.lastingConnections : this.connections;
    const search = query ? `?${canonicalQuery(query, endpoint.api)}` : '';
    const url = new URL(`${endpoint.bucketUrl}/${encodePathStrictly(bytesOf(key))}${search}`);
    const md5 = body && Buffer.from(request.md5 ?? md5Of(body), 'hex');
    const given = { ...USUAL_HEADERS, ...request.headers, ...(md5 && { 'content-md5': md5.toString('base64') }) };
    const unsigned = { method, bucket: this.place.bucket, url, headers: given };
    const headers = authorize(unsigned, endpoint, credentials, currentTime());
    const response = await send(url, { method, headers, body, proxy, connections });
    const status = response.statusCode ?? 0;
    this.hasAnswered = true;
    if (status < 300) return response;
    throw new Refused({ status, headers: response.headers, body: (await bodyOf(response)).toString() });
  }

  /** How long to wait before the next try. Throws if there is to be none. */
  private async afterRefusal(request: Request, refusal: Refusal, key: Credentials, tries: Tries): Promise<number> {
    const hasNewKey =
      saysKeyExpired(refusal) && (await this.credentials.replace(key).catch((error) => this.endRun(error)));
    const wait = hasNewKey || mayPass(refusal) ? tries.afterRefusal(refusal, this.run.signal.aborted) : undefined;
    if (wait !== undefined) return wait;
    const remedy = request.method !== 'HEAD' && remedyForBucket(refusal, this.place.store, this.credentials.name);
    if (remedy) this.endRun(new LinksealError('bucket', `${answerOf(refusal)}: ${remedy}`, { file: this.pathOf('') }));
    if (mayPass(refusal) && this.isFailingThroughout(tries)) this.endOutOfReach(answerOf(refusal));
    const fault = faultOf(refusal, [key.secretAccessKey, key.sessionToken || key.secretAccessKey]);
    throw this.objectError(request, fault, refusal.status, codeOf(refusal));
  }

  private async afterFailure(request: Request, cause: string, key: Credentials, tries: Tries): Promise<number> {
    const hasRunEnded = this.run.signal.aborted;
    // A connection that is cut has at least been made.
    const isOutOfReach = !this.hasAnswered && cause !== 'ECONNRESET' && cause !== 'EPIPE';
    const wait =
      hasRunEnded && cause === 'ETIMEDOUT' ? undefined : tries.afterFailure(cause, isOutOfReach || hasRunEnded);
    if (wait !== undefined) return wait;
    const what = cause === 'ETIMEDOUT' ? `no answer within ${this.settings.timeout} seconds` : cause;
    const isGone =
      !this.hasAnswered || this.isFailingThroughout(tries) || !(hasRunEnded || (await this.answersAtAll(key)));
    if (isGone) this.endOutOfReach(what);
    throw this.objectError(request, `it failed again and again (${what}); check the network, and run again`);
  }

  /** Counts a request as given up, and says whether the fault is the store's and not one object's. */
  private isFailingThroughout({ givenUpBefore }: Tries): boolean {
    return Math.min(givenUpBefore, this.givenUp++) >= MOST_GIVEN_UP;
  }

  private answersAtAll(key: Credentials): Promise<boolean> {
    return this.attempt({ method: 'HEAD', key: '' }, key).then(
      (response) => Boolean(response.resume()),
      (error) => error instanceof Refused,
    );
  }

  private endOutOfReach(what: string): never {
    const { origin } = new URL(this.endpoint.bucketUrl);
    const remedy = `check the endpoint and ${this.proxy ? this.proxy.variable : 'the network'}`;
    return this.endRun(
      new LinksealError('io', `cannot reach ${origin} (${what}); ${remedy}`, { file: this.pathOf('') }),
    );
  }

  private objectError({ method, key, query }: Request, fault: string, status?: number, code?: string): ObjectError {
    const action = method === 'GET' || method === 'HEAD' ? 'read' : 'write';
    return new ObjectError(action, this.pathOf(query?.prefix ?? key), fault, status, code);
  }

  private endRun(error: LinksealError): never {
    this.run.end(error);
    throw error;
  }
}

export function md5Of(bytes: Buffer): string {
  return hash('md5', bytes);
}

export function bodyOf(response: IncomingMessage): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  return new Promise((resolve, reject) => {
    response.on('data', (chunk: Buffer) => {
      length += chunk.length;
      if (length > LONGEST_ANSWER) response.destroy(new DamagedResponse('the answer has no end'));
      else chunks.push(chunk);
    });
    response.on('error', reject).on('end', () => resolve(chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks)));
  });
}
