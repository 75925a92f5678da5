// The only code in linkseal that opens a connection.

import {
  type ClientRequest,
  request as httpRequest,
  type IncomingHttpHeaders,
  type IncomingMessage,
  type OutgoingHttpHeaders,
  type RequestOptions,
} from 'node:http';
import { request as httpsRequest } from 'node:https';
import { isIP, type Socket } from 'node:net';
import { connect } from 'node:tls';
import { portOf, socketHost } from './no-proxy.js';
import type { ProxyServer } from './proxy.js';

export interface Sending {
  readonly method?: string;
  readonly headers: OutgoingHttpHeaders;
  readonly proxy: ProxyServer | undefined;
  /** Closes the connection, also once the response has begun. */
  readonly signal: AbortSignal | undefined;
}

/** The proxy's own answer, which says nothing of the server behind it. */
export class ProxyRefusal extends Error {
  constructor(
    readonly status: number,
    readonly headers: IncomingHttpHeaders,
  ) {
    super(`the proxy answered ${status}`);
  }
}

/** Sends a request without a body, on a connection of its own. The URL's user name and password are not sent. */
export async function send(url: URL, sending: Sending): Promise<IncomingMessage> {
  const request = await open(url, sending);
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    request.on('response', resolve).on('error', reject).end();
  });
  if (sending.proxy && response.statusCode === 407) {
    request.destroy();
    throw new ProxyRefusal(407, response.headers);
  }
  return response;
}

async function open(url: URL, { method, headers, proxy, signal }: Sending): Promise<ClientRequest> {
  const [host, isTls] = [socketHost(url), url.protocol === 'https:'];
  const options = { method, path: url.pathname + url.search, headers: { ...headers, host: url.host }, signal };
  if (!proxy) return requestAt({ host, port: portOf(url), isTls }, options);
  if (!isTls) {
    const path = url.origin + options.path;
    return requestAt(proxy, { ...options, path, headers: { ...options.headers, ...proxy.headers } });
  }
  const socket = await tunnel(url, proxy, signal);
  return httpsRequest({ ...options, createConnection: () => connect({ socket, host, servername: tlsName(host) }) });
}

function requestAt(
  { host, port, isTls }: Pick<ProxyServer, 'host' | 'port' | 'isTls'>,
  options: RequestOptions,
): ClientRequest {
  const direct = { ...options, host, port, agent: false };
  // Node would take the name from the Host header, which is not the proxy's.
  return isTls ? httpsRequest({ ...direct, servername: tlsName(host) }) : httpRequest(direct);
}

/** TLS lets a client ask for a name, but not for an address. */
function tlsName(host: string): string {
  return isIP(host) ? '' : host;
}

function tunnel(url: URL, proxy: ProxyServer, signal: AbortSignal | undefined): Promise<Socket> {
  const path = `${url.hostname}:${portOf(url)}`;
  const headers = { host: path, connection: 'keep-alive', ...proxy.headers };
  return new Promise((resolve, reject) => {
    requestAt(proxy, { method: 'CONNECT', path, headers, signal })
      .on('connect', (response, socket) => {
        const status = response.statusCode ?? 0;
        if (status >= 200 && status < 300) return resolve(socket.on('error', reject));
        socket.destroy();
        reject(new ProxyRefusal(status, response.headers));
      })
      .on('error', reject)
      .end();
  });
}
