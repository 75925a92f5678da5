import type { FormatName } from '../formats/names.js';
import type { SchemeName } from '../schemes/registry.js';
import type { CredentialProvider } from '../storage/bucket/settings.js';

/** Seconds, or text such as `90`, `30m`, `1h30m` or `7d`. */
export type Duration = number | string;
/** Unix seconds, a Date, or text such as `2027-02-01T16:00:00Z`. */
export type Time = number | string | Date;

/** Whom links are for. A signer has these, and one call can give its own. */
export interface ViewerOptions {
  /** Type A's field, default `0`, and Tencent VOD's `us`. `random` draws once for the signer, or for the call. */
  rand?: string | undefined;
  /** Type A's field, default `0`. */
  uid?: string | undefined;
  /** CloudFront, Akamai and bunny: the only address that may use the links. CloudFront also takes a range. */
  ip?: string | undefined;
}

/** How one CDN checks links. These match the settings in its console. */
export interface SchemeOptions extends ViewerOptions {
  /** Default `alibaba-a`. */
  scheme?: SchemeName | undefined;
  tokenParam?: string | undefined;
  hashParam?: string | undefined;
  timeParam?: string | undefined;
  timeFormat?: 'dec' | 'hex' | 'HEX' | undefined;
  /** The validity period that the CDN adds to a link's timestamp. Default 0; Cloudflare needs it. */
  edgeTtl?: Duration | undefined;
  /** ApsaraVideo VOD and Tencent VOD: links play only this long. */
  preview?: Duration | undefined;
  /** What is hashed, written with `{time}`, `{path}` and `{key}`: nginx's `secure_link_md5`, or Tencent's order. */
  message?: string | undefined;
  /** CloudFront's key pair ID, Google's key name, or a store's access key ID. */
  keyId?: string | undefined;
  /** What one token opens: its link (the default), its link's folder, or a given folder such as `/vod/title/`. */
  scope?: 'link' | 'folder' | (string & {}) | undefined;
  /** bunny and Media CDN. Default `query`. */
  tokenIn?: 'query' | 'path' | undefined;
  hash?: 'md5' | 'sha1' | 'sha256' | undefined;
  /** Whether the query is signed: by default for Fastly, and not for Akamai. */
  signQuery?: boolean | undefined;
  /** Akamai's "Escape token input". Default false. */
  escapeToken?: boolean | undefined;
  /** S3 and OSS. */
  region?: string | undefined;
  /** OSS. */
  bucket?: string | undefined;
  /** Akamai's salt, a secret. */
  salt?: string | undefined;
  /** S3 and OSS: the token of temporary credentials. */
  sessionToken?: string | undefined;
}

/** Options that a signer has, and that any one call can override. */
export interface CallOptions extends ViewerOptions {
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
  /** Leave a link as it is if its token is one that the call would make, and lasts longer than this. */
  renewWithin?: Duration | undefined;
  /** A link whose old token matches a key keeps that token's expiry. */
  keepExpiry?: boolean | undefined;
  /** An item whose own expiry is past has no token, and is no failure. */
  allowLapsed?: boolean | undefined;
  /** For verifying: a link that dies within this time fails. */
  validFor?: Duration | undefined;
  /** Any warning is a failure, and a document that drew one is not written. */
  strict?: boolean | undefined;
  /** Leave a bad item as it is and write the rest. Only for calls that give a summary. */
  keepGoing?: boolean | undefined;
  /** Re-verify what was signed. Default true. */
  verify?: boolean | undefined;
}

/** For paths such as `s3://bucket/key` and `oss://bucket/key`. */
export interface BucketOptions {
  /** The store's URL. Default: from the environment, or else the vendor's own. */
  endpoint?: string | URL | undefined;
  /** Whether the bucket stands in the path or in the host name. Default: by the endpoint. */
  addressing?: 'path' | 'virtual' | undefined;
  /** Gives a bucket's access key. Default: from the environment. */
  credentials?: CredentialProvider | undefined;
  /** The `Cache-Control` of each object that is written. */
  cacheControl?: string | undefined;
  /** How long a connection may be silent before its request is tried again. Default: 20 seconds. */
  timeout?: Duration | undefined;
}

export interface SignerOptions extends SchemeOptions, CallOptions, BucketOptions {
  /** The key that signs, as the console gives it: text, hex, base64 or PEM. A public PEM can only verify. */
  key?: string | undefined;
  /** Secondary or retired keys, which are accepted when checking. */
  secondaryKey?: string | readonly string[] | undefined;
  /** Instead of `key`: a file with the key on its first line and secondary keys on the rest, or with PEMs. */
  keyFile?: string | undefined;
  /** Instead of keys and scheme options: a JSON file that gives each host its own. */
  config?: string | undefined;
}
