// The four types of "URL authentication" that the Chinese CDNs share, each with the parts that vendors vary.

import { LinksealError } from '../errors.js';
import type { Choices, Definition, Description, Form, TimeFormatName } from './scheme.js';

const MD5_OF_PATH = { scope: 'path', algorithm: 'md5', encoding: 'hex' } as const;
/** The vendors' pages disagree on the length, so this is the widest. */
const keyRule = { pattern: /^[a-z\d]{6,128}$/i, words: '6 to 128 letters and digits' };

/** A definition whose form is always a template. */
export interface TemplateDefinition extends Definition {
  describe(choices: Choices): Description & { readonly form: Form };
}

/** Some consoles can put SHA-256 where the MD5 is. */
export function withSha256(definition: TemplateDefinition): TemplateDefinition {
  return {
    ...definition,
    choices: [...definition.choices, 'hash'],
    hashes: ['md5', 'sha256'],
    describe(choices) {
      const description = definition.describe(choices);
      return choices.hash === 'sha256'
        ? { ...description, form: { ...description.form, algorithm: 'sha256' } }
        : description;
    },
  };
}

/** `path?auth_key=time-rand-uid-hash` */
export function typeA(usualParam: string): TemplateDefinition {
  return {
    choices: ['tokenParam', 'timeFormat', 'rand', 'uid'],
    keyRule,
    describe: ({ tokenParam = usualParam, timeFormat = 'dec', rand = '0', uid = '0' }) => ({
      form: {
        ...MD5_OF_PATH,
        message: '{path}-{time}-{rand}-{uid}-{key}',
        placement: { in: 'query', parameters: [`${tokenParam}={time}-{rand}-{uid}-{hash}`] },
        timeFormat,
      },
      values: { rand, uid },
    }),
  };
}

/** `/time/hash/path` */
export function typeB(): TemplateDefinition {
  const placement = { in: 'path', folders: '/{time}/{hash}' } as const;
  const form: Form = { ...MD5_OF_PATH, message: '{key}{time}{path}', placement, timeFormat: 'minutes' };
  return { choices: [], keyRule, describe: () => ({ form }) };
}

/** `/hash/time/path` */
export function typeC(usualFormat: TimeFormatName): TemplateDefinition {
  return {
    choices: ['timeFormat'],
    keyRule,
    describe: ({ timeFormat = usualFormat, message = '{key}{path}{time}' }) => ({
      form: { ...MD5_OF_PATH, message, placement: { in: 'path', folders: '/{hash}/{time}' }, timeFormat },
    }),
  };
}

/** `path?sign=hash&t=time` */
export function typeD(usualFormat: TimeFormatName, usualHashParam = 'sign', usualTimeParam = 't'): TemplateDefinition {
  return {
    choices: ['hashParam', 'timeParam', 'timeFormat'],
    keyRule,
    describe(choices: Choices) {
      const { hashParam = usualHashParam, timeParam = usualTimeParam } = choices;
      const { timeFormat = usualFormat, message = '{key}{path}{time}' } = choices;
      if (hashParam === timeParam) throw new LinksealError('usage', '--hash-param and --time-param must differ');
      const placement = { in: 'query', parameters: [`${hashParam}={hash}`, `${timeParam}={time}`] } as const;
      return { form: { ...MD5_OF_PATH, message, placement, timeFormat } };
    },
  };
}
