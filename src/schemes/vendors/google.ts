// Google Cloud CDN and Media CDN. They sign the same texts, one with an HMAC and the other with Ed25519.

import { createPrivateKey, createPublicKey, randomBytes, sign, verify } from 'node:crypto';
import { LinksealError } from '../../errors.js';
import type { ComputedForm, Request } from '../computed-form.js';
import type { Definition, KeyForm, Setup } from '../scheme.js';
import { disagreement, folderUnder, outsideScope } from '../toolkit/conditions.js';
import { fromBase64Url, withoutPadding, withPadding } from '../toolkit/encoding.js';
import {
  base64Key,
  hmac,
  isSameSignature,
  type KeyPair,
  lackOfPrivateKey,
  parseKeys,
  pemKeyPair,
} from '../toolkit/keys.js';
import { computedForm, type Found, findInQuery } from '../toolkit/procedure.js';
import { appended } from '../toolkit/query.js';

interface Product<Key> {
  readonly keys: readonly Key[];
  readonly isMedia: boolean;
  /** In base64url, with no padding. */
  sign(message: string, key: Key): string;
  verify(message: string, key: Key, signature: string): boolean;
}

const PARAMETERS = ['Signature', 'URLPrefix', 'Expires', 'KeyName'];
const IN_PATH = '/edge-cache-token=';
const TOKEN = /^((?:URLPrefix=([\w=-]+)&|\/edge-cache-token=)?Expires=(\d{1,11})&KeyName=([^&]+))&Signature=([\w=-]+)$/;
const PKCS8_BEFORE_SEED = '302e020100300506032b657004220420';

const CLOUD_KEY: KeyForm<Buffer> = {
  words: '16 bytes in base64url',
  parse: (text) => [base64Key(text)].find((bytes) => bytes?.length === 16),
  generate: () => withPadding(randomBytes(16).toString('base64url')),
};

const MEDIA_KEY: KeyForm<KeyPair> = {
  words: 'an Ed25519 private key of 32 or 64 bytes in base64url, or an Ed25519 PEM',
  parse(text) {
    const bytes = base64Key(text);
    if (!bytes) return [pemKeyPair(text)].find((pair) => pair?.publicKey.asymmetricKeyType === 'ed25519');
    if (bytes.length !== 32 && bytes.length !== 64) return undefined;
    const key = Buffer.concat([Buffer.from(PKCS8_BEFORE_SEED, 'hex'), bytes.subarray(0, 32)]);
    const privateKey = createPrivateKey({ key, format: 'der', type: 'pkcs8' });
    const publicKey = createPublicKey(privateKey);
    const isWhole = bytes.length === 32 || publicKey.export({ format: 'jwk' }).x === bytes.toString('base64url', 32);
    return isWhole ? { privateKey, publicKey } : undefined;
  },
  generate: () => withPadding(randomBytes(32).toString('base64url')),
};

function findInPath({ origin, path, query }: Request): Found | undefined {
  const start = path.indexOf(IN_PATH);
  const end = start < 0 ? -1 : path.indexOf('/', start + 1);
  if (end < 0) return undefined;
  const rest = { origin, path: path.slice(0, start) + path.slice(end), query };
  const values = new Map(PARAMETERS.map((name) => [name, '']));
  return { values, hasRepeats: false, token: { text: path.slice(start, end), pathOffset: start }, rest };
}

