import { randomBytes } from 'node:crypto';
import { LinksealError } from '../errors.js';
import { maskKeys } from '../pipeline/summary.js';
import { DEFINITIONS, SCHEME_NAMES, type SchemeSettings, schemeFor } from '../schemes/registry.js';
import type { Choices } from '../schemes/scheme.js';
import type { SchemeOptions } from './types.js';
import { badValue, choiceValue, durationValue, optional, textValue, usage } from './values.js';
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
};

export const SCHEME_OPTIONS = ['scheme', 'edgeTtl', ...Object.keys(CHOICE_READERS)] as readonly (keyof SchemeOptions)[];

export function readScheme(options: SchemeOptions, keys: readonly string[]): SchemeSettings {
  try {
    return checkedScheme(options, keys);
  } catch (error) {
    // A refusal quotes the value, which may be the key in the wrong place.
    throw error instanceof LinksealError ? usage(maskKeys(error.reason, keys)) : error;
  }
}

function checkedScheme(options: SchemeOptions, keys: readonly string[]): SchemeSettings {
  const name = choiceValue('scheme', options.scheme ?? 'alibaba-a', SCHEME_NAMES);
  const { choices, timeIsExpiry } = DEFINITIONS[name];
  const edgeTtl = optional('edgeTtl', options.edgeTtl, (option, value) => durationValue(option, value, 0));
  const settings = { name, keys, edgeTtl: timeIsExpiry ? 0 : edgeTtl, isRandom: options.rand === 'random' };
  for (const [choice, read] of Object.entries(CHOICE_READERS) as [keyof Choices, ChoiceReader][]) {
    const value = options[choice];
    if (choices.includes(choice)) Object.assign(settings, { [choice]: optional(choice, value, read) });
    else if (value !== undefined && String(value) !== '0')
      throw usage(`${flag(choice)} means nothing to ${name}; leave it out`);
  }
  // Describing it now refuses at once what its CDN cannot follow.
  schemeFor(settings);
  return settings;
}

// These values go into quotes, cells and elements unescaped, so they hold nothing that could break out.

function parameterName(name: string, value: unknown): string {
  if (/^[\w.-]{1,100}$/.test(String(value))) return String(value);
  throw badValue(name, value, 'must be 1 to 100 letters, digits, dots, hyphens or underscores');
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
