import { describe, expect, test } from 'vitest';
import { createSigner } from '../../src/index.js';
import { SCHEME_NAMES } from '../../src/schemes/registry.js';
import vectors from '../data/vectors.json' with { type: 'json' };
import { CDNS } from '../support/cdn.js';

function optionsOf({ scheme, key, timestamp, flags: [flag, value] }) {
  const name = flag?.slice(2).replace(/-(.)/g, (_, letter) => letter.toUpperCase());
  return { scheme, key, now: timestamp - 60, expires: timestamp, ...(name && { [name]: value }) };
}

test('every MD5 scheme has a published example', () => {
  expect(new Set(vectors.map(({ scheme }) => scheme))).toEqual(new Set(SCHEME_NAMES.filter((name) => !(name in CDNS))));
});

describe.for(vectors)('$scheme $url', (vector) => {
  const { url, signed, timestamp, message, key } = vector;
  const signer = createSigner(optionsOf(vector));

  test('signs alone and in a batch', () => {
    expect(signer.signUrl(url)).toBe(signed);
    expect(signer.signText(`${url}\n`.repeat(40), { format: 'lines' })).toBe(`${signed}\n`.repeat(40));
  });

  test('verifies up to its last second', () => {
    expect(signer.verifyUrl(signed, { now: timestamp })).toEqual({ ok: true, expires: new Date(timestamp * 1000) });
    expect(signer.verifyUrl(signed, { now: timestamp + 1 })).toMatchObject({ ok: false, code: 'expired' });
    expect(signer.verifyText(`${signed}\n`.repeat(40), { format: 'lines' })).toMatchObject({ verified: 40, failed: 0 });
  });

  test('is refused without its token, or under another key', () => {
    expect(signer.verifyUrl(url)).toMatchObject({ code: 'unsigned' });
    expect(createSigner({ ...optionsOf(vector), key: 'anotherkey' }).verifyUrl(signed)).toMatchObject({
      code: 'mismatch',
    });
  });

  test('strips, and replaces its own token', () => {
    expect(signer.stripText(signed, { format: 'lines' })).toBe(new URL(url).href);
    expect(signer.signUrl(signer.signUrl(url, { ttl: 7200 }))).toBe(signed);
  });

  test('explains what is hashed', () => {
    expect(signer.explainUrl(signed)).toMatchObject({ ok: true, keyNumber: 1, hashed: message.replace(key, '<key>') });
  });
});
