// Signature Version 4, which S3 and OSS share but for their words; and presigned GET links by it.

import { createHmac, hash } from 'node:crypto';
import { LinksealError, type Problem } from '../errors.js';
import { rememberLast } from '../remember.js';
import type { ComputedForm, Request } from './computed-form.js';
import type { KeyForm, Setup } from './scheme.js';
import { disagreement, notYetValid } from './toolkit/conditions.js';
import { bytesOf, decodeToBytes, encodePathStrictly, encodeStrictly } from './toolkit/encoding.js';
import { hmac, isSameSignature, parseKeys, TEXT_KEY } from './toolkit/keys.js';
import { Memo } from './toolkit/memo.js';
import { computedForm, type Found } from './toolkit/procedure.js';
import { appended, decodedPairs, type Pair, readSeconds, sortedPairs } from './toolkit/query.js';

type Role = 'algorithm' | 'credential' | 'date' | 'expires' | 'headers' | 'sessionToken' | 'signature';

export interface Dialect {
  readonly algorithm: string;
  readonly keyPrefix: string;
  /** What follows the day and the region in a credential. */
  readonly service: string;
  /** Its parameters, in the order in which they are written. */
  readonly names: Readonly<Record<Role, string>>;
  /** The value of its `headers` parameter, if it writes one. The host is then signed. */
  readonly headers: 'host' | undefined;
  /** What follows the name of a parameter with no value, in the canonical query. */
  readonly emptyValue: '=' | '';
}

export interface Secret {
  readonly text: string;
  readonly signingKeys: Memo<Buffer>;
}

export const LIMITS = { longestTtl: 7 * 24 * 3600 };
/** How far ahead of the server's clock a link's date may be. */
const CLOCK_SKEW = 15 * 60;
const RAW_PLUS: Problem = {
  code: 'unsafe',
  message: 'the server may read the + in the path as a space; sign it again, which encodes it',
};

export const SECRET_KEY: KeyForm<Secret> = {
  ...TEXT_KEY,
  parse: (text) => (TEXT_KEY.parse(text) ? secretOf(text) : undefined),
};

export function secretOf(text: string): Secret {
  return { text, signingKeys: new Memo() };
}

export function signatureOf(
  { algorithm, keyPrefix }: Dialect,
  { text, signingKeys }: Secret,
  date: string,
  scope: string,
  canonical: string | Buffer,
): string {
  const derive = (key: Buffer, part: string): Buffer => createHmac('sha256', key).update(part).digest();
  const key = signingKeys.get(scope, () => scope.split('/').reduce(derive, Buffer.from(keyPrefix + text)));
  return hmac('sha256', key, `${algorithm}\n${date}\n${scope}\n${hash('sha256', canonical)}`, 'hex');
}

export const spellDate = (time: number): string => new Date(time * 1000).toISOString().replace(/[-:]|\.000/g, '');

const readDate = rememberLast((text): number | undefined => {
  if (!/^\d{8}T\d{6}Z$/.test(text)) return undefined;
  const time = Date.parse(text.replace(/(....)(..)(.....)(..)/, '$1-$2-$3:$4:')) / 1000;
  return time >= 0 && spellDate(time) === text ? time : undefined;
});

