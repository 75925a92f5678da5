import { verify } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { createSigner } from '../../src/index.js';
import vectors from '../data/cdn-vectors.json' with { type: 'json' };
import { ECDSA, RSA } from '../support/cdn.js';
import { optionsOf, testVector } from '../support/cdn-vectors.js';

describe.for(vectors)('$scheme %# $url', testVector);

test.for(vectors.filter(({ layout }) => layout))('cloudfront %# signs the same policy with our key', (vector) => {
  const { privateKey, publicKey } = vector.keyType === 'rsa-2048' ? RSA : ECDSA;
  const signed = createSigner({ ...optionsOf(vector), key: privateKey }).signUrl(vector.url);
  const [, signature] = /Signature=([^&]*)/.exec(signed);
  const layout = vector.layout.replace(/(Key-Pair-Id=\w+)&(Signature=\{signature\})/, '$2&$1');
  expect(signed).toBe(layout.replace('{signature}', signature));
  const bytes = Buffer.from(signature.replaceAll('-', '+').replaceAll('_', '=').replaceAll('~', '/'), 'base64');
  expect(verify(vector.hash, Buffer.from(vector.policy), publicKey, bytes)).toBe(true);
});
