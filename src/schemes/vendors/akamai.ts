// Akamai's Auth Token 2.0, also called EdgeAuth.

import { randomBytes } from 'node:crypto';
import { LinksealError } from '../../errors.js';
import type { ComputedForm, Request } from '../computed-form.js';
import { type Definition, type Form, type KeyForm, SALT_MASK, type Setup } from '../scheme.js';
import {
  disagreement,
  fitsPattern,
  notYetValid,
  outsideScope,
  prefixOf,
  requireLiteral,
} from '../toolkit/conditions.js';
import { bytesOf, decodeToBytes } from '../toolkit/encoding.js';
import { hmac, isSameSignature, parseKeys } from '../toolkit/keys.js';
import { computedForm } from '../toolkit/procedure.js';
import { readSeconds } from '../toolkit/query.js';

const HEX_KEY: KeyForm<Buffer> = {
  words: 'an even number of hex digits',
  parse: (text) => (/^([\da-f]{2})+$/i.test(text) ? Buffer.from(text, 'hex') : undefined),
  generate: () => randomBytes(32).toString('hex'),
};
const TOKEN =
  /^((?:ip=([^~]*)~)?(?:st=(\d{1,11})~)?exp=(\d+)(?:~acl=([^~]+))?(?:~id=([^~]*))?(?:~data=(.*))?)~hmac=([\da-fA-F]+)$/;
const HASH_BY_LENGTH: Readonly<Record<number, string>> = { 32: 'md5', 40: 'sha1', 64: 'sha256' };
/** An ACL has no escapes. A browser would encode the apostrophe, as the ACL stands in the query. */
const SPECIAL_IN_ACL = /[*?!~&']/;

/** "Escape token input", as Akamai's library for Node does it. */
function escapeEarly(text: string): string {
  return bytesOf(text).replace(/[^\w.!()-]/g, (byte) => `%${byte.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

function anyToken(setup: Setup, name: string): ComputedForm {
  const { hash, ip, salt, signQuery = false, escapeToken, scope = 'link' } = setup;
  const escaped = escapeToken ? escapeEarly : (text: string): string => text;
  const targetOf = ({ path, query }: Request): string => (signQuery ? path + query : path);
  const messageOf = (visible: string, link: Request | undefined, secret = salt): string =>
    `${visible}${link ? `~url=${escaped(targetOf(link))}` : ''}${salt === undefined ? '' : `~salt=${secret}`}`;

  return computedForm({
    keys: parseKeys(HEX_KEY, setup.keys),
    shape: `${name}=exp=TIME~hmac=HASH`,
    parameters: [name],
    coversQuery: signQuery && scope === 'link',
    write(request, { expiry, folder }, key) {
      if (folder !== undefined) requireLiteral(folder, SPECIAL_IN_ACL, "Akamai's ACL");
      const visible = `${ip ? `ip=${escaped(ip)}~` : ''}exp=${expiry}${folder ? `~acl=${folder}*` : ''}`;
      const message = messageOf(visible, folder ? undefined : request);
      return { text: `${name}=${visible}~hmac=${hmac(hash ?? 'sha256', key, message, 'hex')}` };
    },
    isToken: () => true,
    read({ values, rest }) {
      const [token, visible = '', address, start, time, acl, id, data, mac = ''] = TOKEN.exec(values.get(name)!) ?? [];
      const [expiry, algorithm] = [readSeconds(time), HASH_BY_LENGTH[mac.length]];
      if (expiry === undefined || !algorithm) return undefined;
      const link = acl === undefined ? rest : undefined;
      const patterns = acl?.split('!');
      return {
        expiry,
        folder: patterns?.map(prefixOf).find((prefix) => prefix !== undefined && rest.path.startsWith(prefix)),
        identity: acl && token,
        coversQuery: signQuery && !acl,
        matches: (key) => isSameSignature(hmac(algorithm, key, messageOf(visible, link), 'hex'), mac),
        refusal: (now) =>
          patterns?.every((pattern) => !fitsPattern(pattern, rest.path))
            ? outsideScope(acl!)
            : (disagreement('--hash', hash, algorithm) ??
              disagreement('--ip', ip, address && decodeToBytes(address)) ??
              notYetValid(readSeconds(start), now)),
        details: () => ({
          fields: { time, start, ip: address, id, data, hash: mac },
          hashed: messageOf(visible, link, SALT_MASK),
          opens: patterns?.join(' and ') ?? targetOf(rest),
        }),
      };
    },
  });
}

/** The usual token for one link, which the kernel can make. */
function linkToken({ ip, salt }: Setup, name: string): Form {
  const visible = `${ip ? `ip=${ip}~` : ''}exp={time}`;
  return {
    scope: 'path',
    message: `${visible}~url={path}${salt === undefined ? '' : '~salt={salt}'}`,
    algorithm: 'hmac-sha256',
    keyEncoding: 'hex',
    ...(salt === undefined ? {} : { secrets: { salt } }),
    encoding: 'hex',
    placement: { in: 'query', parameters: [`${name}=${visible}~hmac={hash}`] },
    timeFormat: 'dec',
  };
}

export const AKAMAI: Definition = {
  choices: ['tokenParam', 'scope', 'hash', 'ip', 'signQuery', 'escapeToken', 'salt'],
  hashes: ['sha256', 'sha1', 'md5'],
  timeIsExpiry: true,
  keyForm: HEX_KEY,
  folderTokens: 'with deeper folders',
  describe(setup) {
    const { tokenParam = '__token__', scope = 'link', hash = 'sha256', ip, signQuery, escapeToken } = setup;
    if (ip?.includes('/')) throw new LinksealError('usage', '--ip must be one address for akamai, not a range');
    requireLiteral(scope, SPECIAL_IN_ACL, "Akamai's ACL");
    const computed = anyToken(setup, tokenParam);
    if (scope !== 'link' || hash !== 'sha256' || signQuery || escapeToken) return { form: computed };
    return { form: linkToken(setup, tokenParam), variants: [computed], broadest: computed };
  },
};
