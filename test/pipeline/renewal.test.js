import { describe, expect, test } from 'vitest';
import { CDNS, ECDSA } from '../support/cdn.js';
import { errorOf, signerWith } from '../support/library.js';
import { authKey, KEY, NOW, playlist, typeC } from '../support/oracle.js';

const DAY = 86_400;
const OLD_KEY = 'oldkey0123456789';
const tokenOf = (name, ttl, key) => `${name}?${authKey(`/v/${name}`, ttl, key)}`;

function signed(text, options) {
  let summary;
  const onSummary = (given) => {
    summary = given;
  };
  return { output: signerWith(options).signText(text, { onSummary }), ...summary };
}

describe('--renew-within', () => {
  const options = { ttl: '7d', renewWithin: '2d', secondaryKey: OLD_KEY };
  const fresh = tokenOf('a.ts', 7 * DAY);

  test.for([
    ['lasts longer than the window', tokenOf('a.ts', 2 * DAY + 1)],
    ['has a parameter after its token', `${tokenOf('a.ts', 3 * DAY)}&lang=en`],
  ])('leaves a link that %s', ([, link]) => {
    const text = playlist([link, 'b.ts']);
    expect(signed(text, options)).toMatchObject({
      output: playlist([link, tokenOf('b.ts', 7 * DAY)]),
      signed: 1,
      kept: 1,
      verified: 2,
    });
    expect(signerWith(options).signUrl(link)).toBe(link);
  });

  test.for([
    ['is due', tokenOf('a.ts', 2 * DAY)],
    ['has expired', tokenOf('a.ts', -5)],
    ['outlives a lifetime that was shortened', tokenOf('a.ts', 8 * DAY)],
    ['is on the secondary key', tokenOf('a.ts', 5 * DAY, OLD_KEY)],
    ['is on an unknown key', tokenOf('a.ts', 5 * DAY, 'unknownkey1')],
    ['is for another viewer', signerWith({ uid: '7', ttl: '5d' }).signUrl('a.ts')],
    ['is a preview', signerWith({ preview: 30, ttl: '5d' }).signUrl('a.ts')],
  ])('renews a link that %s', ([, link]) => {
    expect(signed(playlist([link]), options)).toMatchObject({ output: playlist([fresh]), signed: 1, kept: 0 });
    expect(signerWith(options).signUrl(link)).toBe(fresh);
  });

  test('leaves a link that has the fixed expiry of its row, however near', () => {
    const text = `url,expires\n${tokenOf('a.ts', 60)},${NOW + 60}\n`;
    expect(signed(text, options)).toMatchObject({ output: text, kept: 1 });
  });

  test('--absolute is one of the settings', () => {
    const { output } = signed(playlist([tokenOf('a.ts', 5 * DAY)]), { ...options, absolute: true });
    expect(output).toBe(playlist([`https://cdn.example.com/v/${fresh}`]));
  });

  test.for([
    ...Object.keys(CDNS).map((scheme) => [scheme, {}]),
    ['cloudfront', { key: ECDSA.privateKey, scope: 'folder' }],
    ['bunny', { scope: '/v/', tokenIn: 'path' }],
    ['alibaba-a', { rand: 'random' }],
    ['alibaba-b', { edgeTtl: '30m' }],
    ['nginx', {}],
  ])('under %s %j', ([scheme, more]) => {
    const usual = { scheme, ...CDNS[scheme], ...more, ttl: '7d', renewWithin: '2d' };
    const first = signed(playlist(['a.ts?b=1&a=2', 'hd/b.ts', 'hd/c.ts']), usual).output;
    expect(signed(first, { ...usual, now: NOW + DAY })).toMatchObject({ output: first, kept: 3 });
    expect(signed(first, { ...usual, now: NOW + 5 * DAY })).toMatchObject({ signed: 3, kept: 0 });
  });

  test('a narrower scope takes effect', () => {
    const usual = { scheme: 'akamai', ...CDNS.akamai, ttl: '7d', renewWithin: '2d' };
    const first = signed(playlist(['a.ts', 'hd/b.ts']), { ...usual, scope: '/v/' }).output;
    expect(signed(first, { ...usual, scope: 'folder' })).toMatchObject({ kept: 1, signed: 1 });
  });
});

