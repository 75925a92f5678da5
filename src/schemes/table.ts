export type TimeFormatName = 'dec' | 'hex' | 'HEX' | 'minutes';

export interface TextRule {
  readonly pattern: RegExp;
  readonly words: string;
}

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
  /** `order`: the operator may put the fields in another order. `text`: and any text between them. */
  readonly ownMessage?: 'order' | 'text';
  /** The edge reads no other time format. */
  readonly hasFixedTimeFormat?: boolean;
  /** The edge finds its parameters in any letter case. */
  readonly ignoresCase?: boolean;
  /** What the console takes for a key, where that is known. */
  readonly keyRule?: TextRule;
  readonly randRule?: TextRule;
  /** The path is hashed decoded and with its slashes merged. */
  readonly decodesPath?: boolean;
  /** The hash is written in unpadded base64url instead of hex. */
  readonly isBase64?: boolean;
}

const keyRule = { pattern: /^[a-z\d]{6,128}$/i, words: '6 to 128 letters and digits' };
const VOLCENGINE = { keyRule: { pattern: /^[!-~]{6,128}$/, words: '6 to 128 letters, digits and punctuation marks' } };

const A = { keyRule, shape: 'A', message: '{path}-{time}-{key}', timeFormat: 'dec' } as const;
const B = { keyRule, shape: 'B', message: '{key}{time}{path}', timeFormat: 'minutes' } as const;
const C = { keyRule, shape: 'C', message: '{key}{path}{time}' } as const;
const Q = { keyRule, shape: 'Q', message: '{key}{path}{time}', hashParam: 'sign', timeParam: 't' } as const;

export const SCHEMES = {
  'alibaba-a': { ...A, tokenParam: 'auth_key', hasPreviews: true },
  'alibaba-b': B,
  'alibaba-c': { ...C, timeFormat: 'HEX' },
  'alibaba-c-query': { ...Q, timeFormat: 'HEX', hashParam: 'KEY1', timeParam: 'KEY2' },
  'alibaba-f': { ...Q, timeFormat: 'HEX', timeParam: 'time', refusesQuery: true },
  'tencent-a': {
    ...A,
    tokenParam: 'sign',
    randRule: { pattern: /^[a-z\d]{1,100}$/i, words: '1 to 100 letters and digits' },
  },
  'tencent-b': B,
  'tencent-c': { ...C, timeFormat: 'hex', ownMessage: 'order' },
  'tencent-d': { ...Q, timeFormat: 'dec', ownMessage: 'order' },
  'huawei-a': { ...A, tokenParam: 'auth_key' },
  'huawei-b': B,
  'huawei-c': { ...C, timeFormat: 'hex' },
  'volcengine-a': { ...A, ...VOLCENGINE, tokenParam: 'auth_key' },
  'volcengine-d': { ...Q, ...VOLCENGINE, timeFormat: 'dec' },
  qiniu: { ...Q, timeFormat: 'hex', timeIsExpiry: true },
  nginx: {
    shape: 'Q',
    message: '{time}{path} {key}',
    timeFormat: 'dec',
    hashParam: 'md5',
    timeParam: 'expires',
    timeIsExpiry: true,
    ownMessage: 'text',
    hasFixedTimeFormat: true,
    ignoresCase: true,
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
