import { randomBytes } from 'node:crypto';
import { expect, inject } from 'vitest';
import { ask, environmentFor } from '../../../bench/minio.ts';
import { workspace } from '../../support/cli.js';
import { FIXED } from '../../support/oracle.js';

export const minio = inject('minio');

const encoded = (key) => key.split('/').map(encodeURIComponent).join('/');
const textsIn = (xml, name) =>
  Array.from(xml.matchAll(new RegExp(`<${name}>(.*?)</${name}>`, 'g')), ([, text]) => text);

/** A new bucket with these objects, and a workspace whose commands can reach it. */
export async function bucketWith(objects = {}, files = {}) {
  const name = `b${randomBytes(6).toString('hex')}`;
  const send = async (method, path, body, headers) => {
    const reply = await ask(minio, method, `/${name}${path}`, body, headers);
    expect(reply.status, `${method} ${path}`).toBeLessThan(300);
    return reply;
  };
  const place = workspace(files);
  const start = (args, { env, proxy } = {}) =>
    place.start(args, { env: { ...environmentFor(minio, proxy?.port), ...env } });
  const bucket = {
    name,
    place,
    send,
    start,
    url: (key = '') => `s3://${name}/${key}`,
    put: (key, body, headers) => send('PUT', `/${encoded(key)}`, body, headers),
    async putInParts(key, texts) {
      const [id] = textsIn((await send('POST', `/${key}?uploads`)).body.toString(), 'UploadId');
      let parts = '';
      for (const [index, text] of texts.entries()) {
        const { headers } = await send('PUT', `/${key}?partNumber=${index + 1}&uploadId=${id}`, text);
        parts += `<Part><PartNumber>${index + 1}</PartNumber><ETag>${headers.etag}</ETag></Part>`;
      }
      await send('POST', `/${key}?uploadId=${id}`, `<CompleteMultipartUpload>${parts}</CompleteMultipartUpload>`);
    },
    get: (key) => send('GET', `/${encoded(key)}`),
    text: async (key) => (await bucket.get(key)).body.toString(),
    run: (args, options) => start(args, options).ended,
    /** Signs with a fixed clock and base. `~/` in an argument stands for the bucket. */
    sign: (args, options) => bucket.startSigning(args, options).ended,
    startSigning: (args, options) =>
      start(['sign', ...FIXED, '--json', ...args.map((arg) => arg.replace(/^~\//, bucket.url()))], options),
    async keys(prefix = '', after = '') {
      const query = `list-type=2&encoding-type=url&prefix=${encodeURIComponent(prefix)}&start-after=${encodeURIComponent(after)}`;
      const xml = (await send('GET', `?${query}`)).body.toString();
      const keys = textsIn(xml, 'Key').map((key) => decodeURIComponent(key.replaceAll('+', ' ')));
      return textsIn(xml, 'IsTruncated')[0] === 'true' ? [...keys, ...(await bucket.keys(prefix, keys.at(-1)))] : keys;
    },
    /** Every object under a prefix, by the rest of its key. */
    async tree(prefix = '') {
      const read = async (key) => [key.slice(prefix.length), await bucket.text(key)];
      return Object.fromEntries(await Promise.all((await bucket.keys(prefix)).map(read)));
    },
    /** MinIO lists unfinished uploads only for a whole key. */
    uploadsOf: async (key) =>
      textsIn((await send('GET', `?uploads&prefix=${encodeURIComponent(key)}`)).body.toString(), 'UploadId'),
  };
  await send('PUT', '');
  await Promise.all(Object.entries(objects).map(([key, body]) => bucket.put(key, body)));
  return bucket;
}
