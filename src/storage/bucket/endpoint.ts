// Where a bucket's requests go, and which API answers there.

import { isIP } from 'node:net';
import { LinksealError } from '../../errors.js';
import { socketHost } from '../../net/no-proxy.js';
import type { BucketPath } from '../paths.js';
import { firstSet, VARIABLES } from './environment.js';
import type { BucketSettings } from './settings.js';

export interface Endpoint {
  /** A key follows this, after a slash. */
  readonly bucketUrl: string;
  readonly region: string;
  /** OSS also has an S3-compatible API, but that cannot tell an object's own ACL from its bucket's. */
  readonly api: 's3' | 'oss';
}

const OSS_HOST = /^oss-|\.oss\.aliyuncs\.com$/;
const REGION_IN_HOST = [
  /^(?:s3\.)?oss-(?!accelerate)([a-z\d-]+?)(?:-internal)?\./,
  /^([a-z\d-]+)\.oss\.aliyuncs\.com$/,
  /^(?:s3|cos|obs)\.(?:dualstack\.)?([a-z]+(?:-[a-z\d]+)+)\./,
];
/** These need the bucket in the host name, or prefer it. Servers that people run themselves mostly cannot have that. */
const VIRTUAL_HOSTS = /\.(amazonaws\.com(\.cn)?|aliyuncs\.com|myqcloud\.com|myhuaweicloud\.com|i?volces\.com)$/;
/** A certificate's wildcard covers no dot. */
const HOST_LABEL = /^[a-z\d][a-z\d-]{0,62}$/;

export function endpointOf({ store, bucket }: BucketPath, { endpoint, addressing }: BucketSettings): Endpoint {
  const given = endpoint === undefined ? firstSet(VARIABLES[store].endpoint) : { name: '--endpoint', value: endpoint };
  const namedRegion = regionOf(store);
  const url = given ? parseEndpoint(given) : vendorsEndpoint(store, namedRegion);
  const { hostname } = url;
  const api = OSS_HOST.test(hostname) ? 'oss' : 's3';
  const regionInHost = REGION_IN_HOST.map((pattern) => pattern.exec(hostname)?.[1]).find(Boolean);
  const region = regionInHost ?? namedRegion ?? (api === 's3' ? 'us-east-1' : undefined);
  if (region === undefined) throw noRegion(store);

  const isVirtual = addressing
    ? addressing === 'virtual'
    : api === 'oss' || (VIRTUAL_HOSTS.test(hostname) && HOST_LABEL.test(bucket));
  if (isVirtual && isIP(socketHost(url))) {
    throw new LinksealError('usage', 'an IP address cannot have a bucket before it; leave out --addressing virtual');
  }
  return { bucketUrl: isVirtual ? `${url.protocol}//${bucket}.${url.host}` : `${url.origin}/${bucket}`, region, api };
}

function regionOf(store: BucketPath['store']): string | undefined {
  const region = firstSet(VARIABLES[store].region);
  if (!region || /^[\w-]+$/.test(region.value)) return region?.value.replace(/^oss-/, '');
  throw new LinksealError('usage', `${region.name} is not a region; write it like us-east-1 or cn-hangzhou`);
}

/** The value is not quoted in messages, as it may hold a password. */
function parseEndpoint({ name, value }: { name: string; value: string }): URL {
  const url = URL.parse(value.includes('://') ? value : `https://${value}`);
  if (url && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/`) return url;
  const remedy = 'give the host alone, with no bucket or password, like https://storage.example.com:9000';
  throw new LinksealError('usage', `${name} is not the URL of a store; ${remedy}`);
}

function vendorsEndpoint(store: BucketPath['store'], region: string | undefined): URL {
  if (store === 's3') {
    return new URL(`https://s3.${region ?? 'us-east-1'}.amazonaws.com${region?.startsWith('cn-') ? '.cn' : ''}`);
  }
  if (region === undefined) throw noRegion(store);
  return new URL(`https://oss-${region}.aliyuncs.com`);
}

function noRegion(store: BucketPath['store']): LinksealError {
  const remedy = `set ${VARIABLES[store].region[0]}, such as cn-hangzhou, or give the region's own --endpoint`;
  return new LinksealError('usage', `OSS needs the bucket's region; ${remedy}`);
}
