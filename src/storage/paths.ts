// A path names a place on the disk, or one in a bucket: `s3://bucket/key`. A key is taken letter for letter.

import { dirname, join, relative, resolve, sep } from 'node:path';
import { LinksealError, quote } from '../errors.js';
import { rememberLast } from '../remember.js';

export interface BucketPath {
  readonly store: 's3' | 'oss';
  readonly bucket: string;
  readonly key: string;
}

const IN_BUCKET = /^(s3|oss):\/\/([^/]*)\/?/;
/** One letter would be a drive of Windows. */
const URL_LIKE = /^([a-z][a-z\d+.-]+):\/\//i;
const BUCKET_NAME = /^[a-z\d][\w.-]{0,254}$/i;

export function isInBucket(path: unknown): boolean {
  return typeof path === 'string' && IN_BUCKET.test(path);
}

export function parseBucketPath(path: string): BucketPath {
  const [start, store, bucket] = IN_BUCKET.exec(path)!;
  return { store: store as BucketPath['store'], bucket: bucket!, key: path.slice(start.length) };
}

/** Throws for a URL that is no place in a bucket, which would otherwise be taken for a folder with an odd name. */
export function requireUsablePath(path: string): void {
  if (/^(s3|oss):[\\/](?!\/)/.test(path)) {
    throw new LinksealError(
      'usage',
      `${quote(path)} has lost a slash, as path.join would make it; write s3:// or oss://`,
    );
  }
  const protocol = URL_LIKE.exec(path)?.[1];
  if (protocol === undefined) return;
  if (!isInBucket(path)) {
    const remedy = 'give a local path, s3://BUCKET/KEY or oss://BUCKET/KEY; other S3-compatible stores take --endpoint';
    throw new LinksealError('usage', `${protocol}:// is not a place that can be read or written; ${remedy}`);
  }
  const { bucket, key } = parseBucketPath(path);
  // The name is not quoted, as `ID:SECRET@bucket` is a common way to get it wrong.
  if (!BUCKET_NAME.test(bucket)) {
    throw new LinksealError(
      'usage',
      `the bucket's name alone must follow ${protocol}://, as in ${protocol}://media/vod/`,
    );
  }
  if (hasDotSegment(key)) throw new LinksealError('usage', `${quote(path)} has a . or .. in it; write the key in full`);
}

export function hasDotSegment(key: string): boolean {
  return /(^|\/)\.\.?(\/|$)/.test(key);
}

/** With no slash at its end. */
export function absolutePath(path: string): string {
  return isInBucket(path) ? path.replace(/\/$/, '') : resolve(path);
}

/** `name` has forward slashes, and no dot segment. */
export function pathUnder(folder: string, name: string): string {
  return startOfPathsIn(folder) + (sep === '/' || isInBucket(folder) ? name : name.replaceAll('/', sep));
}

const startOfPathsIn = rememberLast((folder) =>
  isInBucket(folder) ? `${absolutePath(folder)}/` : join(folder, '_').slice(0, -1),
);

/** The way back, for a path that lies within the folder. */
export function nameUnder(folder: string, path: string): string {
  if (isInBucket(path)) return absolutePath(path).slice(folder.length + 1);
  return relative(folder, resolve(path)).replaceAll(sep, '/');
}

/** The root of a disk or a bucket is its own folder. */
export function folderOf(path: string): string {
  if (!isInBucket(path)) return dirname(path);
  return parseBucketPath(path).key === '' ? path : path.slice(0, path.lastIndexOf('/'));
}

/** For absolute paths. */
export function isWithin(path: string, folder: string): boolean {
  const separator = isInBucket(folder) ? '/' : sep;
  return path === folder || path.startsWith(folder.endsWith(separator) ? folder : folder + separator);
}
