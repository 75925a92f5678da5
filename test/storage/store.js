// A small store in memory, for what MinIO does not have: ACLs, the API of OSS, and keys that it would refuse.
// The vendors' own signers judge each request.
import { createHash } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import ossSigning from 'ali-oss/lib/common/signUtils.js';
import aws4 from 'aws4';
import { serve } from '../online/servers.js';
import { md5 } from '../support/oracle.js';

export const ACCESS_KEY = { accessKeyId: 'made-up-id', secretAccessKey: 'made-up-secret' };
const BUCKET = 'media';
const PAGE = 2;

export const failure = (status, code, more = '') => ({ status, body: `<Error><Code>${code}</Code>${more}</Error>` });

function signatureByVendor({ method, url: path, headers }, key, query, isOss) {
  const { authorization, ...rest } = headers;
  const { accessKeyId, secretAccessKey } = ACCESS_KEY;
  if (isOss) {
    const queries = Object.fromEntries([...query].map(([name, value]) => [name, value || null]));
    return ossSigning.authorizationV4(
      accessKeyId,
      secretAccessKey,
      'cn-test',
      method,
      { headers: rest, queries },
      BUCKET,
      key,
    );
  }
  const names = /SignedHeaders=([^,]*)/.exec(authorization)[1].split(';');
  const signed = Object.entries(rest).filter(([name]) => names.includes(name) || name.startsWith('x-amz-'));
  const request = { method, path, headers: Object.fromEntries(signed), service: 's3', region: 'us-east-1' };
  const signer = new aws4.RequestSigner({ ...request, doNotModifyHeaders: true }, ACCESS_KEY);
  signer.datetime = headers['x-amz-date'];
  return signer.authHeader().replaceAll(', ', ',');
}

function listing(objects, query, isOss) {
  const [prefix, after] = [query.get('prefix') ?? '', query.get('continuation-token')?.slice('a+/'.length) ?? ''];
  const keys = Object.keys(objects)
    .filter((key) => key.startsWith(prefix) && key > after)
    .sort();
  const entries = keys
    .slice(0, PAGE)
    .map((key) => `<Contents><Key>${encodeURIComponent(key)}</Key><Size>9</Size></Contents>`);
  const token = `a+/${keys[PAGE - 1]}`;
  const next = `<IsTruncated>true</IsTruncated><NextContinuationToken>${isOss ? encodeURIComponent(token) : token}</NextContinuationToken>`;
  const body = `<EncodingType>url</EncodingType>${entries.join('')}${keys.length > PAGE ? next : ''}`;
  return { body: `<ListBucketResult>${body}</ListBucketResult>` };
}

function answer(objects, { method, headers }, key, query, body, isOss) {
  const object = objects[key];
  if (query.has('list-type')) return listing(objects, query, isOss);
  if (query.has('uploads')) return { body: '<Result><UploadId>one</UploadId></Result>' };
  if (query.has('partNumber')) return { headers: { etag: `"${md5(body)}"` } };
  if (method === 'POST') return { body: '<Result/>' };
  if (method === 'PUT') {
    if (headers['content-md5'] !== createHash('md5').update(body).digest('base64')) return failure(400, 'BadDigest');
    if (isOss && (headers['if-match'] || headers['if-none-match'])) return failure(501, 'NotImplemented');
    if (object && headers['x-oss-forbid-overwrite']) return failure(409, 'FileAlreadyExists');
    if (object && headers['if-none-match']) return failure(412, 'PreconditionFailed');
    objects[key] = { body: body.toString(), sent: headers };
    return {};
  }
  if (!object) return failure(404, 'NoSuchKey');
  if (query.has('acl')) return object.acl ? { body: object.acl } : failure(501, 'NotImplemented');
  const etag = `"${isOss ? md5(object.body).toUpperCase() : md5(object.body)}"`;
  return { body: object.body, headers: { etag, 'content-length': Buffer.byteLength(object.body), ...object.headers } };
}

/** `objects` are changed in place. `intercept` may answer a request first, or say `stall`. */
export async function storeWith(objects, { isOss = false, intercept = () => {} } = {}) {
  const server = await serve(async (request, response) => {
    const url = new URL(request.url, 'http://store');
    const key = decodeURIComponent(url.pathname.slice(isOss ? 1 : `/${BUCKET}/`.length));
    const body = await buffer(request);
    const isSigned = request.headers.authorization === signatureByVendor(request, key, url.searchParams, isOss);
    const reply = isSigned
      ? (intercept(request) ?? answer(objects, request, key, url.searchParams, body, isOss))
      : failure(403, 'SignatureDoesNotMatch');
    if (reply === 'stall') return;
    response.writeHead(reply.status ?? 200, reply.headers).end(Buffer.from(reply.body ?? ''));
  });
  const { accessKeyId, secretAccessKey } = ACCESS_KEY;
  const endpoint = isOss ? `http://oss-cn-test.localhost:${server.port}` : server.origin;
  const env = isOss
    ? {
        OSS_ENDPOINT: endpoint,
        ALIBABA_CLOUD_ACCESS_KEY_ID: accessKeyId,
        ALIBABA_CLOUD_ACCESS_KEY_SECRET: secretAccessKey,
      }
    : { AWS_ENDPOINT_URL: endpoint, AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey };
  return { ...server, endpoint, env };
}
