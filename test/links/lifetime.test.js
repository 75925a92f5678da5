import { expect, test } from 'vitest';
import { errorOf, signerWith, signKeepingGoing } from '../support/library.js';
import { authKey, NOW, playlist, typeC } from '../support/oracle.js';

const lifetimesIn = (text) => [...text.matchAll(/auth_key=(\d+)/g)].map(([, time]) => time - NOW);

test('an expires cell comes before a ttl cell, a rule and the default', () => {
  const catalog = `url,TTL,Expires\na.mp4,60,${NOW + 5}\na.mp4,60,\na.mp4,,\nb.ts,,\n`;
  expect(lifetimesIn(signerWith({ rule: '*.mp4=2m', ttl: '3m' }).signText(catalog))).toEqual([5, 60, 120, 180]);
});

test('the first rule that matches wins, by kind, by name or by decoded path', () => {
  const head = '#EXT-X-KEY:METHOD=AES-128,URI="k"\n#EXT-X-MAP:URI="i.mp4"\n#EXT-X-MEDIA:URI="a.m3u8"\n';
  const rule = [
    'kind:key=1',
    'kind:init=2',
    'kind:playlist=3',
    '/v/预告/**=4',
    'v/ads/*=5',
    '*.{aac,vtt}=6',
    'kind:segment=7',
    '*=8',
  ];
  const text = playlist(['%E9%A2%84%E5%91%8A/x/a.ts', 'ads/.a.aac', 'x/ads/a.aac', 'a.ts'], { head });
  expect(lifetimesIn(signerWith({ rule }).signText(text))).toEqual([1, 2, 3, 4, 5, 6, 7]);
});

test('a rule sees the path without its old token', () => {
  const signer = signerWith({ scheme: 'alibaba-c', rule: '/v/*.ts=60' });
  expect(signer.signText(playlist([typeC('/v/a.ts', 9)]))).toBe(playlist([typeC('/v/a.ts', 60)]));
});

test('a time in minutes is rounded up, after the edge TTL is taken off', () => {
  const signer = signerWith({ scheme: 'alibaba-b', ttl: 61, edgeTtl: 30 });
  const signed = signer.signUrl('a.ts');
  expect(signed).toMatch(/^\/202701151601\//);
  expect(signer.verifyUrl(signed).expires).toEqual(new Date((NOW + 90) * 1000));
});

test('a scheme whose time is the expiry takes no edge TTL off', () => {
  expect(signerWith({ scheme: 'nginx', edgeTtl: 1800 }).signUrl('a.ts')).toMatch(new RegExp(`expires=${NOW + 3600}$`));
});

test.for([
  ['ttl', '0', 'bad-ttl', 'at once'],
  ['ttl', '-5', 'bad-ttl', 'not a duration'],
  ['ttl', '99999999999', 'bad-ttl', '2106'],
  ['expires', '1700000000', 'bad-expiry', 'in the past'],
  ['expires', '1800003600000', 'bad-expiry', 'milliseconds'],
  ['expires', '03/04/2027', 'bad-expiry', 'ambiguous'],
])('the %s cell %s is refused', ([column, cell, code, says]) => {
  const error = errorOf(() => signerWith().signText(`url,${column}\na.mp4,${cell}\n`));
  expect(error).toMatchObject({ code, line: 2, message: expect.stringContaining(says) });
  expect(error.message).toContain(cell);
});

test('--keep-going leaves a bad row as it is, even one with a good old token', () => {
  const bad = `a.mp4?${authKey('/v/a.mp4', 5)},oops`;
  expect(signKeepingGoing(`url,ttl\n${bad}\nb.mp4,60\n`)).toMatchObject({
    output: `url,ttl\n${bad}\nb.mp4?${authKey('/v/b.mp4', 60)},60\n`,
    signed: 1,
    verified: 1,
    failed: 1,
  });
});

test('it warns when links expire before the playlist has played', () => {
  const text = playlist(['a.ts', 'b.ts', 'c.ts']);
  expect(signKeepingGoing(text, { ttl: 12 }).warnings).toEqual([]);
  expect(signKeepingGoing(text, { ttl: 11 }).warnings).toEqual([
    expect.stringMatching(/after 11s, before the playlist has played/),
  ]);
});
