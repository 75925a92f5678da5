import { createHmac, verify } from 'node:crypto';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { schemeFor } from '../../src/schemes/registry.js';
import { computedForm } from '../../src/schemes/toolkit/procedure.js';
import { CDNS, ECDSA, ORIGIN, RSA, signerFor } from '../support/cdn.js';
import { workspace } from '../support/cli.js';
import { errorOf } from '../support/library.js';
import { BASE, FIXED, NOW, playlist } from '../support/oracle.js';

afterEach(() => vi.restoreAllMocks());

const linksOf = (text) => text.split('\n').filter((line) => line && !line.startsWith('#'));
const segments = (count, folder = '') => Array.from({ length: count }, (_, index) => `${folder}${index}.ts`);
const vendorForms = Object.getPrototypeOf(computedForm({ keys: [] }));

function acl(folder, ttl = 3600) {
  const fields = `exp=${NOW + ttl}~acl=${folder}*`;
  return `__token__=${fields}~hmac=${createHmac('sha256', Buffer.from(CDNS.akamai.key, 'hex')).update(fields).digest('hex')}`;
}

function signed(text, options, scheme = 'akamai') {
  let summary;
  const onSummary = (given) => {
    summary = given;
  };
  const output = signerFor(scheme, { base: BASE, scope: 'folder', ...options }).signText(text, { onSummary });
  return { output, links: linksOf(output), warnings: summary.warningDetails };
}

describe('a token for a folder', () => {
  test("is for each link's own folder, or for the one that is given", () => {
    const text = playlist(['a.ts', 'b.ts', 'hd/c.ts', 'hd/x/d.ts', 'hd/e.ts', 'hdr/f.ts?x=1', 'g.ts']);
    const own = ['/v/', '/v/', '/v/hd/', '/v/hd/x/', '/v/hd/', '/v/hdr/', '/v/'];
    const withTokens = (folders) =>
      linksOf(text).map((link, index) => link + (link.includes('?') ? '&' : '?') + acl(folders[index] ?? '/v/'));
    expect(signed(text).links).toEqual(withTokens(own));
    expect(signed(text, { scope: '/v/' }).links).toEqual(withTokens([]));
  });

  test('is refused at the root and outside the scope, by line', () => {
    expect(errorOf(() => signed(playlist(['a.ts', '/b.ts'])))).toMatchObject({
      line: 5,
      message: expect.stringContaining('root'),
    });
    const outside = errorOf(() => signed(playlist(['/v/hd/a.ts', '/v/hdr/b.ts']), { scope: '/v/hd/' }));
    expect(outside).toMatchObject({ line: 5, message: expect.stringContaining('outside') });
  });

  test('does not verify on a neighbour that it does not open', () => {
    const text = playlist(
      ['/v/hd/a.ts', '/v/hd/x/b.ts', '/v/hdr/c.ts', '/v/hd/../d.ts'].map((link) => `${link}?${acl('/v/hd/')}`),
    );
    const { problems } = signerFor('akamai', { base: BASE }).verifyText(text, { keepGoing: true });
    expect(problems.map(({ line }) => line)).toEqual([7, 9]);
  });

  test('of Tencent VOD opens no deeper folder', () => {
    const [first] = signed(playlist(['a.ts']), {}, 'tencent-vod').links;
    const text = playlist([first, first.replace('a.ts', 'b.ts'), `hd/${first}`]);
    const { problems } = signerFor('tencent-vod', { base: BASE }).verifyText(text);
    expect(problems.map(({ line }) => line)).toEqual([7]);
  });

  test('is made once, however its links are mixed', () => {
    const sign = vi.spyOn(vendorForms, 'sign');
    const mixed = segments(3000).map((name, index) => `${index % 3}/${name}`);
    expect(signed(playlist(mixed), { verify: false, ttl: '1d' }).links).toHaveLength(3000);
    expect(sign).toHaveBeenCalledTimes(3);
  });

  test.for([
    ['in its folder', 'key.bin', ['wider-token']],
    ['in a deeper folder', 'keys/key.bin', ['wider-token']],
    ['beside its folder', '../keys/key.bin', []],
  ])('and a short-lived key file %s', ([, uri, codes]) => {
    const text = playlist(['a.ts'], { head: `#EXT-X-KEY:METHOD=AES-128,URI="${uri}"\n` });
    expect(signed(text, { rule: 'kind:key=5m' }).warnings.map(({ code }) => code)).toEqual(codes);
    expect(signed(text).warnings).toEqual([]);
  });
});

