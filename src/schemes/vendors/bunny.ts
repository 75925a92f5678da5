// bunny.net's token authentication, in its HMAC form. A token holds the link's query, sorted.

import { LinksealError, type Problem, quote } from '../../errors.js';
import type { Request } from '../computed-form.js';
import type { Definition, Setup } from '../scheme.js';
import { addressBytes } from '../toolkit/addresses.js';
import { outsideScope } from '../toolkit/conditions.js';
import { bytesOf, decodeToBytes, encodePathStrictly, encodeStrictly, textOf } from '../toolkit/encoding.js';
import { hmac, isSameSignature, parseKeys, TEXT_KEY } from '../toolkit/keys.js';
import { computedForm, type Found, findInQuery, type Reading } from '../toolkit/procedure.js';
import { decodedPairs, type Pair, readSeconds, sortedPairs } from '../toolkit/query.js';

const PARAMETERS = ['token', 'expires', 'token_path'];
const IN_PATH = '/bcdn_';
const NO_ADDRESS: Problem = { code: 'mismatch', message: "the token is for one viewer's address; give it with --ip" };

function spell(pairs: readonly Pair[]): string {
  return pairs.map(([name, value]) => `${encodeStrictly(name)}=${encodeStrictly(value)}`).join('&');
}

function repeatedName(sorted: readonly Pair[]): string | undefined {
  return sorted.find(([name], index) => name === sorted[index - 1]?.[0])?.[0];
}

function pairsOf(query: string, prefix: string | undefined): Pair[] {
  const pairs = decodedPairs(query);
  return sortedPairs(prefix === undefined ? pairs : [...pairs, ['token_path', prefix]]);
}

/** The address is hashed as bytes; of an IPv6 address, only its network. */
function addressText(ip: string | undefined): string {
  if (ip === undefined) return '';
  const bytes = addressBytes(ip);
  return (bytes.length === 4 ? bytes : bytes.fill(0, 8)).toString('latin1');
}

function messageOf(scope: string, time: string, address: string, pairs: readonly Pair[]): string {
  const ignoresQuery = pairs.some(([name, value]) => name === 'token_ignore_params' && value === 'true');
  const signed = ignoresQuery ? pairs.filter(([name]) => /^token_(ignore_params|path)$/.test(name)) : pairs;
  return scope + time + address + signed.map((pair) => pair.join('=')).join('&');
}

const macOf = (key: string, message: string): string =>
  hmac('sha256', key, Buffer.from(message, 'latin1'), 'base64url');

function find(request: Request): Found | undefined {
  const { origin, path, query } = request;
  const end = path.startsWith(`${IN_PATH}token=`) ? path.indexOf('/', 1) : -1;
  if (end < 0) {
    const found = findInQuery(request, PARAMETERS);
    return found && { ...found, token: { text: query.slice(1), holdsQuery: true } };
  }
  const whole = `?${path.slice(IN_PATH.length, end)}${query.length > 1 ? `&${query.slice(1)}` : ''}`;
  const found = findInQuery({ origin, path: path.slice(end), query: whole }, PARAMETERS)!;
  // With a query besides, no one text is the token.
  return {
    ...found,
    token: query.length > 1 ? undefined : { text: path.slice(0, end), pathOffset: 0, holdsQuery: true },
  };
}

function read({ values, rest }: Found, { ip }: Setup): Reading<string> | undefined {
  const [, isBound, mac] = /^HS256-(1-)?([\w-]{43})$/.exec(values.get('token')!) ?? [];
  const [time, written] = [values.get('expires')!, values.get('token_path')];
  const prefix = written === undefined ? undefined : decodeToBytes(written.replaceAll('+', ' '));
  const [expiry, pairs, path] = [readSeconds(time), pairsOf(rest.query, prefix), decodeToBytes(rest.path)];
  if (mac === undefined || prefix === '' || expiry === undefined || repeatedName(pairs) !== undefined) return undefined;
  const address = isBound ? addressText(ip) : '';
  const message = messageOf(prefix ?? path, time, address, pairs);
  // bunny's own signers disagree on whether a path is hashed decoded, so either passes.
  const messages =
    prefix === undefined && path !== rest.path
      ? [message, messageOf(bytesOf(rest.path), time, address, pairs)]
      : [message];
  const folder = prefix === undefined ? undefined : `${rest.path.split('/', prefix.split('/').length - 1).join('/')}/`;
  const opens = (): string => (prefix === undefined ? rest.path : `${encodePathStrictly(prefix)}*`);
  return {
    expiry,
    folder: folder !== undefined && decodeToBytes(folder) === prefix ? folder : undefined,
    identity: prefix && `${mac} ${message}`,
    obstacle: isBound && ip === undefined ? NO_ADDRESS : undefined,
    matches: (key) => messages.some((text) => isSameSignature(macOf(key, text), mac)),
    refusal: () =>
      prefix === undefined || path.startsWith(prefix) || rest.path.startsWith(prefix)
        ? undefined
        : outsideScope(opens()),
    details: () => ({
      fields: { time, ip: isBound && ip, hash: mac },
      hashed: textOf(messageOf(prefix ?? path, time, isBound ? '<ip>' : '', pairs)),
      opens: opens(),
    }),
  };
}

export const BUNNY: Definition = {
  choices: ['scope', 'tokenIn', 'ip'],
  timeIsExpiry: true,
  keyForm: TEXT_KEY,
  folderTokens: 'with deeper folders',
  alwaysSignsQuery: true,
  describe(setup) {
    const { ip, tokenIn } = setup;
    if (ip?.includes('/')) throw new LinksealError('usage', '--ip must be one address for bunny, not a range');
    const address = addressText(ip);
    const form = computedForm({
      keys: parseKeys(TEXT_KEY, setup.keys),
      shape: 'token=HS256-HASH&expires=TIME',
      parameters: PARAMETERS,
      normalise(request) {
        const query = spell(pairsOf(request.query, undefined));
        return request.query === '' ? request : { ...request, query: query && `?${query}` };
      },
      write({ path, query }, { expiry, folder }, key) {
        const prefix = folder && decodeToBytes(folder);
        const pairs = pairsOf(query, prefix);
        const repeated = repeatedName(pairs);
        if (repeated !== undefined) {
          throw new LinksealError(
            'unsupported',
            `bunny cannot sign a query that has ${quote(textOf(repeated))} twice; keep one`,
          );
        }
        if (tokenIn !== 'path' && path.startsWith(`${IN_PATH}token=`) && path.includes('/', 1)) {
          throw new LinksealError(
            'unsupported',
            'bunny would take the first folder of the path for its token; remove it',
          );
        }
        const mac = macOf(key, messageOf(prefix ?? decodeToBytes(path), String(expiry), address, pairs));
        const text = `token=HS256-${ip ? '1-' : ''}${mac}${pairs.length > 0 ? `&${spell(pairs)}` : ''}&expires=${expiry}`;
        return tokenIn === 'path'
          ? { text: IN_PATH + text, pathOffset: 0, holdsQuery: true }
          : { text, holdsQuery: true };
      },
      find,
      isToken: (values) => values.has('token') && (values.has('expires') || values.get('token')!.startsWith('HS256-')),
      read: (found) => read(found, setup),
    });
    return { form };
  },
};
