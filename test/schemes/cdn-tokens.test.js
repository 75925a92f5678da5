import { createHash, createHmac } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { createSigner } from '../../src/index.js';
import { throwawayOptions } from '../../src/options/scheme.js';
import { SCHEME_NAMES, schemeFor } from '../../src/schemes/registry.js';
import { computedForm } from '../../src/schemes/toolkit/procedure.js';
import { CDNS, ORIGIN, signerFor } from '../support/cdn.js';
import { errorOf, SEEDED } from '../support/library.js';
import { KEY, NOW } from '../support/oracle.js';

const URL_A = `${ORIGIN}/vod/a/1.ts`;
const ALL = Object.keys(CDNS);
const DEEP = ['cloudfront', 'akamai', 'google-cdn', 'google-media-cdn', 'bunny'];
const IN_PATH = ['google-media-cdn', 'bunny'].map((scheme) => [scheme, { tokenIn: 'path' }]);

describe.for([...DEEP.map((scheme) => [scheme, {}]), ...IN_PATH])('a folder token of %s %j', ([scheme, options]) => {
  const signer = signerFor(scheme, { ...options, scope: 'folder' });

  test('opens all below its folder, and no sibling', () => {
    const signed = signer.signUrl(URL_A);
    expect(signer.signUrl(`${ORIGIN}/vod/a/2.ts`)).toBe(signed.replace('/1.ts', '/2.ts'));
    expect(signer.verifyUrl(signed.replace('/1.ts', '/deep/2.ts')).ok).toBe(true);
    expect(signer.verifyUrl(signed.replace(/(.*)\/vod\/a\/(?!\*)/, '$1/vod/ab/'))).toMatchObject({ code: 'mismatch' });
    expect(signer.verifyUrl(signed.replace('/1.ts', '/../../b/1.ts')).ok).toBe(false);
  });

  test('is refused at the root, unless that is asked for', () => {
    expect(errorOf(() => signer.signUrl(`${ORIGIN}/1.ts`)).message).toMatch(/at the root.*scope \//);
    const whole = signerFor(scheme, { ...options, scope: '/' });
    expect(whole.explainUrl(whole.signUrl(`${ORIGIN}/1.ts`)).opens).toMatch(/^(https:\/\/cdn.example.com)?\/\*$/);
  });

  test('is for a given folder, which is encoded as a link is', () => {
    const given = signerFor(scheme, { ...options, scope: '/vod/./中 文' });
    expect(given.explainUrl(given.signUrl(`${ORIGIN}/vod/中 文/a/1.ts`)).opens).toMatch(
      /\/vod\/%E4%B8%AD%20%E6%96%87\/\*$/,
    );
    expect(given.verifyUrl(given.signUrl(`${ORIGIN}/vod/%e4%b8%ad%20%e6%96%87/1.ts`)).ok).toBe(true);
    expect(errorOf(() => given.signUrl(`${ORIGIN}/vod/中 文2/1.ts`)).message).toMatch(/is outside scope/);
  });

  test('names its folder in the verdict', () => {
    const { origin, pathname: path, search: query } = new URL(signer.signUrl(URL_A));
    const { broadest } = schemeFor({ name: scheme, keys: [CDNS[scheme].key] });
    const rest = { origin, path: '/vod/a/1.ts', query: '' };
    expect(broadest.judge({ origin, path, query }, NOW)).toMatchObject({ key: 0, folder: '/vod/a/', rest });
    expect(schemeFor({ name: scheme, keys: [] }).broadest.judge({ origin, path, query }, NOW)).toMatchObject({
      key: -1,
      rest,
    });
  });
});

test("a token of tencent-vod opens its link's folder and no deeper one", () => {
  const signer = signerFor('tencent-vod');
  const signed = signer.signUrl(URL_A);
  expect(signer.verifyUrl(signed.replace('1.ts', '2.ts')).ok).toBe(true);
  expect(signer.verifyUrl(signed.replace('1.ts', 'deep/1.ts')).code).toBe('mismatch');
});

test('a token that many links share is made once and proven once', () => {
  const [matches, write] = [vi.fn(() => true), vi.fn(() => ({ text: 't=1' }))];
  const read = () => ({ expiry: 1, identity: 'one', matches });
  const form = computedForm({ keys: ['key'], parameters: ['t'], isSlow: true, isToken: () => true, read, write });
  for (const path of ['/a/1', '/a/2']) {
    form.sign({ origin: '', path, query: '' }, { expiry: 1, now: 0, folder: '/a/' });
    form.judge({ origin: '', path, query: '?t=1' }, 0);
  }
  expect([matches.mock.calls.length, write.mock.calls.length]).toEqual([1, 1]);
});

describe.for(ALL)('%s', (scheme) => {
  const signer = signerFor(scheme);
  const pieces = fc.constantFrom(...'a/?&=#%+\' "中~*.;', '%2F', '%ff', '%', '//', 'x=1');
  const tails = fc.array(pieces, { maxLength: 12 }).map((parts) => parts.join(''));

  test('signs an odd link so that a browser sends what was signed, or refuses it', () => {
    const property = fc.property(tails, (tail) => {
      let signed;
      try {
        signed = signer.signUrl(`${ORIGIN}/vod/${tail}x`);
      } catch (error) {
        return expect(error.message).toMatch(/twice/);
      }
      expect(signer.verifyUrl(new URL(signed).href).ok).toBe(true);
      expect(signer.signUrl(signed)).toBe(signed);
    });
    fc.assert(property, { ...SEEDED, numRuns: 100 });
  });

  test('judges and explains a damaged token without throwing', () => {
    const signed = signerFor(scheme, DEEP.includes(scheme) ? { scope: 'folder' } : {}).signUrl(URL_A);
    const property = fc.property(fc.integer({ min: URL_A.length, max: signed.length - 1 }), pieces, (at, piece) => {
      const damaged = signed.slice(0, at) + piece + signed.slice(at + 1);
      expect(signer.explainUrl(damaged).ok).toBe(signer.verifyUrl(damaged).ok);
    });
    fc.assert(property, { ...SEEDED, numRuns: 40 });
  });

  test('refuses another key, and accepts a secondary one', () => {
    const { key } = throwawayOptions(scheme);
    const signed = signer.signUrl(URL_A);
    expect(signerFor(scheme, { key }).verifyUrl(signed).code).toBe('mismatch');
    expect(signerFor(scheme, { key, secondaryKey: CDNS[scheme].key }).explainUrl(signed)).toMatchObject({
      ok: true,
      keyNumber: 2,
    });
  });
});

test.for(SCHEME_NAMES)('%s can sign with made-up settings', (scheme) => {
  const signer = createSigner({ scheme, ...throwawayOptions(scheme) });
  expect(signer.verifyUrl(signer.signUrl(URL_A)).ok).toBe(true);
});

test.for(['akamai', 'google-cdn', 'google-media-cdn', 'bunny', 'cloudflare', 'fastly', 'tencent-vod', 's3'])(
  'an old token of %s that matches a key is replaced',
  (scheme) => {
    const next = createSigner({ key: KEY, secondaryKey: CDNS[scheme].key, now: NOW });
    expect(next.signUrl(signerFor(scheme).signUrl(`${URL_A}?v=1`))).toBe(next.signUrl(`${URL_A}?v=1`));
  },
);

test.for([
  ['cloudfront', 'Expires=1'],
  ['google-cdn', 'Signature=mine'],
  ['bunny', 'token=mine'],
  ['cloudflare', 'verify=yes'],
  ['fastly', 'token=mine'],
  ['tencent-vod', 't=10'],
  ['s3', 'X-Amz-Date=1'],
])("%s does not drop the link's own %s", ([scheme, parameter]) => {
  expect(errorOf(() => signerFor(scheme).signUrl(`${URL_A}?${parameter}`)).message).toContain(
    `"${parameter.split('=')[0]}" of its own`,
  );
});

test.for(['cloudfront', 'google-cdn', 'google-media-cdn', 's3'])('%s needs the origin', (scheme) => {
  expect(errorOf(() => signerFor(scheme).signUrl('/vod/1.ts'))).toMatchObject({ code: 'no-base' });
  const signer = signerFor(scheme, { base: `${ORIGIN}/vod/a/` });
  expect(`${ORIGIN}/vod/a/${signer.signUrl('1.ts')}`).toBe(signer.signUrl(URL_A));
});

test('a bunny token with an empty folder opens nothing', () => {
  const mac = createHmac('sha256', CDNS.bunny.key).update(`${NOW}token_path=`).digest('base64url');
  expect(signerFor('bunny').verifyUrl(`${URL_A}?token=HS256-${mac}&token_path=&expires=${NOW}`).code).toBe('malformed');
});

test('a token in the path of a relative link is written from the root', () => {
  const signer = signerFor('bunny', { base: `${ORIGIN}/vod/a/`, tokenIn: 'path' });
  expect(signer.signUrl('1.ts')).toMatch(/^\/bcdn_token=HS256-[\w-]{43}&expires=\d+\/vod\/a\/1\.ts$/);
});

describe('one viewer', () => {
  test.for([
    ['alibaba-a', { uid: '7', rand: 'r1' }],
    ['tencent-vod', { rand: 'r1' }],
    ...['akamai', 'bunny', 'cloudfront'].map((scheme) => [scheme, { ip: '203.0.113.7' }]),
  ])('%s takes %j for one call', ([scheme, viewer]) => {
    const key = CDNS[scheme]?.key ?? KEY;
    const signer = signerFor(scheme, { key });
    const [before, theirs] = [signer.signUrl(URL_A), signer.signUrl(URL_A, viewer)];
    expect(theirs).toBe(signerFor(scheme, { key, ...viewer }).signUrl(URL_A));
    expect(signer.signUrl(URL_A, { ...viewer, absolute: true })).toBe(theirs);
    expect(theirs).not.toBe(before);
    expect(signer.signUrl(URL_A)).toBe(before);
    if (viewer.ip) expect(signer.verifyUrl(theirs, { ip: '203.0.113.8' }).code).toBe('mismatch');
    if (viewer.ip) expect(signer.verifyUrl(theirs, { ip: '::ffff:203.0.113.7' }).ok).toBe(true);
  });

  test('a document is signed for the viewer of its call', () => {
    const signer = createSigner({ key: KEY, now: NOW });
    for (const uid of ['7', '8']) expect(signer.signText(URL_A, { format: 'lines', uid })).toContain(`-0-${uid}-`);
  });

  test("bunny hashes an IPv6 address's network", () => {
    const network = Buffer.from('20010db8000000010000000000000000', 'hex');
    const mac = createHmac('sha256', CDNS.bunny.key)
      .update(`/vod/a/1.ts${NOW + 3600}`)
      .update(network)
      .digest('base64url');
    expect(signerFor('bunny').signUrl(URL_A, { ip: '2001:DB8:0:1::7' })).toContain(`token=HS256-1-${mac}&`);
  });

  test('an option that the scheme lacks is refused', () => {
    expect(errorOf(() => signerFor('fastly').signUrl(URL_A, { ip: '203.0.113.7' })).message).toMatch(
      /^ip means nothing to fastly/,
    );
  });
});

test('--hash sha256 puts SHA-256 where the MD5 was', () => {
  const sha256 = (text) => createHash('sha256').update(text).digest('hex');
  const sign = (scheme) => createSigner({ scheme, key: KEY, now: NOW, hash: 'sha256' }).signUrl(URL_A);
  const time = NOW + 3600;
  expect(sign('huawei-a')).toBe(`${URL_A}?auth_key=${time}-0-0-${sha256(`/vod/a/1.ts-${time}-0-0-${KEY}`)}`);
  expect(sign('volcengine-d')).toBe(`${URL_A}?sign=${sha256(`${KEY}/vod/a/1.ts${time}`)}&t=${time}`);
  expect(sign('tencent-c')).toBe(
    `${ORIGIN}/${sha256(`${KEY}/vod/a/1.ts${time.toString(16)}`)}/${time.toString(16)}/vod/a/1.ts`,
  );
});

test.for([
  ['akamai', { escapeToken: true }, (url) => url, '--escape-token'],
  ['akamai', { tokenParam: 'hdnts' }, (url) => url, '--token-param hdnts'],
  ['fastly', { signQuery: false }, (url) => url, '--no-sign-query'],
  ['cloudfront', {}, (url) => url.replace('https', 'http'), 'was signed for https:'],
  ['google-cdn', {}, (url) => url.replace('.com', '.com:8443'), 'without its port'],
])('explain finds the cause for %s %j', ([scheme, options, change, cause]) => {
  const url = change(signerFor(scheme, options).signUrl(`${URL_A}?v=1`));
  expect(signerFor(scheme).explainUrl(url).cause).toContain(cause);
});
