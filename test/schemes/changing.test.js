// A link signed under one scheme and then under another.
import { describe, expect, test } from 'vitest';
import { SCHEME_NAMES } from '../../src/schemes/registry.js';
import { CDNS } from '../support/cdn.js';
import { errorOf, signerWith, signKeepingGoing } from '../support/library.js';
import { authKey, KEY, md5, NOW, playlist, typeC } from '../support/oracle.js';

const OLD_KEY = 'retiredkey987';
const LINKS = ['https://cdn.example.com/a.mp4', '/v/%E8%AF%BE/b.mp4#t=1'];
const MD5_SCHEMES = SCHEME_NAMES.filter((name) => !(name in CDNS));

describe.for(MD5_SCHEMES)('to %s', (scheme) => {
  test.for(MD5_SCHEMES)('from %s, no old token stays', (oldScheme) => {
    const old = signerWith({ scheme: oldScheme, key: OLD_KEY, now: NOW - 9000 });
    const signer = signerWith({ scheme, secondaryKey: OLD_KEY });
    expect(signer.signText(old.signText(playlist(LINKS)))).toBe(signer.signText(playlist(LINKS)));
    expect(signer.signUrl(old.signUrl(LINKS[1]))).toBe(signer.signUrl(LINKS[1]));
  });
});

test.for([
  ["the link's own query", `/a?x=1&${authKey('/a')}&y=2`, `${typeC('/a')}?x=1&y=2`],
  ['a preview', `/a?auth_key=${NOW}-0-0-${md5(`/a-${NOW}-0-0-${KEY}-30`)}&end=30`, typeC('/a')],
  ["a stranger's token", `/a?${authKey('/a', 60, OLD_KEY)}`, `${typeC('/a')}?${authKey('/a', 60, OLD_KEY)}`],
])('from Type A to C, with %s', ([, link, expected]) => {
  expect(signerWith({ scheme: 'alibaba-c' }).signText(playlist([link]))).toBe(playlist([expected]));
});

test('a path token that matches no key is a folder', () => {
  const old = typeC('/a', 60, OLD_KEY);
  expect(signKeepingGoing(playlist([old]))).toMatchObject({
    output: playlist([`${old}?${authKey(old)}`]),
    warnings: [],
  });
});

test('a rule sees the path without the old token', () => {
  expect(signerWith({ rule: '/a=5m' }).signText(playlist([typeC('/a')]))).toBe(playlist([`/a?${authKey('/a', 300)}`]));
});

test('verify warns of a link that holds two tokens, and sign mends it', () => {
  const text = playlist([`${typeC('/a')}?${authKey(typeC('/a'))}`]);
  expect(signerWith().verifyText(text)).toMatchObject({
    verified: 1,
    warningDetails: [{ code: 'old-token', line: 3 }],
  });
  expect(signerWith().signText(text)).toBe(playlist([`/a?${authKey('/a')}`]));
});

describe("each vendor's own rules", () => {
  const oddKeys = (options) => signKeepingGoing(playlist(['a.ts']), options).warningDetails.map(({ code }) => code);

  test('on keys', () => {
    expect(oddKeys({ scheme: 'volcengine-a', key: 'key_with+marks!' })).toEqual([]);
    expect(oddKeys({ scheme: 'nginx', key: 'any text' })).toEqual([]);
    expect(oddKeys({ scheme: 'alibaba-a', key: 'key_with+marks!' })).toEqual(['odd-key']);
  });

  test('on rand', () => {
    expect(errorOf(() => signerWith({ scheme: 'tencent-a', rand: 'a_b' })).message).toContain('letters and digits');
    expect(signerWith({ scheme: 'alibaba-a', rand: 'a_b' }).signUrl('a')).toContain('-a_b-0-');
  });

  test("on the order of Tencent's fields", () => {
    const message = '{key}{time}{path}';
    const signed = `/a?sign=${md5(`${KEY}${NOW + 3600}/a`)}&t=${NOW + 3600}`;
    expect(signerWith({ scheme: 'tencent-d', message }).signText(playlist(['/a']))).toBe(playlist([signed]));
    expect(signerWith({ scheme: 'tencent-d' }).explainUrl(signed).cause).toContain(`--message '${message}'`);
    expect(errorOf(() => signerWith({ scheme: 'tencent-c', message: '{key}-{time}{path}' })).code).toBe('usage');
    expect(errorOf(() => signerWith({ scheme: 'alibaba-c', message })).code).toBe('usage');
  });

  test.for(['a?Expires=5', 'a?MD5=x', 'a?md5=abc', 'a?x=1&expires=5'])('nginx cannot take %s', (link) => {
    const name = /(\w+)=[^=]*$/.exec(link)[1];
    const signer = signerWith({ scheme: 'nginx' });
    for (const sign of [() => signer.signUrl(link), () => signer.signText(playlist([link]))]) {
      expect(errorOf(sign)).toMatchObject({ code: 'unsupported', message: expect.stringContaining(`"${name}"`) });
    }
  });
});
