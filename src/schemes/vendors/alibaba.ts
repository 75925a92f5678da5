// Alibaba Cloud CDN, ApsaraVideo VOD and ApsaraVideo Live.

import { LinksealError } from '../../errors.js';
import { type Choices, type Definition, type Description, type Form, tokenTemplate } from '../scheme.js';
import { typeA, typeB, typeC, typeD } from '../url-authentication.js';

const A = typeA('auth_key');
const F = typeD('HEX', 'sign', 'time');

/** In VOD, `&end=N` after the token limits playback to N seconds, and is hashed. */
function withPreviews(choices: Choices): Description {
  if (choices.tokenParam === 'end')
    throw new LinksealError('usage', '--token-param cannot be "end", which previews use');
  const { form: plain, values } = A.describe(choices);
  const preview: Form = {
    ...plain,
    message: `${plain.message}-{preview}`,
    placement: { in: 'query', parameters: [`${tokenTemplate(plain)}&end={preview}`] },
  };
  if (choices.preview === undefined) return { form: plain, values: { ...values }, variants: [preview] };
  return { form: preview, values: { ...values, preview: String(choices.preview) }, broadest: plain };
}

export const ALIBABA = {
  'alibaba-a': { ...A, choices: [...A.choices, 'preview'], describe: withPreviews },
  'alibaba-b': typeB(),
  'alibaba-c': typeC('HEX'),
  'alibaba-c-query': typeD('HEX', 'KEY1', 'KEY2'),
  'alibaba-f': { ...F, describe: (choices) => ({ ...F.describe(choices), refusesQuery: true }) },
} satisfies Record<string, Definition>;
