import { randomBytes } from 'node:crypto';
import { LinksealError } from '../errors.js';
import { maskKeys } from '../pipeline/summary.js';
import { SCHEME_NAMES, SCHEMES, type SchemeRow, type SchemeSettings } from '../schemes/table.js';
import type { SchemeOptions } from './types.js';
import { badValue, choiceValue, durationValue, flag, optional, textValue, usage } from './values.js';

export const SCHEME_OPTIONS = [
  'scheme',
  'tokenParam',
  'hashParam',
  'timeParam',
  'timeFormat',
  'rand',
  'uid',
  'edgeTtl',
  'preview',
  'message',
] as const satisfies readonly (keyof SchemeOptions)[];

/** Which schemes each option means anything to. */
const APPLIES: Partial<Record<keyof SchemeOptions, (row: SchemeRow) => boolean | undefined>> = {
  tokenParam: ({ shape }) => shape === 'A',
  rand: ({ shape }) => shape === 'A',
  uid: ({ shape }) => shape === 'A',
  hashParam: ({ shape }) => shape === 'Q',
  timeParam: ({ shape }) => shape === 'Q',
  timeFormat: ({ shape }) => shape !== 'B',
  preview: ({ hasPreviews }) => hasPreviews,
  message: ({ hasOwnMessage }) => hasOwnMessage,
};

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
  const row: SchemeRow = SCHEMES[name];
  for (const option of SCHEME_OPTIONS) {
    const isGiven = options[option] !== undefined && String(options[option]) !== '0';
    if (isGiven && APPLIES[option] && !APPLIES[option](row)) {
      throw usage(`${flag(option)} means nothing to ${name}; leave it out`);
    }
  }
  const edgeTtl = optional('edgeTtl', options.edgeTtl, (option, value) => durationValue(option, value, 0));
  const settings: SchemeSettings = {
    ...row,
    name,
    keys,
    tokenParam: optional('tokenParam', options.tokenParam, parameterName) ?? row.tokenParam,
    hashParam: optional('hashParam', options.hashParam, parameterName) ?? row.hashParam,
    timeParam: optional('timeParam', options.timeParam, parameterName) ?? row.timeParam,
    timeFormat:
      options.timeFormat === undefined
        ? row.timeFormat
        : choiceValue('timeFormat', options.timeFormat, ['dec', 'hex', 'HEX']),
    message: optional('message', options.message, messageTemplate) ?? row.message,
    rand: options.rand === 'random' ? randomBytes(16).toString('hex') : tokenField('rand', options.rand ?? '0'),
    isRandom: options.rand === 'random',
    uid: tokenField('uid', options.uid ?? '0'),
    edgeTtl: row.timeIsExpiry ? 0 : edgeTtl,
    preview: optional('preview', options.preview, durationValue),
  };
  if (row.shape === 'Q' && settings.hashParam === settings.timeParam) {
    throw usage('--hash-param and --time-param must differ');
  }
  if (row.hasPreviews && settings.tokenParam === 'end') {
    throw usage('--token-param cannot be "end", which previews use');
  }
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
  const fields = template
    .match(/\{\w*\}/g)
    ?.sort()
    .join('');
  if (fields === '{key}{path}{time}' && template.length <= 1024) return template;
  // Not quoted: someone may have written the key itself into it.
  throw usage('--message must hold {time}, {path} and {key} once each and no other field, in at most 1,024 characters');
}
