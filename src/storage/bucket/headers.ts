// The headers that a bucket keeps with an object. Writing drops all that are not sent again.

import type { IncomingHttpHeaders } from 'node:http';
import { LinksealError } from '../../errors.js';
import { isGzipName } from '../../formats/names.js';
import type { Description, StoredObject } from '../storage.js';
import type { Headers } from './authorization.js';
import { contentTypeOf } from './content-types.js';

const CARRIED = /^(content-(type|encoding|disposition|language)|cache-control|expires)$/;
/** Metadata is held under this, whichever vendor's prefix it has. */
const METADATA = 'meta-';
/** rclone and s3cmd note the content's MD5 there, and would take the signed object for damaged. */
const OUTDATED_METADATA = /^meta-(md5chksum|s3cmd-attrs)$/;

export function carriedHeaders(headers: IncomingHttpHeaders, prefix: string): Headers {
  const carried: Record<string, string> = {};
  for (const [name, value] of Object.entries(headers)) {
    const ownName = name.startsWith(prefix + METADATA) ? name.slice(prefix.length) : CARRIED.test(name) && name;
    if (ownName && !OUTDATED_METADATA.test(ownName)) carried[ownName] = String(value);
  }
  // Some uploaders leave the name of their transfer's framing behind.
  const encoding = carried['content-encoding']?.replace(/^aws-chunked,? *|, *aws-chunked$/, '');
  if (encoding) carried['content-encoding'] = encoding;
  else delete carried['content-encoding'];
  return carried;
}

export function withVendorPrefix(headers: Headers, prefix: string): Headers {
  const named = Object.entries(headers).map(([name, value]) => [
    name.startsWith(METADATA) ? prefix + name : name,
    value,
  ]);
  return Object.fromEntries(named);
}

/** Whether only its Content-Encoding says that it is gzip. Throws for an encoding that cannot be read. */
export function isSentAsGzip({ path, headers }: StoredObject): boolean {
  const encoding = headers['content-encoding']?.toLowerCase() ?? '';
  if (/^(br|zstd|deflate|compress)$/.test(encoding)) {
    const message = `the object's Content-Encoding is ${encoding}; store it plain, or as gzip`;
    throw new LinksealError('unsupported', message, { file: path });
  }
  return /^(x-)?gzip$/.test(encoding) && !isGzipName(path);
}

/** Whether a document is to be compressed on its way to `path`, as the object that it was made from was. */
export function staysGzip(path: string, { origin }: Description): boolean {
  return origin !== undefined && isSentAsGzip(origin) && !isGzipName(path);
}

/** A document from a bucket keeps its own headers. One from elsewhere keeps those of the object that it replaces. */
export function headersFor(
  path: string,
  { origin, format }: Description,
  replaced: Headers | undefined,
  cacheControl: string | undefined,
): Headers {
  const { 'content-type': type, 'content-encoding': encoding, ...others } = origin?.headers ?? replaced ?? {};
  const isSameForm = origin !== undefined && isGzipName(origin.path) === isGzipName(path);
  return {
    ...others,
    'content-type': (isSameForm && type) || contentTypeOf(path, format),
    ...(isSameForm && encoding && { 'content-encoding': encoding }),
    ...(cacheControl && { 'cache-control': cacheControl }),
  };
}
