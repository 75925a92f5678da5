import { decodePath } from '../links/location.js';
import { type FoundToken, formatOf } from '../reference/token.js';
import { DEFINITIONS, type SchemeSettings } from '../schemes/registry.js';

/** What a signer may have hashed instead. A `path` is hashed just as it stands. */
interface Changes {
  readonly path?: string;
  readonly time?: string;
  readonly hash?: string;
  readonly keyEnd?: string;
  readonly message?: string;
}

type Mistake = readonly [changes: Changes, cause: string];

const ORDERS = ['key path time', 'key time path', 'path key time', 'path time key', 'time key path', 'time path key'];

function mistakesFor(scheme: SchemeSettings, token: FoundToken): Mistake[] {
  const { protocol, authority, path, query } = token.rest;
  const { time = '', hash = '' } = token.format.fieldsOf(token.values);
  const isEncodedTwice = /%25[\da-f]{2}/i.test(path);
  const asSent = 'hash the path exactly as the URL has it';
  const beforeEncoding = `the path was hashed before it was percent-encoded; ${asSent}`;
  const inUrlTwice = 'the path in the URL is encoded twice, and was hashed encoded once; encode it once';
  const otherCase = (text: string): string => (text === text.toLowerCase() ? text.toUpperCase() : text.toLowerCase());
  return [
    [{ hash: hash.toLowerCase() }, 'the hash is in upper case; write it in lower case'],
    [{ path: decodePath(path) }, isEncodedTwice ? inUrlTwice : beforeEncoding],
    [{ path: decodePath(decodePath(path)) }, `${beforeEncoding}, which is also encoded twice`],
    [{ path: path.replaceAll('%', '%25') }, `the path was encoded twice before it was hashed; ${asSent}`],
    [{ path }, 'the path was hashed percent-encoded; nginx hashes it decoded'],
    [
      { path: path.replace(/%../g, otherCase) },
      `the path was hashed with its %XX escapes in the other case; ${asSent}`,
    ],
    [{ path: path.replaceAll('%20', '+') }, `a space in the path was hashed as +; ${asSent}`],
    [{ path: path + query }, 'the query was hashed with the path; hash the path alone'],
    [
      { path: `${protocol}//${authority}${path}` },
      'the whole URL was hashed; hash the path alone, from its first slash',
    ],
    [{ path: path.slice(1) }, 'the path was hashed without its first slash; keep it'],
    [
      { path: path.slice(path.lastIndexOf('/')) },
      'only the file name was hashed; hash the whole path, with its folders',
    ],
    [{ time: otherCase(time) }, 'the hex time was hashed in the other letter case; hash it as it stands in the URL'],
    [{ time: `${time}000` }, 'the time was hashed in milliseconds; hash the seconds that the URL has'],
    [{ keyEnd: '\n' }, 'the key was hashed with a line break after it; trim it'],
    ...(token.format.form.timeFormat === 'minutes' ? otherZones(token) : []),
    ...otherOrders(scheme, token),
  ];
}

function otherZones({ format, time }: FoundToken): Mistake[] {
  const cause = 'the time was hashed in another time zone than the URL has it in; write both in UTC+8';
  return Array.from({ length: 81 }, (_, index) => [{ time: format.spellTime(time + (index - 40) * 1800) }, cause]);
}

function otherOrders({ name }: SchemeSettings, { format }: FoundToken): Mistake[] {
  const isChoice = DEFINITIONS[name].choices.includes('message');
  return ORDERS.map((order) => {
    const message = order.replace(/(\w+) ?/g, '{$1}');
    const remedy = isChoice ? `if the CDN hashes them so, give --message '${message}'` : `hash ${format.form.message}`;
    return [{ message }, `the fields were hashed in the order ${order.replaceAll(' ', ', ')}; ${remedy}`];
  });
}

/** Tries the usual ways of hashing the wrong thing, and names the one that gives the URL's hash. */
export function findHashingMistake(scheme: SchemeSettings, token: FoundToken): string | undefined {
  const { form } = token.format;
  const usual = formatOf({ ...form, scope: 'path' });
  return mistakesFor(scheme, token).find(([{ path, keyEnd = '', message, ...changed }]) => {
    const format = message ? formatOf({ ...form, message }) : path === undefined ? token.format : usual;
    const fields = { ...format.fieldsOf(token.values), ...changed };
    const values = format.valuesOf(fields);
    return scheme.keys.some(
      (key) => format.digest(format.message(path ?? token.rest.path, key + keyEnd, values), key) === fields.hash,
    );
  })?.[1];
}
