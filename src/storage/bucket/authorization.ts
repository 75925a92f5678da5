// Signs a request's headers by Signature Version 4, in the words of S3 or of OSS.

import { rememberLast } from '../../remember.js';
import { type Secret, secretOf, signatureOf, spellDate } from '../../schemes/signature-v4.js';
import { bytesOf, encodeStrictly } from '../../schemes/toolkit/encoding.js';
import { DIALECT as OSS } from '../../schemes/vendors/oss.js';
import { DIALECT as S3 } from '../../schemes/vendors/s3.js';
import type { Endpoint } from './endpoint.js';
import type { Credentials } from './settings.js';

/** Names are in lower case, and values have one character a byte. */
export type Headers = Readonly<Record<string, string>>;

export interface Unsigned {
  readonly method: string;
  readonly bucket: string;
  /** Its path is strictly encoded, and its query is from `canonicalQuery`. */
  readonly url: URL;
  readonly headers: Headers;
}

export const HEADER_PREFIXES = { s3: 'x-amz-', oss: 'x-oss-' } as const;
const DIALECTS = { s3: S3, oss: OSS } as const;
/** A body is covered by its Content-MD5, which is signed. */
const PAYLOAD = 'UNSIGNED-PAYLOAD';
const dateOf = rememberLast((seconds) => spellDate(Number(seconds)));
const secrets = new WeakMap<Credentials, Secret>();

export function canonicalQuery(parameters: Readonly<Record<string, string>>, api: Endpoint['api']): string {
  return Object.keys(parameters)
    .sort()
    .map(
      (name) => name + (parameters[name] ? `=${encodeStrictly(bytesOf(parameters[name]))}` : DIALECTS[api].emptyValue),
    )
    .join('&');
}

/** The headers to send. `now` is in Unix seconds. */
export function authorize(
  { method, bucket, url, headers: given }: Unsigned,
  { api, region }: Pick<Endpoint, 'api' | 'region'>,
  credentials: Credentials,
  now: number,
): Headers {
  const [dialect, prefix, date] = [DIALECTS[api], HEADER_PREFIXES[api], dateOf(String(now))];
  const headers: Record<string, string> = { ...given, host: url.host };
  headers[`${prefix}date`] = date;
  headers[`${prefix}content-sha256`] = PAYLOAD;
  if (credentials.sessionToken) headers[`${prefix}security-token`] = credentials.sessionToken;

  const isS3 = api === 's3';
  const isSigned = (name: string): boolean =>
    name.startsWith(prefix) || name === 'content-md5' || name === 'content-type' || (isS3 && name === 'host');
  const names = Object.keys(headers).filter(isSigned).sort();
  const lines = names.map((name) => `${name}:${isS3 ? headers[name]!.replace(/[ \t]+/g, ' ') : headers[name]}\n`);
  // OSS lists only the headers that it would not sign unasked.
  const [resource, listed] = isS3 ? [url.pathname, names.join(';')] : [`/${bucket}${url.pathname}`, ''];
  const canonical = [method, resource, url.search.slice(1), lines.join(''), listed, PAYLOAD].join('\n');

  if (!secrets.has(credentials)) secrets.set(credentials, secretOf(credentials.secretAccessKey));
  const scope = `${date.slice(0, 8)}/${region}/${dialect.service}`;
  const signature = signatureOf(dialect, secrets.get(credentials)!, date, scope, Buffer.from(canonical, 'latin1'));
  const parts = [`Credential=${credentials.accessKeyId}/${scope}`, listed && `SignedHeaders=${listed}`];
  headers.authorization = `${dialect.algorithm} ${[...parts, `Signature=${signature}`].filter(Boolean).join(',')}`;
  return headers;
}
