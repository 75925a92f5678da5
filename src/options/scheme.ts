import { randomBytes } from 'node:crypto';
import { LinksealError } from '../errors.js';
import { maskKeys } from '../pipeline/summary.js';
import { SCHEME_NAMES, SCHEMES, type SchemeRow, type SchemeSettings, type TextRule } from '../schemes/table.js';
import type { SchemeOptions } from './types.js';
import { badValue, choiceValue, durationValue, optional, textValue, usage } from './values.js';
import { flag } from './wording.js';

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
  message: ({ ownMessage }) => ownMessage !== undefined,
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
    message: optional('message', options.message, (_, value) => messageTemplate(value, row)) ?? row.message,
    rand:
      options.rand === 'random'
        ? randomBytes(16).toString('hex')
        : tokenField('rand', options.rand ?? '0', row.randRule),
    isRandom: options.rand === 'random',
    uid: tokenField('uid', options.uid ?? '0'),
    edgeTtl: row.timeIsExpiry ? 0 : edgeTtl,
    preview: optional('preview', options.preview, durationValue),
  };
  if (row.hasFixedTimeFormat && settings.timeFormat !== row.timeFormat) {
    throw usage(`${name} reads only decimal times; leave --time-format out`);
  }
  const spelling = (parameter = ''): string => (row.ignoresCase ? parameter.toLowerCase() : parameter);
  if (row.shape === 'Q' && spelling(settings.hashParam) === spelling(settings.timeParam)) {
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

const NO_HYPHEN: TextRule = { pattern: /^\w{1,100}$/, words: '1 to 100 letters or digits, with no hyphen' };

function tokenField(name: string, value: unknown, { pattern, words }: TextRule = NO_HYPHEN): string {
  if (pattern.test(String(value))) return String(value);
  throw badValue(name, value, `must be ${words}`);
}

/** No refusal quotes the template: someone may have written the key itself into it. */
function messageTemplate(value: unknown, { ownMessage }: SchemeRow): string {
  const template = textValue('message', value);
  const variable = ownMessage === 'text' && /\$(\w+|\{\w+\})/.exec(template)?.[0];
  if (variable) {
    const remedy =
      'write {time} for $secure_link_expires and {path} for $uri, and take any other out of secure_link_md5';
    throw usage(`--message holds ${variable}, which nginx fills in for each request; ${remedy}`);
  }
  const fields = template.match(/\{\w*\}/g) ?? [];
  if (fields.toSorted().join('') !== '{key}{path}{time}' || template.length > 1024) {
    throw usage(
      '--message must hold {time}, {path} and {key} once each and no other field, in at most 1,024 characters',
    );
  }
  if (ownMessage === 'order' && fields.join('') !== template) {
    throw usage('--message can only put the fields of this scheme in another order, such as {key}{time}{path}');
  }
  return template;
}
