// Who may read an object depends on its ACL, its encryption key and, under some policies, its tags. Writing resets all
// three, so they are read from the object that is replaced, and sent again.

import type { IncomingHttpHeaders } from 'node:http';
import { bytesOf, encodeStrictly } from '../../schemes/toolkit/encoding.js';
import type { Headers } from './authorization.js';
import type { BucketClient } from './client.js';
import { isNotImplemented, ObjectError } from './refusals.js';
import { elements, textIn } from './xml.js';

const KEPT = /^(server-side-(data-)?encryption(-aws-kms-key-id|-key-id|-bucket-key-enabled)?|storage-class)$/;
/** By their grants besides the owner's. Many stores take no ACL but these. */
const CANNED: ReadonlyMap<string, string> = new Map([
  ['AllUsers READ', 'public-read'],
  ['AllUsers READ,AllUsers WRITE', 'public-read-write'],
  ['AuthenticatedUsers READ', 'authenticated-read'],
]);

interface Grant {
  readonly permission: string;
  readonly id: string | undefined;
  readonly uri: string | undefined;
}

/** The headers that give a new object the access that the one with these headers has. Throws if that is not known. */
export async function accessHeaders(client: BucketClient, key: string, old: IncomingHttpHeaders): Promise<Headers> {
  const { prefix } = client;
  const kept = Object.entries(old).filter(([name]) => name.startsWith(prefix) && KEPT.test(name.slice(prefix.length)));
  const tags = Number(old[`${prefix}tagging-count`]) > 0 && (await subresource(client, key, 'tagging'));
  return {
    ...(Object.fromEntries(kept) as Headers),
    ...(await aclHeaders(client, key)),
    ...(tags && { [`${prefix}tagging`]: spellTags(tags) }),
  };
}

async function aclHeaders(client: BucketClient, key: string): Promise<Headers> {
  const xml = client.lacks.has('acl') ? undefined : await subresource(client, key, 'acl');
  if (xml === undefined) {
    client.lacks.add('acl');
    return {};
  }
  const headers = client.endpoint.api === 'oss' ? ossAcl(xml) : s3Acl(xml);
  if (headers) return headers;
  throw new ObjectError(
    'write',
    client.pathOf(key),
    'its ACL cannot be given to a new object; write elsewhere with -o',
  );
}

/** Nothing if the store has no such thing. */
async function subresource(client: BucketClient, key: string, name: 'acl' | 'tagging'): Promise<string | undefined> {
  try {
    return (await client.ask({ method: 'GET', key, query: { [name]: '' } })).text;
  } catch (error) {
    if (!(error instanceof ObjectError)) throw error;
    if (isNotImplemented(error)) return undefined;
    const [what, action] = name === 'acl' ? ['ACL', 'GetObjectAcl'] : ['tags', 'GetObjectTagging'];
    const fault = error.status === 403 ? `the store answered 403; allow the access key ${action}` : error.fault;
    throw new ObjectError('write', client.pathOf(key), `its ${what} must be kept and cannot be read: ${fault}`);
  }
}

function ossAcl(xml: string): Headers | undefined {
  const acl = textIn(xml, 'Grant') ?? '';
  if (acl === 'default') return {};
  return /^[a-z-]+$/.test(acl) ? { 'x-oss-object-acl': acl } : undefined;
}

function s3Acl(xml: string): Headers | undefined {
  if (!xml.includes('<AccessControlPolicy')) return undefined;
  const owner = textIn([...elements(xml, 'Owner')].join(''), 'ID') || undefined;
  const grants = Array.from(
    elements(xml, 'Grant'),
    (grant): Grant => ({
      permission: textIn(grant, 'Permission') ?? '',
      id: textIn(grant, 'ID') || undefined,
      uri: textIn(grant, 'URI'),
    }),
  );
  const others = grants.filter(({ id, uri, permission }) => uri || id !== owner || permission !== 'FULL_CONTROL');
  // A bucket that has ACLs turned off says this of every object, and refuses to be sent one.
  if (others.length === 0) return {};
  const summary = others.map(({ uri, permission }) => `${uri?.split('/').at(-1)} ${permission}`).sort();
  const canned = CANNED.get(summary.join());
  if (canned) return { 'x-amz-acl': canned };

  const headers: Record<string, string> = {};
  // WRITE means nothing on an object, and has no header.
  for (const { permission, id, uri } of grants.filter((grant) => grant.permission !== 'WRITE')) {
    if (!/^(READ|READ_ACP|WRITE_ACP|FULL_CONTROL)$/.test(permission) || !/^[!#-~]+$/.test(uri ?? id ?? ''))
      return undefined;
    const name = `x-amz-grant-${permission.toLowerCase().replace('_', '-')}`;
    headers[name] = [headers[name], uri ? `uri="${uri}"` : `id="${id}"`].filter(Boolean).join(', ');
  }
  return headers;
}

function spellTags(xml: string): string {
  const spell = (tag: string, part: string): string => encodeStrictly(bytesOf(textIn(tag, part) ?? ''));
  return Array.from(elements(xml, 'Tag'), (tag) => `${spell(tag, 'Key')}=${spell(tag, 'Value')}`).join('&');
}
