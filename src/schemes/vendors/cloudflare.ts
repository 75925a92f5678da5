// Cloudflare's token authentication: a WAF rule that calls is_timed_hmac_valid_v0.

import type { Definition } from '../scheme.js';
import { decodeToBytes, encodeStrictly } from '../toolkit/encoding.js';
import { hmac, isSameSignature, parseKeys, TEXT_KEY } from '../toolkit/keys.js';
import { computedForm } from '../toolkit/procedure.js';

export const CLOUDFLARE: Definition = {
  choices: ['tokenParam'],
  needed: ['edgeTtl'],
  keyForm: TEXT_KEY,
  describe({ keys, tokenParam: name = 'verify', edgeTtl = 0 }) {
    const form = computedForm({
      keys: parseKeys(TEXT_KEY, keys),
      shape: `${name}=TIME-HASH`,
      parameters: [name],
      coversQuery: true,
      write({ path, query }, { expiry }, key) {
        // The rule adds its lifetime to the time of issue.
        const issued = String(Math.max(expiry - edgeTtl, 0)).padStart(10, '0');
        return { text: `${name}=${issued}-${encodeStrictly(hmac('sha256', key, path + query + issued, 'base64'))}` };
      },
      isToken: (values) => /^\d+-/.test(values.get(name)!),
      read({ values, rest, token }, { query }) {
        const [, issued, written = ''] = /^(\d{10})-(.{43,132})$/.exec(values.get(name)!) ?? [];
        if (issued === undefined || !query.endsWith(token!.text)) return undefined;
        const [mac, message] = [decodeToBytes(written), rest.path + rest.query + issued];
        // A rule with the flag 's' reads unpadded base64url.
        const encoding = mac.endsWith('=') ? 'base64' : 'base64url';
        return {
          expiry: Number(issued) + edgeTtl,
          coversQuery: true,
          matches: (key) => isSameSignature(hmac('sha256', key, message, encoding), mac),
          details: () => ({ fields: { time: issued, hash: written }, hashed: message, opens: rest.path + rest.query }),
        };
      },
    });
    return { form };
  },
};