/** `root` stands before the path in what is signed. */
export function presignedForm(dialect: Dialect, setup: Setup, root: string): ComputedForm {
  const { algorithm, names, service } = dialect;
  const { keyId, region, sessionToken } = setup;

  function canonicalRequest({ origin, path }: Request, query: string, headers: string | undefined): string {
    const pairs = decodedPairs(query).map(([name, value]): Pair => [encodeStrictly(name), encodeStrictly(value)]);
    const parameters = sortedPairs(pairs.filter(([name]) => name !== names.signature)).map(([name, value]) =>
      value === '' ? name + dialect.emptyValue : `${name}=${value}`,
    );
    const host = headers ? `host:${origin.slice(origin.indexOf('//') + 2)}\n` : '';
    const resource = encodePathStrictly(decodeToBytes(root + path));
    return `GET\n${resource}\n${parameters.join('&')}\n${host}\n${headers ?? ''}\nUNSIGNED-PAYLOAD`;
  }

  /** All of a token but its signature, which links with the same lifetime share. */
  const termsFor = rememberLast((times) => {
    const [now, expiry] = times.split(' ').map(Number) as [number, number];
    const date = spellDate(now);
    const scope = `${date.slice(0, 8)}/${region}/${service}`;
    const [credential, expires, { headers }] = [`${keyId}/${scope}`, String(expiry - now), dialect];
    const values: Record<string, string | undefined> = { algorithm, credential, date, expires, headers, sessionToken };
    const written = Object.entries(names).filter(([role]) => values[role] !== undefined);
    const terms = written.map(([role, name]) => `${name}=${encodeStrictly(bytesOf(values[role]!))}`).join('&');
    return { date, scope, terms };
  });

  const fieldOf = ({ values }: Found, role: Role): string => decodeToBytes(values.get(names[role]) ?? '');

  return computedForm({
    keys: parseKeys(SECRET_KEY, setup.keys),
    limits: LIMITS,
    needsOrigin: dialect.headers !== undefined,
    shape: `${names.credential}=…&${names.date}=…&${names.expires}=…&${names.signature}=…`,
    parameters: Object.values(names),
    // The query is signed decoded, but a link that players would repair is of no use.
    coversQuery: true,
    normalise({ origin, path, query }) {
      return { origin, path: path.replaceAll('+', '%2B'), query: query.replaceAll('+', '%20') };
    },
    write(request, { expiry, now }, key) {
      if (expiry <= now)
        throw new LinksealError('bad-expiry', 'a presigned link must live at least a second; give a later expiry');
      const { date, scope, terms } = termsFor(`${now} ${expiry}`);
      const canonical = canonicalRequest(request, appended(request.query, terms), dialect.headers);
      return { text: `${terms}&${names.signature}=${signatureOf(dialect, key, date, scope, canonical)}` };
    },
    isToken: (values) => values.has(names.signature),
    read(found, request) {
      const [date, mac, headers] = [fieldOf(found, 'date'), fieldOf(found, 'signature'), fieldOf(found, 'headers')];
      const [, id, scope = '', place] = /^([^/]+)\/(\d{8}\/([^/]*)\/.*)$/.exec(fieldOf(found, 'credential')) ?? [];
      const [issued, ttl] = [readDate(date), readSeconds(fieldOf(found, 'expires'))];
      const isOurs = fieldOf(found, 'algorithm') === algorithm && scope === `${date.slice(0, 8)}/${place}/${service}`;
      // A player sends no other header that could be signed.
      const hasHeaders = headers === 'host' || headers === (dialect.headers ?? '');
      if (!isOurs || !hasHeaders || issued === undefined || !ttl || ttl > LIMITS.longestTtl || mac.length !== 64)
        return undefined;
      const canonical = canonicalRequest(request, request.query, headers || undefined);
      const { origin, path, query } = found.rest;
      return {
        expiry: issued + ttl,
        matches: (key) => isSameSignature(signatureOf(dialect, key, date, scope, canonical), mac),
        refusal: (now, keyIndex) =>
          (path.includes('+') ? RAW_PLUS : undefined) ??
          disagreement('--region', region, place) ??
          // A secondary key has an ID of its own.
          (keyIndex === 0 ? disagreement('--key-id', keyId, id) : undefined) ??
          (issued > now + CLOCK_SKEW ? notYetValid(issued, now) : undefined),
        details: () => ({
          fields: { time: date, ttl: String(ttl), keyId: id, region: place, hash: mac },
          hashed: canonical.replace(/(security-token=)[^&\n]*/i, '$1<session token>').replaceAll('\n', '\\n'),
          opens: (headers ? origin : root) + path + query,
        }),
      };
    },
  });
}
