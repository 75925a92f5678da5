// Amazon CloudFront's signed URLs: a canned policy for one link, and a custom one for a folder or an address.

import { generateKeyPairSync, sign, verify } from 'node:crypto';
import { LinksealError } from '../../errors.js';
import type { Request } from '../computed-form.js';
import type { Definition, KeyForm, Setup } from '../scheme.js';
import { isInRange } from '../toolkit/addresses.js';
import {
  disagreement,
  fitsPattern,
  folderUnder,
  notYetValid,
  outsideScope,
  prefixOf,
  requireLiteral,
} from '../toolkit/conditions.js';
import { type KeyPair, lackOfPrivateKey, parseKeys, pemKeyPair } from '../toolkit/keys.js';
import { computedForm, type Found, type Reading } from '../toolkit/procedure.js';
import { readSeconds } from '../toolkit/query.js';

interface Policy {
  readonly resource: string;
  readonly expiry: number;
  readonly start?: number | undefined;
  readonly range?: string | undefined;
}

const PEM_KEY: KeyForm<KeyPair> = {
  words: 'an RSA key of 2048 bits or an ECDSA P-256 key, as a PEM with no passphrase',
  parse(text) {
    const pair = pemKeyPair(text);
    const { modulusLength = 0, namedCurve } = pair?.publicKey.asymmetricKeyDetails ?? {};
    const isRsa = pair?.publicKey.asymmetricKeyType === 'rsa' && modulusLength >= 2048;
    return isRsa || namedCurve === 'prime256v1' ? pair : undefined;
  },
  generate: () =>
    String(generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ type: 'pkcs8', format: 'pem' })),
};
const LIMITS = { latestExpiry: 2 ** 31 - 1 };
const WILDCARD = /\*/;

const urlOf = ({ origin, path, query }: Request): string => origin + path + query;

function encode(bytes: Buffer): string {
  return bytes.toString('base64').replaceAll('+', '-').replaceAll('=', '_').replaceAll('/', '~');
}

function decode(text = ''): Buffer | undefined {
  const bytes = Buffer.from(text.replaceAll('_', '=').replaceAll('~', '/'), 'base64');
  return text !== '' && encode(bytes) === text ? bytes : undefined;
}

function spellPolicy({ resource, expiry, range }: Policy): Buffer {
  const condition = `"DateLessThan":{"AWS:EpochTime":${expiry}}${range ? `,"IpAddress":{"AWS:SourceIp":"${range}"}` : ''}`;
  return Buffer.from(`{"Statement":[{"Resource":${JSON.stringify(resource)},"Condition":{${condition}}}]}`);
}

function parsePolicy(bytes: Buffer): Policy | undefined {
  try {
    // Where a query starts, signers write `\?` with one backslash or two.
    const [{ Resource = '*', Condition }] = JSON.parse(String(bytes).replace(/\\{1,2}\?/g, '?')).Statement;
    const [expiry, start] = [Condition.DateLessThan, Condition.DateGreaterThan].map((date) =>
      readSeconds(String(date?.['AWS:EpochTime'])),
    );
    const range = Condition.IpAddress ? String(Condition.IpAddress['AWS:SourceIp']) : undefined;
    return expiry === undefined || typeof Resource !== 'string'
      ? undefined
      : { resource: Resource, expiry, start, range };
  } catch {
    return undefined;
  }
}

function read({ values, rest, token }: Found, { keyId, ip }: Setup): Reading<KeyPair> | undefined {
  const [signature, custom] = [decode(values.get('Signature')), decode(values.get('Policy'))];
  const [id, algorithm = 'SHA1'] = [values.get('Key-Pair-Id'), values.get('Hash-Algorithm')];
  const expiry = values.has('Policy') ? undefined : readSeconds(values.get('Expires'));
  const policy = expiry === undefined ? custom && parsePolicy(custom) : { resource: urlOf(rest), expiry };
  if (!signature || !policy || !id || !/^SHA(1|256)$/.test(algorithm)) return undefined;
  const { resource, start, range }: Policy = policy;
  const message = custom ?? spellPolicy(policy);
  return {
    expiry: policy.expiry,
    folder: custom && folderUnder(rest.origin, prefixOf(resource)),
    identity: custom && token?.text,
    coversQuery: !custom || !resource.endsWith('*'),
    matches: ({ publicKey }) => verify(algorithm, message, publicKey, signature),
    refusal(now, keyIndex) {
      if (custom && !fitsPattern(resource, urlOf(rest))) return outsideScope(resource);
      if (ip && range && !isInRange(ip, range)) return disagreement('--ip', ip, range);
      // A secondary key has an ID of its own.
      return notYetValid(start, now) ?? (keyIndex === 0 ? disagreement('--key-id', keyId, id) : undefined);
    },
    details: () => ({
      fields: {
        time: String(policy.expiry),
        start: start?.toString(),
        ip: range,
        keyId: id,
        hash: values.get('Signature'),
      },
      hashed: String(message),
      opens: resource,
    }),
  };
}

export const CLOUDFRONT: Definition = {
  choices: ['keyId', 'scope', 'hash', 'ip'],
  hashes: ['sha1', 'sha256'],
  neededToSign: ['keyId'],
  timeIsExpiry: true,
  limits: LIMITS,
  keyForm: PEM_KEY,
  folderTokens: 'with deeper folders',
  describe(setup) {
    const { keyId, hash = 'sha1', ip, scope = 'link' } = setup;
    if (ip?.includes(':'))
      throw new LinksealError('usage', '--ip must be IPv4 for cloudfront, whose policies have no IPv6');
    requireLiteral(scope, WILDCARD, "CloudFront's policy");
    const keys = parseKeys(PEM_KEY, setup.keys);
    const range = ip && (ip.includes('/') ? ip : `${ip}/32`);
    const form = computedForm({
      keys,
      limits: LIMITS,
      isSlow: true,
      isRandomised: keys[0]?.publicKey.asymmetricKeyType === 'ec',
      needsOrigin: true,
      shape: 'Expires=TIME&Signature=SIGNATURE&Key-Pair-Id=ID',
      parameters: ['Signature', 'Expires', 'Policy', 'Key-Pair-Id', 'Hash-Algorithm'],
      coversQuery: scope === 'link',
      write(request, { expiry, folder }, { privateKey }) {
        const isCanned = folder === undefined && !range;
        if (!isCanned) requireLiteral(folder ?? request.path + request.query, WILDCARD, "CloudFront's policy");
        const policy = spellPolicy({
          resource: folder ? `${request.origin}${folder}*` : urlOf(request),
          expiry,
          range,
        });
        const terms = isCanned ? `Expires=${expiry}` : `Policy=${encode(policy)}`;
        const ending = hash === 'sha256' ? '&Hash-Algorithm=SHA256' : '';
        return { text: `${terms}&Signature=${encode(sign(hash, policy, privateKey!))}&Key-Pair-Id=${keyId}${ending}` };
      },
      isToken: (values) => values.has('Signature') && values.has('Key-Pair-Id'),
      read: (found) => read(found, setup),
    });
    return { form, whyCannotSign: lackOfPrivateKey(keys) };
  },
};
