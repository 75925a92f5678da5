import type { BucketSettings } from '../storage/bucket/settings.js';
import type { BucketOptions } from './types.js';
import { badValue, choiceValue, durationValue, optional, textValue, usage } from './values.js';

export const BUCKET_OPTIONS = [
  'endpoint',
  'addressing',
  'credentials',
  'cacheControl',
  'timeout',
] as const satisfies readonly (keyof BucketOptions)[];

const DEFAULT_TIMEOUT = 20;
const LONGEST_TIMEOUT = 3600;

/** A call's options over its signer's. */
export function readBucketSettings(defaults: BucketOptions, options: BucketOptions = {}): BucketSettings {
  const given = <Name extends keyof BucketOptions>(name: Name): BucketOptions[Name] => options[name] ?? defaults[name];
  const credentials = given('credentials');
  if (credentials !== undefined && typeof credentials !== 'function') {
    throw usage('credentials must be a function that returns { accessKeyId, secretAccessKey }');
  }
  const timeout = optional('timeout', given('timeout'), durationValue) ?? DEFAULT_TIMEOUT;
  if (timeout > LONGEST_TIMEOUT)
    throw badValue('timeout', given('timeout'), 'is over an hour; write seconds, such as 20');
  return {
    endpoint: optional('endpoint', given('endpoint'), textValue),
    addressing: optional('addressing', given('addressing'), (name, value) =>
      choiceValue(name, value, ['path', 'virtual']),
    ),
    credentials,
    cacheControl: optional('cacheControl', given('cacheControl'), headerValue),
    timeout,
  };
}

function headerValue(name: string, value: unknown): string {
  const text = textValue(name, value).trim();
  if (/^[ -~]{1,1024}$/.test(text)) return text;
  throw badValue(name, value, 'must be the value of a header, such as "max-age=60"');
}
