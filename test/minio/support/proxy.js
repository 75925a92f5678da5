import { once } from 'node:events';
import { Agent, request as httpRequest } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { serve } from '../../online/servers.js';
import { minio } from './bucket.js';

export const isObjectGet = ({ method, url }) => method === 'GET' && !url.includes('?');
export const isPart = ({ method, url }) => method === 'PUT' && url.includes('partNumber=');
export const isWrite = ({ method }) => method !== 'GET' && method !== 'HEAD';

/** Holds only for the first `count` requests that `matches` holds for. */
export function first(count, matches) {
  let left = count;
  return (request) => matches(request) && left-- > 0;
}

// What a proxy can do with an exchange, besides passing it on.
export const refuse = (status, code, headers) => (exchange) =>
  exchange.answer({ status, headers, body: `<Error><Code>${code}</Code></Error>` });
export const stall = () => {};
export const drop = ({ response }) => response.destroy();
export async function loseAnswer(exchange) {
  await exchange.forward();
  drop(exchange);
}
/** Sends half of the answer, and then does `next`. */
export const halfThen = (next) => async (exchange) => {
  const { status, headers, body } = await exchange.forward();
  exchange.response.writeHead(status, headers).write(body.subarray(0, body.length >> 1), () => next(exchange));
};
export const damageAnswer = async (exchange) => exchange.answer(damaged(await exchange.forward()));
export const damageRequest = async (exchange) => exchange.answer(await exchange.forward(damaged(exchange).body));
export const forwardAfter = (action) => async (exchange) => {
  await action(exchange);
  exchange.answer(await exchange.forward());
};

/** One letter of a segment's name, so that the playlist stays a good one. */
function damaged(message) {
  const body = Buffer.from(message.body);
  body.write('x', body.indexOf('\ns', body.length >> 1) + 1);
  return { ...message, body };
}

/** Stands before MinIO. Each rule is a test of a request and a fault, and the first that holds applies. */
export async function proxyWith(rules = [], options = {}) {
  const agent = new Agent({ keepAlive: true });
  onTestFinished(() => agent.destroy());
  return serve(async (request, response) => {
    try {
      const { method, url: path, headers } = request;
      const body = await buffer(request);
      const exchange = {
        request,
        response,
        body,
        answer: (reply) => response.writeHead(reply.status, reply.headers).end(reply.body),
        async forward(sent = body) {
          const onward = httpRequest({ host: '127.0.0.1', port: minio.port, method, path, headers, agent });
          const [reply] = await once(onward.on('error', () => {}).end(sent), 'response');
          return { status: reply.statusCode, headers: reply.headers, body: await buffer(reply) };
        },
      };
      const [, fault = forwardAfter(() => {})] = rules.find(([matches]) => matches(request)) ?? [];
      await fault(exchange);
    } catch {
      response.destroy();
    }
  }, options);
}
