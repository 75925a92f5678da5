// Keys in the forms that the vendors' consoles give them.

import {
  createHmac,
  createPrivateKey,
  createPublicKey,
  type KeyObject,
  randomBytes,
  timingSafeEqual,
} from 'node:crypto';
import { LinksealError } from '../../errors.js';
import type { KeyForm } from '../scheme.js';
import { fromBase64Url, withoutPadding } from './encoding.js';

export interface KeyPair {
  readonly publicKey: KeyObject;
  readonly privateKey: KeyObject | undefined;
}

export function isPem(text: string): boolean {
  return text.includes('-----BEGIN ');
}

export const TEXT_KEY: KeyForm<string> = {
  words: 'one line of text, not a PEM',
  parse: (text) => (isPem(text) ? undefined : text),
  generate: () => randomBytes(8).toString('hex'),
};

/** Base64 in either alphabet, with or without its padding. */
export function base64Key(text: string): Buffer | undefined {
  const bytes = fromBase64Url(withoutPadding(text).replaceAll('+', '-').replaceAll('/', '_'));
  return bytes?.length ? bytes : undefined;
}

export function pemKeyPair(text: string): KeyPair | undefined {
  if (!isPem(text)) return undefined;
  try {
    const privateKey = text.includes('PRIVATE KEY') ? createPrivateKey({ key: text, passphrase: '' }) : undefined;
    return { privateKey, publicKey: createPublicKey(privateKey ?? text) };
  } catch {
    return undefined;
  }
}

/** Why these keys cannot sign, if they cannot. */
export function lackOfPrivateKey([first]: readonly KeyPair[]): string | undefined {
  return first && !first.privateKey
    ? 'the key is a public key, which can only verify; give the private key'
    : undefined;
}

const parsed = new WeakMap<readonly string[], { readonly form: KeyForm<unknown>; readonly keys: readonly unknown[] }>();

/** Each list is parsed once, however many viewers it signs for. Throws for a key of another form. */
export function parseKeys<Key>(
  form: KeyForm<Key>,
  texts: readonly string[] = [],
  scheme = 'this scheme',
): readonly Key[] {
  const known = parsed.get(texts);
  if (known?.form === form) return known.keys as readonly Key[];
  const keys = texts.map((text, index) => {
    const key = form.parse(text);
    if (key !== undefined) return key;
    const which = index === 0 ? 'the key' : `key ${index + 1}`;
    throw new LinksealError('no-key', `${which} for ${scheme} must be ${form.words}; check the key and --scheme`);
  });
  parsed.set(texts, { form, keys });
  return keys;
}

export function hmac(
  algorithm: string,
  key: string | Buffer,
  message: string | Buffer,
  encoding: 'hex' | 'base64' | 'base64url',
): string {
  return createHmac(algorithm, key).update(message).digest(encoding);
}

/** Takes the same time wherever the two differ. */
export function isSameSignature(expected: string, given: string): boolean {
  const [a, b] = [Buffer.from(expected), Buffer.from(given)];
  return a.length === b.length && timingSafeEqual(a, b);
}
