// A real MinIO on loopback, for the benchmark and for `npm run test:storage`. Its requests are signed by aws4.

import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { Agent, type IncomingHttpHeaders, request } from 'node:http';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import aws4 from 'aws4';

/** Plain data. */
export interface Server {
  readonly port: number;
  readonly region: string;
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
}

export interface Reply {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly body: Buffer;
}

const agent = new Agent({ keepAlive: true, maxSockets: 16 });

export async function startMinio(): Promise<{ server: Server; stop(): Promise<void> }> {
  const [accessKeyId, secretAccessKey] = [randomBytes(8).toString('hex'), randomBytes(16).toString('hex')];
  const server = { port: await freePort(), region: 'eu-test-1', accessKeyId, secretAccessKey };
  const folder = mkdtempSync(join(tmpdir(), 'linkseal-minio-'));
  const env = {
    PATH: process.env.PATH,
    HOME: folder,
    MINIO_ROOT_USER: accessKeyId,
    MINIO_ROOT_PASSWORD: secretAccessKey,
    MINIO_SITE_REGION: server.region,
    MINIO_DOMAIN: 'localhost',
    MINIO_UPDATE: 'off',
    MINIO_CALLHOME_ENABLE: 'off',
    MINIO_BROWSER: 'off',
  };
  const args = ['server', '--quiet', '--address', `127.0.0.1:${server.port}`, join(folder, 'data')];
  const child = spawn('minio', args, { env, stdio: 'ignore' });
  await once(child, 'spawn').catch(() => {
    throw new Error("minio is not on the PATH; install conda-forge's minio-server");
  });
  const exited = once(child, 'exit');
  const stop = async (): Promise<void> => {
    agent.destroy();
    child.kill('SIGKILL');
    await exited;
    rmSync(folder, { recursive: true, force: true });
  };
  // No other server knows the key that was just drawn.
  while (child.exitCode === null) {
    if ((await ask(server, 'GET', '/').catch(() => undefined))?.status === 200) return { server, stop };
    await sleep(100);
  }
  await stop();
  throw new Error('MinIO did not start');
}

/** The variables that lead a client to the server, or to a proxy of it on another port. */
export function environmentFor(server: Server, port = server.port): Record<string, string> {
  return {
    AWS_ENDPOINT_URL: `http://127.0.0.1:${port}`,
    AWS_REGION: server.region,
    AWS_ACCESS_KEY_ID: server.accessKeyId,
    AWS_SECRET_ACCESS_KEY: server.secretAccessKey,
  };
}

/** `path` is percent-encoded, and starts with the bucket. */
export async function ask(
  server: Server,
  method: string,
  path: string,
  body: string | Buffer = '',
  headers: Record<string, string> = {},
): Promise<Reply> {
  const { port, region } = server;
  const unsigned = { host: `127.0.0.1:${port}`, method, path, body, headers, service: 's3', region };
  const signed = aws4.sign(unsigned, server);
  const sent = request({ host: '127.0.0.1', port, method, path: signed.path, headers: signed.headers, agent });
  const [response] = await once(sent.end(Buffer.from(body)), 'response');
  return { status: response.statusCode, headers: response.headers, body: await buffer(response) };
}

async function freePort(): Promise<number> {
  const listener = createServer().listen(0, '127.0.0.1');
  await once(listener, 'listening');
  const { port } = listener.address() as AddressInfo;
  await once(listener.close(), 'close');
  return port;
}
