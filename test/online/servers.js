import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { onTestFinished } from 'vitest';
import { workspace } from '../support/cli.js';
import { signerWith } from '../support/library.js';
import { signedPlaylist } from '../support/oracle.js';

export const hasToken = ({ url }) => url.includes('auth_key=');
export const answering = (status, headers) => (_, response) => response.writeHead(status, headers).end();
export const guarding = (request, response) => response.writeHead(hasToken(request) ? 206 : 403).end('x');

/** A server on a free loopback port. With `tunnel` it also takes CONNECT. */
export async function serve(handle, { tls, tunnel } = {}) {
  const requests = [];
  const server = tls ? createTlsServer(tls) : createServer();
  const recording = (action) => (request, reply) => {
    requests.push(request);
    action(request, reply);
  };
  server.on('request', recording(handle));
  if (tunnel) server.on('connect', recording(tunnel));
  const sockets = [];
  server.on('connection', (socket) => sockets.push(socket.on('error', () => {})));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  const close = () =>
    new Promise((resolve) => {
      server.close(resolve);
      for (const socket of sockets) socket.destroy();
    });
  onTestFinished(close);
  return { origin: `${tls ? 'https' : 'http'}://127.0.0.1:${port}`, host: `127.0.0.1:${port}`, port, requests, close };
}

export const ONE_LINK = { 'i.m3u8': signedPlaylist(['a.ts']) };
export const verify = ({ origin }, files = ONE_LINK, options = {}, signerOptions = {}) =>
  signerWith(signerOptions).verifyFiles(workspace(files).root, { base: `${origin}/v/`, online: true, ...options });
