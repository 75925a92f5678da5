import type { FormatName } from '../formats/names.js';
import type { SchemeName } from '../schemes/registry.js';

/** Seconds, or text such as `90`, `30m`, `1h30m` or `7d`. */
export type Duration = number | string;
/** Unix seconds, a Date, or text such as `2027-02-01T16:00:00Z`. */
export type Time = number | string | Date;

/** How one CDN checks links. These match the settings in its console. */
export interface SchemeOptions {
  /** Default `alibaba-a`. */
  scheme?: SchemeName | undefined;
  tokenParam?: string | undefined;
  hashParam?: string | undefined;
  timeParam?: string | undefined;
  timeFormat?: 'dec' | 'hex' | 'HEX' | undefined;
  /** Type A's fields, default `0`. `random` draws once for the signer. */
  rand?: string | undefined;
  uid?: string | undefined;
  /** The validity period that the CDN adds to a link's timestamp. Default 0. */
  edgeTtl?: Duration | undefined;
  /** ApsaraVideo VOD: links play only this long. */
  preview?: Duration | undefined;
  /** What is hashed, written with `{time}`, `{path}` and `{key}`: nginx's `secure_link_md5`, or Tencent's order. */
  message?: string | undefined;
}

/** Options that a signer has, and that any one call can override. */
export interface CallOptions {
  /** How long links live. Default `1h`. */
  ttl?: Duration | undefined;
  /** When links die, instead of `ttl`. */
  expires?: Time | undefined;
  /** `PATTERN=DURATION`, where the pattern is a glob or `kind:playlist|segment|key|init`. The first match wins. */
  rule?: string | readonly string[] | undefined;
  /** The clock. By default it is read once a call. */
  now?: Time | undefined;
  /** The zone of times that are written without one. */
  timezone?: string | undefined;
  /** Whether the day or the month comes first in dates such as `05/03/2027`. */
  dateOrder?: 'dmy' | 'mdy' | undefined;
  /** The public URL of the folder that holds the input. */
  base?: string | URL | undefined;
  /** Hosts that the key belongs to, besides that of `base`. `*` is a wildcard. */
  host?: string | readonly string[] | undefined;
  /** Write links as full URLs. */
  absolute?: boolean | undefined;
  format?: FormatName | undefined;
  encoding?: string | undefined;
  delimiter?: string | undefined;
  /** A catalog's link columns, by heading or by number from 1. */
  column?: string | number | readonly (string | number)[] | undefined;
  ttlColumn?: string | number | undefined;
  expiresColumn?: string | number | undefined;
  /** The sheets of a workbook to read, by name. Default: all. */
  sheet?: string | readonly string[] | undefined;
  /** HLS variables that the playlist does not define itself: `{ NAME: value }` or `NAME=VALUE`. */
  define?: Readonly<Record<string, string>> | string | readonly string[] | undefined;
  /** Relative entries of lists and catalogs are file names, so `#`, `?` and `%` in them are encoded. */
  literalPaths?: boolean | undefined;
  /** Any warning is a failure, and a document that drew one is not written. */
  strict?: boolean | undefined;
  /** Leave a bad item as it is and write the rest. Only for calls that give a summary. */
  keepGoing?: boolean | undefined;
  /** Re-verify what was signed. Default true. */
  verify?: boolean | undefined;
}

export interface SignerOptions extends SchemeOptions, CallOptions {
  /** The key that signs. */
  key?: string | undefined;
  /** Secondary or retired keys, which are accepted when checking. */
  secondaryKey?: string | readonly string[] | undefined;
  /** Instead of `key`: a file with the key on its first line and secondary keys on the rest. */
  keyFile?: string | undefined;
  /** Instead of keys and scheme options: a JSON file that gives each host its own. */
  config?: string | undefined;
}
