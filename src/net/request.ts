// The only code in linkseal that opens a connection.

import { setMaxListeners } from 'node:events';
import {
  type ClientRequest,
  Agent as HttpAgent,
  request as httpRequest,
  type IncomingHttpHeaders,
  type IncomingMessage,
  type OutgoingHttpHeaders,
  type RequestOptions,
} from 'node:http';
import { Agent as HttpsAgent, request as httpsRequest } from 'node:https';
import { isIP, type Socket } from 'node:net';
import { connect } from 'node:tls';
import { portOf, socketHost } from './no-proxy.js';
import type { ProxyServer } from './proxy.js';

export interface Sending {
  readonly method?: string;
  readonly headers: OutgoingHttpHeaders;
  readonly body?: Buffer | undefined;
  readonly proxy: ProxyServer | undefined;
  /** Without these, the request has a connection of its own, and no time limit. */
  readonly connections?: Connections;
  /** Closes the connection, also once the response has begun. */
  readonly signal?: AbortSignal | undefined;
}

type Server = Pick<ProxyServer, 'host' | 'port' | 'isTls'>;

/** The proxy's own answer, which says nothing of the server behind it. */
export class ProxyRefusal extends Error {
  constructor(
    readonly status: number,
    readonly headers: IncomingHttpHeaders,
  ) {
    super(`the proxy answered ${status}`);
  }
}

/** The open connections to one origin, which later requests use again. */
export class Connections {
  readonly agent: HttpAgent;
  private readonly closing = new AbortController();

  /** A connection that is silent for `timeout` milliseconds fails with ETIMEDOUT. */
  constructor(
    url: URL,
    proxy: ProxyServer | undefined,
    readonly timeout: number,
  ) {
    this.agent = new (url.protocol === 'https:' || proxy?.isTls ? HttpsAgent : HttpAgent)({ keepAlive: true });
    if (!proxy || url.protocol !== 'https:') return;
    setMaxListeners(0, this.closing.signal);
    const createConnection = (_: unknown, done: (error: Error | null, socket?: Socket) => void): void => {
      tunnel(url, proxy, { signal: this.closing.signal, timeout }).then((socket) => done(null, socket), done);
    };
    Object.assign(this.agent, { createConnection });
  }

  close(): void {
    this.closing.abort();
    this.agent.destroy();
  }
}

/** The URL's user name and password are not sent. */
export async function send(url: URL, sending: Sending): Promise<IncomingMessage> {
  const { body, proxy } = sending;
  const request = await open(url, sending);
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    request.on('response', resolve).on('error', reject);
    // Given to `end`, a body would make Node decode a Content-Disposition that is not ASCII.
    if (body) request.setHeader('content-length', body.length).write(body);
    request.end();
  });
  if (proxy && response.statusCode === 407) {
    request.destroy();
    throw new ProxyRefusal(407, response.headers);
  }
  return response;
}

async function open(url: URL, { method, headers, proxy, connections, signal }: Sending): Promise<ClientRequest> {
  const isTls = url.protocol === 'https:';
  const { agent = false, timeout } = connections ?? {};
  const path = url.pathname + url.search;
  const options = { method, path, headers: { ...headers, host: url.host }, signal, agent, timeout };
  if (proxy && !isTls) {
    return requestAt(proxy, { ...options, path: url.origin + path, headers: { ...options.headers, ...proxy.headers } });
  }
  if (!proxy || connections) return requestAt({ host: socketHost(url), port: portOf(url), isTls }, options);
  const socket = await tunnel(url, proxy, { signal });
  return httpsRequest({ ...options, agent: undefined, createConnection: () => socket });
}

function requestAt({ host, port, isTls }: Server, options: RequestOptions): ClientRequest {
  // RFC 6761 has these names mean this machine, and not every resolver knows that.
  const direct = { agent: false, ...options, host: host.endsWith('.localhost') ? 'localhost' : host, port };
  // Node would take the name from the Host header, which is not the proxy's.
  const request = isTls ? httpsRequest({ ...direct, servername: tlsName(host) }) : httpRequest(direct);
  if (!options.timeout) return request;
  let response: IncomingMessage | undefined;
  request.on('response', (begun) => (response = begun));
  return request.on('timeout', () => {
    (response ?? request).destroy(Object.assign(new Error('the connection is silent'), { code: 'ETIMEDOUT' }));
  });
}

/** TLS lets a client ask for a name, but not for an address. */
function tlsName(host: string): string {
  return isIP(host) ? '' : host;
}

/** A TLS connection to the URL's host, through the proxy. */
function tunnel(url: URL, proxy: ProxyServer, limits: Pick<RequestOptions, 'signal' | 'timeout'>): Promise<Socket> {
  const [host, path] = [socketHost(url), `${url.hostname}:${portOf(url)}`];
  const headers = { host: path, connection: 'keep-alive', ...proxy.headers };
  return new Promise((resolve, reject) => {
    requestAt(proxy, { method: 'CONNECT', path, headers, ...limits })
      .on('connect', (response, socket) => {
        const status = response.statusCode ?? 0;
        if (status >= 200 && status < 300) {
          return resolve(
            connect({ socket: socket.setTimeout(0).on('error', reject), host, servername: tlsName(host) }),
          );
        }
        socket.destroy();
        reject(new ProxyRefusal(status, response.headers));
      })
      .on('error', reject)
      .end();
  });
}
