import { randomBytes } from 'node:crypto';
import { LinksealError } from '../errors.js';
import { maskKeys } from '../pipeline/summary.js';
import {
  DEFINITIONS,
  FOLDER_SCHEME_NAMES,
  SCHEME_NAMES,
  type SchemeName,
  type SchemeSettings,
  schemeFor,
} from '../schemes/registry.js';
import type { Choices, NeededOption } from '../schemes/scheme.js';
import { parseScope } from '../schemes/scope.js';
import { secretsOf } from '../schemes/secrets.js';
import { readAddress } from '../schemes/toolkit/addresses.js';
import { TEXT_KEY } from '../schemes/toolkit/keys.js';
import type { SchemeOptions } from './types.js';
import { badValue, booleanValue, choiceValue, durationValue, optional, textValue, usage } from './values.js';
import { flag } from './wording.js';

type ChoiceReader = (name: string, value: unknown) => Choices[keyof Choices];

const CHOICE_READERS: Readonly<Record<keyof Choices, ChoiceReader>> = {
  tokenParam: parameterName,
  hashParam: parameterName,
  timeParam: parameterName,
  timeFormat: (name, value) => choiceValue(name, value, ['dec', 'hex', 'HEX']),
  rand: (name, value) => (value === 'random' ? randomBytes(16).toString('hex') : tokenField(name, value)),
  uid: tokenField,
  preview: durationValue,
  message: messageTemplate,
  keyId: (name, value) =>
    nameValue(name, value, 'must be the ID or name that the console shows, such as K2JCJMDEHXQW5F'),
  scope: (name, value) =>
    parseScope(String(value)) ?? refuse(name, value, 'must be link, folder or a path such as /vod/title/'),
  tokenIn: (name, value) => choiceValue(name, value, ['query', 'path']),
  hash: (name, value) => choiceValue(name, value, ['md5', 'sha1', 'sha256']),
  ip: (name, value) => readAddress(String(value)) ?? refuse(name, value, 'must be an IP address, such as 203.0.113.7'),
  signQuery: (name, value) => booleanValue(name, value, false),
  escapeToken: (name, value) => booleanValue(name, value, false),
  region: (name, value) => nameValue(name, value, 'must be a region, such as eu-west-1 or cn-hangzhou'),
  bucket: (name, value) => nameValue(name, value, "must be the bucket's name alone"),
  salt: secretValue,
  sessionToken: secretValue,
};

/** What each option that a scheme may need is, and a value for when nothing is published. */
const NEEDED: Readonly<Record<NeededOption, { readonly words: string; readonly madeUp: string }>> = {
  keyId: { words: "the ID or name of the key in the vendor's console", madeUp: 'THROWAWAYKEYID' },
  region: { words: "the bucket's region", madeUp: 'eu-west-1' },
  bucket: { words: "the bucket's name, which is signed even on a custom domain", madeUp: 'throwaway' },
  edgeTtl: { words: 'the lifetime that is written in its rule', madeUp: '1h' },
};

/** The choices that are secrets, which no flag and no config file holds, with their variables. */
export const SECRET_VARIABLES = { salt: 'LINKSEAL_SALT', sessionToken: 'LINKSEAL_SESSION_TOKEN' } as const;

export const SCHEME_OPTIONS = ['scheme', 'edgeTtl', ...Object.keys(CHOICE_READERS)] as readonly (keyof SchemeOptions)[];

export function readScheme(options: SchemeOptions, keys: readonly string[]): SchemeSettings {
  try {
    return checkedScheme(options, keys);
  } catch (error) {
    // A refusal quotes the value, which may be the key in the wrong place.
    if (!(error instanceof LinksealError)) throw error;
    const secrets = secretsOf({ keys, salt: options.salt, sessionToken: options.sessionToken });
    throw new LinksealError(error.code === 'no-key' ? 'no-key' : 'usage', maskKeys(error.reason, secrets));
  }
}

