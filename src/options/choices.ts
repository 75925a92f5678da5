// Readers for the options that match a CDN's console, whatever the scheme.

import { randomBytes } from 'node:crypto';
import type { Choices } from '../schemes/scheme.js';
import { parseScope } from '../schemes/scope.js';
import { readAddress } from '../schemes/toolkit/addresses.js';
import { badValue, booleanValue, choiceValue, durationValue, textValue, usage } from './values.js';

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

export const CHOICE_NAMES = Object.keys(CHOICE_READERS) as (keyof Choices)[];

export function readChoice(name: keyof Choices, value: unknown): Choices[keyof Choices] {
  return CHOICE_READERS[name](name, value);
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
