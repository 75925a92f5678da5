export type TimeFormatName = 'dec' | 'hex' | 'HEX' | 'minutes';

/** One CDN's rule. docs/schemes.md says what each was checked against. */
export interface SchemeRow {
  /**
   * Where the token goes:
   * A `path?token=time-rand-uid-hash`, B `/time/hash/path`, C `/hash/time/path`, Q `path?hash=…&time=…`.
   */
  readonly shape: 'A' | 'B' | 'C' | 'Q';
  /** What is hashed. In shape A, `{time}` stands for `time-rand-uid`. */
  readonly message: string;
  readonly timeFormat: TimeFormatName;
  readonly tokenParam?: string | undefined;
  readonly hashParam?: string;
  readonly timeParam?: string;
  /** The time is the expiry itself: the CDN adds no validity period. */
  readonly timeIsExpiry?: boolean;
  readonly refusesQuery?: boolean;
  /** `&end=N` after the token limits playback to N seconds, and is hashed. */
  readonly hasPreviews?: boolean;
  /** The operator chooses the message. */
  readonly hasOwnMessage?: boolean;
  /** The path is hashed decoded and with its slashes merged. */
  readonly decodesPath?: boolean;
  /** The hash is written in unpadded base64url instead of hex. */
  readonly isBase64?: boolean;
}

const A = { shape: 'A', message: '{path}-{time}-{key}', timeFormat: 'dec' } as const;
const B = { shape: 'B', message: '{key}{time}{path}', timeFormat: 'minutes' } as const;
const C = { shape: 'C', message: '{key}{path}{time}' } as const;
const Q = { shape: 'Q', message: '{key}{path}{time}', hashParam: 'sign', timeParam: 't' } as const;

export const SCHEMES = {
  'alibaba-a': { ...A, tokenParam: 'auth_key', hasPreviews: true },
  'alibaba-b': B,
  'alibaba-c': { ...C, timeFormat: 'HEX' },
  'alibaba-c-query': { ...Q, timeFormat: 'HEX', hashParam: 'KEY1', timeParam: 'KEY2' },
  'alibaba-f': { ...Q, timeFormat: 'HEX', timeParam: 'time', refusesQuery: true },
  'tencent-a': { ...A, tokenParam: 'sign' },
  'tencent-b': B,
  'tencent-c': { ...C, timeFormat: 'hex' },
  'tencent-d': { ...Q, timeFormat: 'dec' },
  'huawei-a': { ...A, tokenParam: 'auth_key' },
  'huawei-b': B,
  'huawei-c': { ...C, timeFormat: 'hex' },
  'volcengine-a': { ...A, tokenParam: 'auth_key' },
  'volcengine-d': { ...Q, timeFormat: 'dec' },
  qiniu: { ...Q, timeFormat: 'hex', timeIsExpiry: true },
  nginx: {
    shape: 'Q',
    message: '{time}{path} {key}',
    timeFormat: 'dec',
    hashParam: 'md5',
    timeParam: 'expires',
    timeIsExpiry: true,
    hasOwnMessage: true,
    decodesPath: true,
    isBase64: true,
  },
} as const satisfies Record<string, SchemeRow>;

export type SchemeName = keyof typeof SCHEMES;
export const SCHEME_NAMES = Object.keys(SCHEMES) as SchemeName[];

/** A row with the user's settings applied. */
export interface SchemeSettings extends SchemeRow {
  readonly name: SchemeName;
  /** The first signs; all are accepted. */
  readonly keys: readonly string[];
  /** The console's validity period, if the user gave it. */
  readonly edgeTtl: number | undefined;
  readonly rand: string;
  /** `rand` was drawn for this run. */
  readonly isRandom?: boolean;
  readonly uid: string;
  readonly preview: number | undefined;
}