function checkedScheme(options: SchemeOptions, keys: readonly string[]): SchemeSettings {
  const name = choiceValue('scheme', options.scheme ?? 'alibaba-a', SCHEME_NAMES);
  const { choices, timeIsExpiry, keyForm, hashes, folderTokens, needed } = DEFINITIONS[name];
  const shortest = needed?.includes('edgeTtl') ? 1 : 0;
  const edgeTtl = optional('edgeTtl', options.edgeTtl, (option, value) => durationValue(option, value, shortest));
  if (edgeTtl && timeIsExpiry && keyForm) throw meansNothing('edgeTtl', name);
  const settings: SchemeSettings = {
    name,
    keys,
    edgeTtl: timeIsExpiry ? 0 : edgeTtl,
    isRandom: options.rand === 'random',
  };
  for (const [choice, read] of Object.entries(CHOICE_READERS) as [keyof Choices, ChoiceReader][]) {
    const value = options[choice];
    if (choices.includes(choice)) Object.assign(settings, { [choice]: optional(choice, value, read) });
    else if (!asksNothing(choice, value)) throw meansNothing(choice, name);
  }
  if (settings.hash && !hashes?.includes(settings.hash)) {
    throw badValue('hash', settings.hash, `is not one that ${name} has; choose from ${hashes?.join(', ')}`);
  }
  if (folderTokens === 'own folder only' && settings.scope?.startsWith('/')) {
    throw usage(
      `--scope cannot be a path for ${name}, whose token opens its link's own folder and no other; give --scope folder`,
    );
  }
  // Describing it now refuses at once what its CDN cannot follow.
  schemeFor(settings);
  return settings;
}

/** Whether a value says only what holds for a scheme without the option. */
function asksNothing(choice: keyof Choices, value: unknown): boolean {
  if (value === undefined || String(value) === '0') return true;
  return (choice === 'scope' && value === 'link') || (choice === 'escapeToken' && value === false);
}

export function meansNothing(option: keyof SchemeOptions, scheme: SchemeName): LinksealError {
  if (option !== 'scope') return usage(`${flag(option)} means nothing to ${scheme}; leave it out`);
  return usage(
    `${scheme} has no token for a folder; leave --scope out, or use one of ${FOLDER_SCHEME_NAMES.join(', ')}`,
  );
}

export function readChoice(name: keyof Choices, value: unknown): Choices[keyof Choices] {
  return CHOICE_READERS[name](name, value);
}

export function requireOptions(
  settings: SchemeSettings,
  options = DEFINITIONS[settings.name].needed,
  where = '',
): void {
  const lacking = options?.find((option) => settings[option] === undefined);
  if (lacking) throw usage(`${where}${settings.name} needs ${flag(lacking)}, ${NEEDED[lacking].words}`);
}

/** What a scheme needs in order to sign links that nobody will use: a key, its ID and the like. */
export function throwawayOptions(scheme: unknown): SchemeOptions & { key: string } {
  const definition = DEFINITIONS[choiceValue('scheme', scheme ?? 'alibaba-a', SCHEME_NAMES)];
  const { keyForm = TEXT_KEY, needed = [], neededToSign = [] } = definition;
  const options = [...needed, ...neededToSign].map((option) => [option, NEEDED[option].madeUp]);
  return { ...Object.fromEntries(options), key: keyForm.generate() };
}

function refuse(name: string, value: unknown, fault: string): never {
  throw badValue(name, value, fault);
}

function secretValue(name: string, value: unknown): string | undefined {
  const secret = typeof value === 'string' ? value.trim() : undefined;
  if (secret !== undefined && secret.length <= 8192 && !/\p{Cc}/u.test(secret)) return secret || undefined;
  throw usage(
    `the ${name === 'salt' ? 'salt' : 'session token'} must be one line of at most 8,192 characters; copy it again`,
  );
}

// These values go into quotes, cells and elements unescaped, so they hold nothing that could break out.

function parameterName(name: string, value: unknown): string {
  if (/^[\w.-]{1,100}$/.test(String(value))) return String(value);
  throw badValue(name, value, 'must be 1 to 100 letters, digits, dots, hyphens or underscores');
}

function nameValue(name: string, value: unknown, fault: string): string {
  return value !== null && /^[\w.-]{1,128}$/.test(String(value)) ? String(value) : refuse(name, value, fault);
}

function tokenField(name: string, value: unknown): string {
  if (/^\w{1,100}$/.test(String(value))) return String(value);
  throw badValue(name, value, 'must be 1 to 100 letters or digits, with no hyphen');
}

function messageTemplate(name: string, value: unknown): string {
  const template = textValue(name, value);
  const fields = template.match(/\{\w*\}/g) ?? [];
  // One with an nginx variable is refused by its scheme, which can say more.
  const isWhole = fields.sort().join('') === '{key}{path}{time}' || /\$(\w|\{\w+\})/.test(template);
  if (isWhole && template.length <= 1024) return template;
  // Not quoted: someone may have written the key itself into it.
  throw usage('--message must hold {time}, {path} and {key} once each and no other field, in at most 1,024 characters');
}
