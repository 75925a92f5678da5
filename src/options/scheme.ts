import { LinksealError } from '../errors.js';
import { maskKeys } from '../pipeline/summary.js';
import {
  DEFINITIONS,
  folderSchemeNames,
  SCHEME_NAMES,
  type SchemeName,
  type SchemeSettings,
  schemeFor,
} from '../schemes/registry.js';
import type { Choices, NeededOption } from '../schemes/scheme.js';
import { secretsOf } from '../schemes/secrets.js';
import { TEXT_KEY } from '../schemes/toolkit/keys.js';
import { CHOICE_NAMES, readChoice } from './choices.js';
import type { SchemeOptions } from './types.js';
import { badValue, choiceValue, durationValue, optional, usage } from './values.js';
import { flag } from './wording.js';

/** What each option that a scheme may need is, and a value for when nothing is published. */
const NEEDED: Readonly<Record<NeededOption, { readonly words: string; readonly madeUp: string }>> = {
  keyId: { words: "the ID or name of the key in the vendor's console", madeUp: 'THROWAWAYKEYID' },
  region: { words: "the bucket's region", madeUp: 'eu-west-1' },
  bucket: { words: "the bucket's name, which is signed even on a custom domain", madeUp: 'throwaway' },
  edgeTtl: { words: 'the lifetime that is written in its rule', madeUp: '1h' },
};

/** The choices that are secrets, which no flag and no config file holds, with their variables. */
export const SECRET_VARIABLES = { salt: 'LINKSEAL_SALT', sessionToken: 'LINKSEAL_SESSION_TOKEN' } as const;

export const SCHEME_OPTIONS = ['scheme', 'edgeTtl', ...CHOICE_NAMES] as readonly (keyof SchemeOptions)[];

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
  for (const choice of CHOICE_NAMES) {
    const value = options[choice];
    if (choices.includes(choice))
      Object.assign(settings, { [choice]: value === undefined ? undefined : readChoice(choice, value) });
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
  return usage(`${scheme} has no token for a folder; leave --scope out, or use one of ${folderSchemeNames()}`);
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