function formOf<Key>(product: Product<Key>, { keyId, tokenIn, scope = 'link' }: Setup): ComputedForm {
  if (keyId && !/^[\w-]{1,63}$/.test(keyId)) {
    throw new LinksealError(
      'usage',
      "--key-id must be the key's name: up to 63 letters, digits, hyphens and underscores",
    );
  }
  const { keys, isMedia } = product;
  const originOf = ({ origin }: Request): string => (isMedia ? origin.replace(/:\d+$/, '') : origin);
  return computedForm({
    keys,
    isSlow: isMedia,
    needsOrigin: true,
    shape: 'Expires=TIME&KeyName=NAME&Signature=SIGNATURE',
    parameters: PARAMETERS,
    coversQuery: scope === 'link',
    write(request, { expiry, folder }, key) {
      const [origin, terms] = [originOf(request), `Expires=${expiry}&KeyName=${keyId}`];
      if (folder !== undefined && tokenIn === 'path') {
        const signature = product.sign(origin + folder.slice(0, -1) + IN_PATH + terms, key);
        return { text: `${IN_PATH}${terms}&Signature=${signature}`, pathOffset: folder.length - 1 };
      }
      const signed = folder
        ? `URLPrefix=${withPadding(Buffer.from(origin + folder).toString('base64url'))}&${terms}`
        : terms;
      const message = folder ? signed : origin + request.path + appended(request.query, terms);
      return { text: `${signed}&Signature=${withPadding(product.sign(message, key))}` };
    },
    find: (request) => (isMedia ? findInPath(request) : undefined) ?? findInQuery(request, PARAMETERS),
    isToken: (values) => values.has('Signature') && values.has('KeyName'),
    read({ token, rest }, { query }) {
      const { text, pathOffset } = token!;
      const [, signed, encodedPrefix, time, name, signature = ''] = TOKEN.exec(text) ?? [];
      const mayBeFollowed = encodedPrefix !== undefined && !isMedia;
      const isInPlace = pathOffset !== undefined || (mayBeFollowed ? query.includes(text) : query.endsWith(text));
      if (signed === undefined || !isInPlace) return undefined;
      const origin = originOf(rest);
      const before = pathOffset === undefined ? undefined : origin + rest.path.slice(0, pathOffset);
      const prefix = before ? `${before}/` : encodedPrefix && String(Buffer.from(encodedPrefix, 'base64url'));
      const message = prefix ? (before ?? '') + signed : origin + rest.path + query.slice(0, -text.length) + signed;
      return {
        expiry: Number(time),
        folder: folderUnder(origin, prefix),
        identity: prefix && `${signature} ${message}`,
        coversQuery: !prefix,
        matches: (key) => product.verify(message, key, signature),
        refusal(_, keyIndex) {
          if (prefix && !(origin + rest.path).startsWith(prefix)) return outsideScope(`${prefix}*`);
          // A secondary key may have a name of its own.
          return keyIndex === 0 ? disagreement('--key-id', keyId, name) : undefined;
        },
        details: () => ({
          fields: { time, keyId: name, hash: signature },
          hashed: message,
          opens: prefix ? `${prefix}*` : origin + rest.path + rest.query,
        }),
      };
    },
  });
}

const COMMON = { neededToSign: ['keyId'], timeIsExpiry: true, folderTokens: 'with deeper folders' } as const;

export const GOOGLE_CDN: Definition = {
  ...COMMON,
  choices: ['keyId', 'scope'],
  keyForm: CLOUD_KEY,
  describe(setup) {
    const product: Product<Buffer> = {
      keys: parseKeys(CLOUD_KEY, setup.keys),
      isMedia: false,
      sign: (message, key) => hmac('sha1', key, message, 'base64url'),
      verify: (message, key, signature) => isSameSignature(withPadding(product.sign(message, key)), signature),
    };
    return { form: formOf(product, setup) };
  },
};

export const GOOGLE_MEDIA_CDN: Definition = {
  ...COMMON,
  choices: ['keyId', 'scope', 'tokenIn'],
  keyForm: MEDIA_KEY,
  describe(setup) {
    const product: Product<KeyPair> = {
      keys: parseKeys(MEDIA_KEY, setup.keys),
      isMedia: true,
      sign: (message, { privateKey }) => sign(null, Buffer.from(message), privateKey!).toString('base64url'),
      verify(message, { publicKey }, signature) {
        const bytes = fromBase64Url(withoutPadding(signature));
        return bytes !== undefined && verify(null, Buffer.from(message), publicKey, bytes);
      },
    };
    const lacksFolder = setup.tokenIn === 'path' && (setup.scope ?? 'link') === 'link';
    const whyCannotSign = lacksFolder
      ? 'with --token-in path, a token of google-media-cdn opens a whole folder; say which with --scope'
      : lackOfPrivateKey(product.keys);
    return { form: formOf(product, setup), whyCannotSign };
  },
};
