import { expect, test } from 'vitest';
import { createSigner } from '../../src/index.js';

export function optionsOf(vector) {
  const { scheme, keyId, expires, hash, signQuery, salt, ip, region, bucket, sessionToken } = vector;
  return {
    ...{ scheme, keyId, expires, hash, signQuery, salt, ip, region, bucket, sessionToken },
    key: vector.key ?? vector.publicKey,
    now: vector.issued ?? expires - 3600,
    tokenParam: vector.tokenName,
    escapeToken: vector.escapeEarly,
    edgeTtl: vector.ruleTtl,
    rand: vector.us,
    preview: vector.exper || undefined,
    tokenIn: vector.inPath ? 'path' : undefined,
    scope: vector.prefix?.replace(/^https?:\/\/[^/]*/, ''),
  };
}

/** Some vectors have a field, a padding or a prefix with no final slash that linkseal only reads. */
function isWritten({ key, start, rlimit, padding, inPath, prefix = '/' }) {
  return key && !start && !rlimit && (padding !== false || inPath) && prefix.endsWith('/');
}

export function testVector(vector) {
  const { url, signed, expires, prefix } = vector;
  const signer = createSigner(optionsOf(vector));
  // A token says for itself what it opens, where it stands and whose key it has.
  const unsaid = { scope: undefined, tokenIn: undefined, keyId: undefined, region: undefined, hash: undefined };
  const verifier = createSigner({ ...optionsOf(vector), ...unsaid, rand: undefined, preview: undefined });

  test('verifies until it expires', () => {
    for (const judge of [signer, verifier]) {
      expect(judge.verifyUrl(signed)).toEqual({ ok: true, expires: new Date(expires * 1000) });
      expect(judge.verifyUrl(signed, { now: expires + 1 })).toMatchObject({ code: 'expired' });
    }
    expect(verifier.verifyUrl(vector.otherSigned ?? signed).ok).toBe(true);
  });

  test('is refused without its token, and in another place', () => {
    expect(verifier.verifyUrl(url)).toMatchObject({ code: 'unsigned' });
    const isForHost = /^https?:\/\/[^/]*\/$/.test(prefix);
    const moved = isForHost
      ? signed.replace('//', '//other.')
      : signed.replace(/(\/\/[^/]*(\/bcdn_[^/]*)?)/, '$1/other');
    expect(verifier.verifyUrl(moved)).toMatchObject({ code: 'mismatch' });
  });

  test('explains what it opens, and shows no secret', () => {
    const explanation = verifier.explainUrl(signed);
    expect(explanation).toMatchObject({ ok: true, keyNumber: 1, fields: { path: new URL(url).pathname } });
    if (prefix) expect(explanation.opens).toBe(`${prefix}*`);
    if (vector.policy) expect(explanation.hashed).toBe(vector.policy);
    for (const secret of [vector.key, vector.salt, vector.sessionToken].filter(Boolean)) {
      expect(JSON.stringify(explanation)).not.toContain(secret);
      expect(JSON.stringify(explanation)).not.toContain(encodeURIComponent(secret));
    }
  });

  if (!isWritten(vector)) return;
  test('is signed alike, also in place of an old token', () => {
    expect(signer.signUrl(url)).toBe(signed);
    expect(signer.signUrl(signer.signUrl(url, { ttl: 60 }))).toBe(signed);
  });
}