describe('--keep-expiry', () => {
  const options = { keepExpiry: true, secondaryKey: OLD_KEY };

  test('believes only a token that matches a key', () => {
    const text = playlist([tokenOf('a.ts', 365 * DAY, OLD_KEY), tokenOf('b.ts', 365 * DAY, 'unknownkey1'), 'c.ts']);
    expect(signed(text, options)).toMatchObject({
      output: playlist([tokenOf('a.ts', 365 * DAY), tokenOf('b.ts'), tokenOf('c.ts')]),
      warningDetails: [{ code: 'expiry-not-kept', line: 5 }],
    });
    expect(signerWith(options).signUrl(tokenOf('a.ts', 365 * DAY, OLD_KEY))).toBe(tokenOf('a.ts', 365 * DAY));
  });

  test.for(['alibaba-b', 'alibaba-c', 'tencent-d', 'qiniu', 'nginx', 'bunny'])('carries it over from %s', (scheme) => {
    const old = signerWith({ scheme, key: OLD_KEY, ttl: '30d' }).signText(playlist(['/v/a.ts']));
    expect(signed(old, options).output).toBe(playlist([`/v/${tokenOf('a.ts', 30 * DAY)}`]));
  });

  test('carries it over to a token in the path', () => {
    expect(signed(playlist([tokenOf('a.ts', 9 * DAY)]), { ...options, scheme: 'alibaba-c' }).output).toBe(
      playlist([typeC('/v/a.ts', 9 * DAY)]),
    );
  });

  test('refuses an expiry that is past, unless such links are to be renewed', () => {
    const text = playlist([tokenOf('a.ts', -5), tokenOf('b.ts', 30 * DAY, OLD_KEY)]);
    expect(errorOf(() => signed(text, options))).toMatchObject({ code: 'expired', line: 3 });
    expect(signed(text, { ...options, renewWithin: '10m' }).output).toBe(
      playlist([tokenOf('a.ts'), tokenOf('b.ts', 30 * DAY)]),
    );
  });
});

describe('--allow-lapsed', () => {
  const catalog = (...links) =>
    `url,expires\n${links[0]},${NOW - 5}\n${links[1]},${NOW - 5}\n${links[2]},${NOW + 60}\n`;
  const after = catalog('a.ts', 'b c.ts', tokenOf('d.ts', 60));

  test('takes the token from a row whose expiry is past', () => {
    const text = catalog(tokenOf('a.ts', DAY), 'b c.ts', 'd.ts');
    expect(errorOf(() => signed(text)).message).toContain('allowLapsed');
    expect(signed(text, { allowLapsed: true })).toMatchObject({
      output: after,
      lapsed: 2,
      signed: 1,
      verified: 1,
      failed: 0,
    });
  });

  test('verify passes such a row, and no other link that is unsigned or expired', () => {
    const verify = (text, allowLapsed) => signerWith({ allowLapsed }).verifyText(text);
    expect(verify(after, true)).toMatchObject({ lapsed: 2, verified: 1, failed: 0 });
    expect(verify(after, false).failed).toBe(2);
    expect(verify(catalog(tokenOf('a.ts', -5), 'b.ts', tokenOf('d.ts', -5)), true)).toMatchObject({
      lapsed: 2,
      problems: [{ line: 4 }],
    });
  });

  test('in JSON too', () => {
    const json = (link) => `{"url":"${link}","expires":${NOW - 5}}`;
    expect(signed(json(tokenOf('a.ts')), { allowLapsed: true }).output).toBe(json('a.ts'));
  });

  test("a spreadsheet's day count has not lapsed", () => {
    expect(errorOf(() => signed('url,expires\na.ts,46392\n', { allowLapsed: true })).code).toBe('bad-expiry');
  });
});

test('verify --valid-for fails what dies within it, and counts links by key and by expiry', () => {
  const text = playlist([tokenOf('a.ts', 2 * DAY - 1), tokenOf('b.ts', 2 * DAY), tokenOf('c.ts', 400 * DAY, OLD_KEY)]);
  const signer = signerWith({ key: KEY, secondaryKey: OLD_KEY, validFor: '2d' });
  const { problems, linksByKey, linksByExpiry } = signer.verifyText(text);
  expect(problems).toMatchObject([{ code: 'expiring', line: 3 }]);
  expect(linksByKey).toEqual([1, 1]);
  expect(linksByExpiry.filter(({ links }) => links > 0)).toEqual([
    { within: 3 * DAY, links: 1 },
    { within: null, links: 1 },
  ]);
  expect(signer.verifyUrl(tokenOf('a.ts', DAY)).code).toBe('expiring');
  expect(signer.signText(playlist(['a.ts']))).toBe(playlist([tokenOf('a.ts')]));
});
