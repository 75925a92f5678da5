import { md5Hex } from '../kernel/portable.js';
import { decodePath } from '../links/reference.js';
import { hexToBase64 } from '../schemes/md5-scheme.js';
import type { SchemeSettings } from '../schemes/table.js';
import { parseMinutes, TIME_FORMATS } from '../schemes/time-format.js';
import { type Fields, hashedPath, messageOf } from './reading.js';

/** What a signer may have hashed instead, and how to say so. */
type Mistake = readonly [
  changes: Partial<Fields> & { readonly keyEnd?: string; readonly message?: string },
  cause: string,
];

function mistakesFor(scheme: SchemeSettings, { origin, path, query, time, hash }: Fields): Mistake[] {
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
    [{ path: origin + path }, 'the whole URL was hashed; hash the path alone, from its first slash'],
    [{ path: path.slice(1) }, 'the path was hashed without its first slash; keep it'],
    [
      { path: path.slice(path.lastIndexOf('/')) },
      'only the file name was hashed; hash the whole path, with its folders',
    ],
    [{ time: otherCase(time) }, 'the hex time was hashed in the other letter case; hash it as it stands in the URL'],
    [{ time: time.replace(/^\d+/, '$&000') }, 'the time was hashed in milliseconds; hash the seconds that the URL has'],
    [{ keyEnd: '\n' }, 'the key was hashed with a line break after it; trim it'],
    ...(scheme.shape === 'B' ? otherZones(time) : []),
    ...(scheme.shape === 'A' ? [] : otherOrders(scheme)),
  ];
}

const ORDERS = ['key path time', 'key time path', 'path key time', 'path time key', 'time key path', 'time path key'];

function otherOrders({ message: expected, ownMessage }: SchemeSettings): Mistake[] {
  return ORDERS.map((order) => {
    const message = order.replace(/(\w+) ?/g, '{$1}');
    const remedy = ownMessage ? `if the CDN hashes them so, give --message '${message}'` : `hash ${expected}`;
    return [{ message }, `the fields were hashed in the order ${order.replaceAll(' ', ', ')}; ${remedy}`];
  });
}

function otherZones(time: string): Mistake[] {
  const cause = 'the time was hashed in another time zone than the URL has it in; write both in UTC+8';
  const shifts = Array.from({ length: 81 }, (_, index) => (index - 40) * 1800);
  return shifts.map((shift) => [{ time: TIME_FORMATS.minutes.write(parseMinutes(time) + shift) }, cause]);
}

/** Tries the usual ways of hashing the wrong thing, and names the one that gives the URL's hash. */
export function findHashingMistake(scheme: SchemeSettings, fields: Fields): string | undefined {
  const right = { ...fields, path: hashedPath(scheme, fields.path) };
  return mistakesFor(scheme, fields).find(([changes]) => {
    const tried = { ...right, ...changes };
    return scheme.keys.some((key) => {
      const hex = md5Hex(
        messageOf({ ...scheme, message: changes.message ?? scheme.message }, tried, key + (changes.keyEnd ?? '')),
      );
      return tried.hash === (scheme.isBase64 ? hexToBase64(hex) : hex);
    });
  })?.[1];
}
