// Looking at what a bucket holds.

import type { IncomingHttpHeaders } from 'node:http';
import { unescape as unescapeText } from 'node:querystring';
import { LinksealError } from '../../errors.js';
import { throwIfAborted } from '../../event-loop.js';
import { absolutePath } from '../paths.js';
import { type FileInfo, isClutter, type ListVisitor } from '../storage.js';
import { type BucketClient, bodyOf } from './client.js';
import { hasStatus, ObjectError } from './refusals.js';
import { DamagedResponse } from './tries.js';
import { elements, textIn } from './xml.js';

interface Page {
  readonly objects: readonly { readonly key: string; readonly size: number }[];
  /** Asks for the next page, if there is one. */
  readonly next: Readonly<Record<string, string>> | undefined;
}

/** It sorts after every other character. */
const LAST_CHARACTER = '\u{10ffff}';

/** The object's headers, or nothing if there is none with this key. */
export async function headOf(client: BucketClient, key: string): Promise<IncomingHttpHeaders | undefined> {
  try {
    return await askHead(client, key);
  } catch (error) {
    if (!hasStatus(error, 301, 307, 400, 401, 403)) throw error;
  }
  // Only an answer with a body tells a bad access key from a forbidden object. An expired one is renewed on the way.
  await client.exchange({ method: 'GET', key, headers: { range: 'bytes=0-0' } }, bodyOf).catch((error) => {
    if (!hasStatus(error, 404, 416)) throw error;
  });
  return askHead(client, key);
}

function askHead(client: BucketClient, key: string): Promise<IncomingHttpHeaders | undefined> {
  return client.ask({ method: 'HEAD', key }).then(
    ({ headers }) => headers,
    (error) => (hasStatus(error, 404) ? undefined : Promise.reject(error)),
  );
}

/** A name is an object if one has that key, and else a folder if any key lies under it. */
export async function statOf(client: BucketClient, key: string, wanted?: 'file'): Promise<FileInfo> {
  const isFolderName = key === '' || key.endsWith('/');
  let denial: unknown;
  try {
    const headers = isFolderName ? undefined : await headOf(client, key);
    const modified = new Date(headers?.['last-modified'] ?? 0);
    if (headers) return { kind: 'file', size: Number(headers['content-length']), modified };
  } catch (error) {
    // A policy for `vod/*` does not let its holder ask for `vod`.
    if (!hasStatus(error, 403)) throw error;
    denial = error;
  }
  if (!wanted) {
    const { objects, next } = await pageOf(client, { prefix: isFolderName ? key : `${key}/`, 'max-keys': '1' });
    if (objects.length > 0 || next || key === '') return { kind: 'folder', size: 0, modified: new Date(0) };
  }
  throw denial ?? new ObjectError('read', client.pathOf(key), 'there is no such object or folder; check the path', 404);
}

/** Tells the visitor of each object under a folder, page by page. */
export async function listUnder(client: BucketClient, key: string, visitor: ListVisitor): Promise<void> {
  const prefix = key === '' || key.endsWith('/') ? key : `${key}/`;
  const root = client.pathOf(prefix);
  let [folder, skipped] = ['', ''];
  try {
    for (let from: Page['next'] = {}; from; ) {
      const { objects, next }: Page = await pageOf(client, { prefix, ...from });
      for (const { key, size } of objects) {
        const name = key.slice(prefix.length);
        const cut = name.lastIndexOf('/') + 1;
        if (cut !== folder.length || !name.startsWith(folder)) {
          folder = name.slice(0, cut);
          skipped = firstSkipped(folder, root, visitor);
        }
        // Consoles make a folder by storing an empty object whose key ends in a slash.
        const isFile = cut < name.length && !isClutter(name.slice(cut));
        if (skipped !== '' || !isFile || visitor.excluded.has(root + name)) continue;
        if (visitor.wants(name)) visitor.onFile(root + name, name, size);
        else visitor.onUnwantedFile(root + name, name);
      }
      const jumps: boolean =
        next !== undefined &&
        skipped !== '' &&
        objects.length > 0 &&
        !from['start-after']?.startsWith(prefix + skipped);
      from = jumps ? { 'start-after': prefix + skipped + LAST_CHARACTER } : next;
    }
  } catch (error) {
    throwIfAborted(client.run.signal);
    if (!(error instanceof LinksealError)) throw error;
    visitor.onError(error);
  }
}

/** The outermost of a folder and those above it that the visitor does not enter, with its slash; or nothing. */
function firstSkipped(folder: string, root: string, visitor: ListVisitor): string {
  for (let end = folder.indexOf('/'); end >= 0; end = folder.indexOf('/', end + 1)) {
    const name = folder.slice(0, end);
    const isLeftOut =
      isClutter(name.slice(name.lastIndexOf('/') + 1)) || visitor.excluded.has(absolutePath(`${root}${name}/`));
    if (isLeftOut || !visitor.enters(name)) return `${name}/`;
  }
  return '';
}

function pageOf(client: BucketClient, parameters: Readonly<Record<string, string>>): Promise<Page> {
  const query: Record<string, string> = { 'list-type': '2', 'encoding-type': 'url', 'max-keys': '1000', ...parameters };
  if (query.prefix === '') delete query.prefix;
  return client.exchange({ method: 'GET', key: '', query }, async (response) => {
    const xml = (await bodyOf(response)).toString();
    // A listing that is taken for shorter than it is would have documents pruned.
    if (!/<\/ListBucket\w*Result>\s*$/.test(xml)) throw new DamagedResponse('the answer is no whole listing');
    const isEncoded = textIn(xml, 'EncodingType') === 'url';
    const objects = Array.from(elements(xml, 'Contents'), (entry) => {
      const written = textIn(entry, 'Key') ?? '';
      // A copy, as a slice would keep the whole page alive.
      return {
        key: Buffer.from(isEncoded ? decoded(written) : written).toString(),
        size: Number(textIn(entry, 'Size')),
      };
    });
    if (textIn(xml, 'IsTruncated') !== 'true') return { objects, next: undefined };
    const token = textIn(xml, 'NextContinuationToken');
    if (!token) throw new DamagedResponse('the listing does not say where it goes on');
    // OSS encodes the token as it does a key, and S3 does not.
    const isTokenEncoded = isEncoded && client.endpoint.api === 'oss';
    return { objects, next: { 'continuation-token': isTokenEncoded ? unescapeText(token) : token } };
  });
}

function decoded(key: string): string {
  return unescapeText(key.replaceAll('+', ' '));
}
