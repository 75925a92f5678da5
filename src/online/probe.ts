import type { IncomingHttpHeaders } from 'node:http';
import { type ProxyServer, proxyFor } from '../net/proxy.js';
import { ProxyRefusal, send } from '../net/request.js';
import { type Attempt, withRetries } from '../net/retry.js';

const TIME_LIMIT_SECONDS = 10;
const HEADERS = { range: 'bytes=0-0', 'user-agent': 'linkseal' };

export interface Target {
  readonly url: URL;
  readonly proxy: ProxyServer | undefined;
}

/** A failure has a status only if a proxy gave it. */
export type Answer =
  { readonly status: number; readonly headers: IncomingHttpHeaders } | (Attempt & { readonly failure: string });

export function targetOf(address: string): Target {
  const url = new URL(address.startsWith('//') ? `https:${address}` : address);
  return { url, proxy: proxyFor(url) };
}

/** Asks for a URL's first byte. It follows no redirect and reads no body. */
export function probe(target: Target, signal: AbortSignal | undefined): Promise<Answer> {
  return withRetries(() => probeOnce(target, signal), signal);
}

async function probeOnce({ url, proxy }: Target, signal: AbortSignal | undefined): Promise<Answer> {
  const controller = new AbortController();
  const stop = (): void => controller.abort();
  const timer = setTimeout(stop, TIME_LIMIT_SECONDS * 1000);
  signal?.addEventListener('abort', stop);
  try {
    const response = await send(url, { headers: HEADERS, proxy, signal: controller.signal });
    response.destroy();
    return { status: response.statusCode ?? 0, headers: response.headers };
  } catch (error) {
    if (controller.signal.aborted) return { failure: `no answer within ${TIME_LIMIT_SECONDS} seconds` };
    if (error instanceof ProxyRefusal) return { failure: error.message, status: error.status, headers: error.headers };
    const { code, message } = error as NodeJS.ErrnoException;
    return { failure: code ?? message };
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', stop);
  }
}
