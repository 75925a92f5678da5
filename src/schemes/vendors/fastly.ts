// Fastly's URL token validation, a VCL recipe that its customer installs.

import { randomBytes } from 'node:crypto';
import type { Request } from '../computed-form.js';
import type { Definition, KeyForm } from '../scheme.js';
import { base64Key, hmac, isSameSignature, parseKeys } from '../toolkit/keys.js';
import { computedForm } from '../toolkit/procedure.js';

const BASE64_KEY: KeyForm<Buffer> = {
  words: 'standard base64 that decodes to no zero byte, at which VCL would cut it',
  parse: (text) => [base64Key(text)].find((bytes) => !/[-_]/.test(text) && !bytes?.includes(0)),
  generate: () => Buffer.from(randomBytes(32).map((byte) => byte || 1)).toString('base64'),
};

export const FASTLY: Definition = {
  choices: ['tokenParam', 'signQuery'],
  timeIsExpiry: true,
  keyForm: BASE64_KEY,
  describe({ keys, tokenParam: name = 'token', signQuery = true }) {
    const targetOf = ({ path, query }: Request): string => (signQuery ? path + query : path);
    const form = computedForm({
      keys: parseKeys(BASE64_KEY, keys),
      shape: `${name}=TIME_HASH`,
      parameters: [name],
      coversQuery: signQuery,
      write(request, { expiry }, key) {
        const time = String(expiry).padStart(10, '0');
        return { text: `${name}=${time}_${hmac('sha1', key, targetOf(request) + time, 'hex')}` };
      },
      isToken: (values) => /^\d+_/.test(values.get(name)!),
      read({ values, rest }) {
        const [, time, mac] = /^(\d{10,11})_([\da-f]{40})$/i.exec(values.get(name)!) ?? [];
        if (mac === undefined) return undefined;
        const message = targetOf(rest) + time;
        return {
          expiry: Number(time),
          coversQuery: signQuery,
          matches: (key) => isSameSignature(hmac('sha1', key, message, 'hex'), mac),
          details: () => ({ fields: { time, hash: mac }, hashed: message, opens: targetOf(rest) }),
        };
      },
    });
    return { form };
  },
};
