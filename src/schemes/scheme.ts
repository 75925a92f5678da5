// A scheme is described here as data. Two interpreters follow a description: the stages in pipeline/, on bytes,
// and the signer in reference/, on strings.

import type { ComputedForm } from './computed-form.js';
import type { LifetimeLimits } from './lifetime-limits.js';

export const KEY_MASK = '<key>';
export const SALT_MASK = '<salt>';

export type HashName = 'md5' | 'sha1' | 'sha256';
export type TimeFormatName = 'dec' | 'hex' | 'HEX' | 'minutes';

/**
 * One form of token. Its texts are templates: `{path}`, `{time}`, `{key}` and `{hash}` mean what they say, and any
 * other field is a value that the token carries, such as `{rand}`.
 */
export interface Form {
  /** What `{path}` holds: the path as sent, or nginx's `$uri`, which is decoded and has its slashes merged. */
  readonly scope: 'path' | 'normalised path';
  readonly message: string;
  /** The message of an HMAC has no `{key}`. */
  readonly algorithm: 'md5' | 'sha256' | 'hmac-sha256';
  /** How an HMAC's key spells its bytes, if it is not text. */
  readonly keyEncoding?: 'hex';
  /** Fields that are filled into the message like `{key}`, and are never in the token. */
  readonly secrets?: Readonly<Record<string, string>>;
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
  readonly form: Form | ComputedForm;
  readonly values?: Readonly<Record<string, string>>;
  /** Other forms that the CDN accepts. */
  readonly variants?: readonly (Form | ComputedForm)[];
  /** The form by which a token that the CDN would refuse is still known as one, if that is not `form`. */
  readonly broadest?: Form | ComputedForm;
  readonly refusesQuery?: boolean;
  /** Set where the keys and choices are only good for verifying. */
  readonly whyCannotSign?: string | undefined;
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
  readonly keyId?: string | undefined;
  readonly scope?: 'link' | 'folder' | `/${string}` | undefined;
  readonly tokenIn?: 'query' | 'path' | undefined;
  readonly hash?: HashName | undefined;
  readonly ip?: string | undefined;
  readonly signQuery?: boolean | undefined;
  readonly escapeToken?: boolean | undefined;
  readonly region?: string | undefined;
  readonly bucket?: string | undefined;
  readonly salt?: string | undefined;
  readonly sessionToken?: string | undefined;
}

/** What a scheme is described from. Without keys, its tokens can still be found and taken out. */
export interface Setup extends Choices {
  readonly keys?: readonly string[];
  readonly edgeTtl?: number | undefined;
}

/** An option without which some schemes cannot work. */
export type NeededOption = 'keyId' | 'region' | 'bucket' | 'edgeTtl';

/** How a console spells a key. */
export interface KeyForm<Key> {
  readonly words: string;
  /** Gives nothing for a text of another form. */
  parse(text: string): Key | undefined;
  /** A throwaway key. */
  generate(): string;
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
  /** The form without which a key is refused. Such a scheme is also strict about `--edge-ttl`. */
  readonly keyForm?: KeyForm<unknown>;
  /** The values of `--hash`. */
  readonly hashes?: readonly HashName[];
  /** What it needs to sign or verify, and what it needs besides to sign. */
  readonly needed?: readonly NeededOption[];
  readonly neededToSign?: readonly NeededOption[];
  readonly folderTokens?: 'with deeper folders' | 'own folder only';
  /** Even a token for a folder is for one query. */
  readonly alwaysSignsQuery?: boolean;
  readonly limits?: LifetimeLimits;
  /** Throws a usage error for choices that the CDN cannot follow. */
  describe(setup: Setup): Description;
}

const FIELD = /\{(\w+)\}/;

/** A template's literal texts, with the names of its fields between them. */
export function splitTemplate(template: string): string[] {
  return template.split(FIELD);
}

export function tokenTemplate({ placement }: Form): string {
  return placement.in === 'path' ? placement.folders : placement.parameters.join('&');
}

export function hashLength({ algorithm, encoding }: Form): number {
  const bits = algorithm === 'md5' ? 128 : 256;
  return Math.ceil(bits / (encoding === 'hex' ? 4 : 6));
}

export function parameterNames({ placement }: Form): string[] {
  return placement.in === 'path' ? [] : placement.parameters.map((parameter) => parameter.split('=')[0]!);
}
