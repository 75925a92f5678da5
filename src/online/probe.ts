// The only code in linkseal that uses the network.

import { request as httpRequest, type IncomingHttpHeaders } from 'node:http';
import { request as httpsRequest } from 'node:https';

const TIME_LIMIT_SECONDS = 10;

export type Answer = { readonly status: number; readonly headers: IncomingHttpHeaders } | { readonly failure: string };

/** Asks for a URL's first byte. It follows no redirect and reads no body. */
export function probe(address: string, signal: AbortSignal | undefined): Promise<Answer> {
  const url = new URL(address.startsWith('//') ? `https:${address}` : address);
  url.username = url.password = '';
  const send = url.protocol === 'https:' ? httpsRequest : httpRequest;
  return new Promise((resolve) => {
    const request = send(url, { headers: { range: 'bytes=0-0', 'user-agent': 'linkseal' }, agent: false, signal });
    const timer = setTimeout(
      () => finish({ failure: `no answer within ${TIME_LIMIT_SECONDS} seconds` }),
      TIME_LIMIT_SECONDS * 1000,
    );
    const finish = (answer: Answer): void => {
      clearTimeout(timer);
      request.destroy();
      resolve(answer);
    };
    request.on('response', ({ statusCode = 0, headers }) => finish({ status: statusCode, headers }));
    request.on('error', (error: NodeJS.ErrnoException) => finish({ failure: error.code ?? error.message }));
    request.end();
  });
}
