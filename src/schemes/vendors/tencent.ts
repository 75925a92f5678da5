// Tencent Cloud CDN and EdgeOne.

import { LinksealError, quote } from '../../errors.js';
import type { Definition } from '../scheme.js';
import { type TemplateDefinition, typeA, typeB, typeC, typeD, withSha256 } from '../url-authentication.js';

function withPlainRand(definition: TemplateDefinition): TemplateDefinition {
  return {
    ...definition,
    describe(choices) {
      if (/^[a-z\d]*$/i.test(choices.rand ?? '')) return definition.describe(choices);
      throw new LinksealError('usage', `--rand ${quote(choices.rand!)} must be only letters and digits for Tencent`);
    },
  };
}

/** Tencent's English and Chinese pages disagree on the order of the hashed fields, so the user may choose it. */
function withOwnOrder(definition: TemplateDefinition): TemplateDefinition {
  return {
    ...definition,
    choices: [...definition.choices, 'message'],
    describe(choices) {
      if (/^(\{\w+\})*$/.test(choices.message ?? '')) return definition.describe(choices);
      const rule = 'can only put the fields of this scheme in another order, such as {key}{time}{path}';
      throw new LinksealError('usage', `--message ${rule}`);
    },
  };
}

export const TENCENT = {
  'tencent-a': withSha256(withPlainRand(typeA('sign'))),
  'tencent-b': withSha256(typeB()),
  'tencent-c': withSha256(withOwnOrder(typeC('hex'))),
  'tencent-d': withSha256(withOwnOrder(typeD('dec'))),
} satisfies Record<string, Definition>;
