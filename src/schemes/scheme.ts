// A scheme is described here as data. Two interpreters follow a description: the stages in pipeline/, on bytes,
// and the signer in reference/, on strings.

export type TimeFormatName = 'dec' | 'hex' | 'HEX' | 'minutes';

/**
 * One form of token. Its texts are templates: `{path}`, `{time}`, `{key}` and `{hash}` mean what they say, and any
 * other field is a value that the token carries, such as `{rand}`.
 */
export interface Form {
  /** What `{path}` holds: the path as sent, or nginx's `$uri`, which is decoded and has its slashes merged. */
  readonly scope: 'path' | 'normalised path';
  readonly message: string;
  readonly algorithm: 'md5';
  readonly encoding: 'hex' | 'base64url';
  readonly placement: Placement;
  /** `minutes` is `YYYYMMDDHHmm` in UTC+8. `any` is for a token that need only be recognised. */
  readonly timeFormat: TimeFormatName | 'any';
}

export type Placement =
  /** Before the path, such as `/{hash}/{time}`. A real folder can look like that, so only a key can tell them apart. */
  | { readonly in: 'path'; readonly folders: string }
  /** After the link's own query, each as `name=template`. The first holds the hash. */
  | { readonly in: 'query'; readonly parameters: readonly string[]; readonly ignoresCase?: boolean };

export interface Description {
  /** The form that is written, and the values of the fields that it carries. */
  readonly form: Form;
  readonly values?: Readonly<Record<string, string>>;
  /** Other forms that the CDN accepts. */
  readonly variants?: readonly Form[];
  /** The form by which a token that the CDN would refuse is still known as one, if that is not `form`. */
  readonly broadest?: Form;
  readonly refusesQuery?: boolean;
}

/** A user's checked choices, as in the CDN's console. Plain data, so that a worker thread can be sent a copy. */
export interface Choices {
  readonly tokenParam?: string | undefined;
  readonly hashParam?: string | undefined;
  readonly timeParam?: string | undefined;
  readonly timeFormat?: TimeFormatName | undefined;
  readonly rand?: string | undefined;
  readonly uid?: string | undefined;
  readonly preview?: number | undefined;
  readonly message?: string | undefined;
}

export interface TextRule {
  readonly pattern: RegExp;
  readonly words: string;
}

/** One value of `--scheme`. docs/schemes.md says what each was checked against. */
export interface Definition {
  /** The choices that mean anything to it. */
  readonly choices: readonly (keyof Choices)[];
  /** The token's time is the expiry itself: the CDN adds no validity period. */
  readonly timeIsExpiry?: boolean;
  /** What the console takes for a key, where that is known. */
  readonly keyRule?: TextRule;
  /** Throws a usage error for choices that the CDN cannot follow. */
  describe(choices: Choices): Description;
}

const FIELD = /\{(\w+)\}/;

/** A template's literal texts, with the names of its fields between them. */
export function splitTemplate(template: string): string[] {
  return template.split(FIELD);
}

export function tokenTemplate({ placement }: Form): string {
  return placement.in === 'path' ? placement.folders : placement.parameters.join('&');
}

export function hashLength({ encoding }: Form): number {
  return encoding === 'hex' ? 32 : 22;
}

export function parameterNames({ placement }: Form): string[] {
  return placement.in === 'path' ? [] : placement.parameters.map((parameter) => parameter.split('=')[0]!);
}