test("a catalog's delimiter may be a character of the token", () => {
  const output = signerFor('akamai', { scope: 'folder' }).signText(`id~url\n1~${ORIGIN}/v/a.mp4\n`, {
    format: 'csv',
    delimiter: '~',
  });
  expect(output).toBe(`id~url\n1~"${ORIGIN}/v/a.mp4?${acl('/v/')}"\n`);
});

test('a token that its vendor writes wrongly is not published', () => {
  const { form } = schemeFor({ name: 'bunny', keys: ['other-key'] });
  const real = vendorForms.sign;
  vi.spyOn(vendorForms, 'sign').mockImplementation((request, grant) => real.call(form, request, grant));
  expect(errorOf(() => signed(playlist(['a.ts']), {}, 'bunny')).code).toBe('self-check');
});

test.for([
  ['RSA', RSA],
  ['ECDSA', ECDSA],
])('threads share the %s signatures of one playlist', ([, { privateKey, publicKey }]) => {
  const names = segments(1000);
  const place = workspace({ 'a.m3u8': playlist(names), 'key.pem': privateKey });
  const flags = [
    '--scheme',
    'cloudfront',
    '--key-file',
    'key.pem',
    '--key-id',
    'K',
    '--jobs',
    '3',
    '--ttl',
    '2h',
    ...FIXED,
  ];
  const { status, stdout, stderr } = place.run(['sign', 'a.m3u8', ...flags], { env: { LINKSEAL_KEY: undefined } });
  expect({ status, stderr }).toEqual({ status: 0, stderr: expect.stringContaining('--scope folder') });
  const isSigned = (link, index) => {
    const policy = `{"Statement":[{"Resource":"${BASE}${names[index]}","Condition":{"DateLessThan":{"AWS:EpochTime":${NOW + 7200}}}}]}`;
    const signature = /Signature=([^&]*)/.exec(link)[1].replaceAll('~', '/').replaceAll('_', '=');
    return verify('sha1', Buffer.from(policy), publicKey, Buffer.from(signature, 'base64'));
  };
  expect(linksOf(stdout).filter(isSigned)).toHaveLength(1000);
});

describe('a previous version', () => {
  const text = playlist(['a.ts', 'b.ts'], { ended: false });
  const again = (scheme, before, after) => {
    const key = CDNS[scheme] ? {} : { key: 'demokey0123456789' };
    const previous = signerFor(scheme, { base: BASE, ...key, ...before }).signText(text);
    const signer = signerFor(scheme, { base: BASE, now: NOW + 60, ...key, ...after });
    return { previous, next: signer.signText(text, { previous }), fresh: signer.signText(text) };
  };

  test.for([
    ['alibaba-a', { uid: '7', rand: 'random' }],
    ['alibaba-a', { preview: 30 }],
    ['alibaba-c', {}],
    ['akamai', { ip: '2001:db8::1', escapeToken: true }],
    ['akamai', { ip: '192.0.2.1' }],
    ['cloudfront', { key: ECDSA.privateKey, ip: '192.0.2.1', scope: 'folder' }],
    ['bunny', { scope: 'folder', tokenIn: 'path', ip: '192.0.2.1' }],
    ['google-media-cdn', { scope: '/v/', tokenIn: 'path' }],
    ['tencent-vod', { rand: 'abc', preview: 30 }],
    ...['google-cdn', 'cloudflare', 'fastly', 's3', 'oss'].map((scheme) => [scheme, {}]),
  ])('lends its tokens to the same viewer: %s %j', ([scheme, options]) => {
    const { previous, next } = again(scheme, options, options);
    expect(next).toBe(previous);
  });

  test.for([
    ['alibaba-a', { uid: '7' }, { uid: '8' }],
    ['alibaba-a', { uid: '7' }, {}],
    ['alibaba-a', { rand: 'abc' }, { rand: 'abd' }],
    ['alibaba-a', {}, { preview: 30 }],
    ['alibaba-a', { preview: 30 }, {}],
    ['akamai', { ip: '192.0.2.1' }, { ip: '192.0.2.2' }],
    ['akamai', { ip: '192.0.2.1' }, {}],
    ['akamai', {}, { ip: '192.0.2.1' }],
    ['akamai', { scope: '/' }, {}],
    ['akamai', { scope: '/' }, { scope: 'folder' }],
    ['cloudfront', { ip: '192.0.2.0/24' }, { ip: '192.0.2.1' }],
    ['bunny', {}, { ip: '192.0.2.1' }],
    ['tencent-vod', { rand: 'abc' }, { rand: 'abd' }],
  ])('and to no other: %s %j, then %j', ([scheme, before, after]) => {
    const { next, fresh } = again(scheme, before, after);
    expect(next).toBe(fresh);
  });
});
