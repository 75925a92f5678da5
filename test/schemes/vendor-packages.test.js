// Against the vendors' own signers. They only compute: none of them opens a connection here.

import { createHash, createHmac } from 'node:crypto';
import { getSignedUrl } from '@aws-sdk/cloudfront-signer';
import EdgeAuth from 'akamai-edgeauth';
import OSS from 'ali-oss';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { CDNS, ORIGIN, RSA, signerFor } from '../support/cdn.js';
import { SEEDED } from '../support/library.js';
import { NOW } from '../support/oracle.js';

const textOf = (characters) => fc.string({ unit: fc.constantFrom(...characters), minLength: 1, maxLength: 8 });
const namesOf = (characters) => fc.array(textOf(characters), { minLength: 2, maxLength: 4 });
const pathOf = (names) => `/${names.map(encodeURIComponent).join('/')}`;
const paths = namesOf('abZ09-_ +%中é').map(pathOf);
const pairs = fc.uniqueArray(fc.tuple(textOf('abc'), textOf('aZ9 /&=中')), {
  maxLength: 3,
  selector: ([name]) => name,
});
const queryOf = (list) =>
  list.map(([name, value], index) => `${index ? '&' : '?'}${name}=${encodeURIComponent(value)}`).join('');
const queries = pairs.map(queryOf);
const ttls = fc.integer({ min: 1, max: 604_800 });
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined });
const folderOf = (path) => path.replace(/[^/]*$/, '');
const parametersOf = (url) => Object.fromEntries(new URL(url).searchParams);

test('cloudfront signs as @aws-sdk/cloudfront-signer does', () => {
  const cases = fc.record({ path: paths, query: queries, ttl: ttls, ip: maybe(fc.ipV4()), isFolder: fc.boolean() });
  const signers = { link: signerFor('cloudfront'), folder: signerFor('cloudfront', { scope: 'folder' }) };
  const property = fc.property(cases, ({ path, query, ttl, ip, isFolder }) => {
    const url = ORIGIN + path + query;
    const Condition = { DateLessThan: { 'AWS:EpochTime': NOW + ttl }, IpAddress: ip && { 'AWS:SourceIp': `${ip}/32` } };
    const terms = isFolder
      ? { policy: JSON.stringify({ Statement: [{ Resource: `${ORIGIN}${folderOf(path)}*`, Condition }] }) }
      : { dateLessThan: new Date((NOW + ttl) * 1000), ipAddress: ip };
    const theirs = getSignedUrl({ url, keyPairId: 'KDEMO', privateKey: RSA.privateKey, ...terms });
    const signer = signers[isFolder ? 'folder' : 'link'];
    expect(parametersOf(signer.signUrl(url, { ttl, ip }))).toEqual(parametersOf(theirs));
    expect(signers.link.verifyUrl(theirs)).toEqual({ ok: true, expires: new Date((NOW + ttl) * 1000) });
  });
  fc.assert(property, { ...SEEDED, numRuns: 60 });
});

const akamaiCases = fc.record({
  path: namesOf('abZ09-_ +%中()').map(pathOf),
  file: textOf("a~!*'()"),
  query: queries,
  ttl: ttls,
  hash: fc.constantFrom('sha256', 'sha1', 'md5'),
  ip: maybe(fc.oneof(fc.ipV4(), fc.constant('2001:db8::7'))),
  salt: maybe(fc.constantFrom('salt', '{path}{key}', '盐~$&')),
  escapeToken: fc.boolean(),
  signQuery: fc.boolean(),
  scope: fc.constantFrom('link', 'folder'),
});

function edgeAuthUrl({ path, file, query, ttl, hash, ip, salt, escapeToken, signQuery, scope }, more) {
  const options = { key: CDNS.akamai.key, algorithm: hash, endTime: NOW + ttl, ip, salt, escapeEarly: escapeToken };
  const auth = new EdgeAuth({ ...options, ...more });
  const token =
    scope === 'folder'
      ? auth.generateACLToken(`${folderOf(path)}*`)
      : auth.generateURLToken(path + file + (signQuery ? query : ''));
  return `${ORIGIN}${path}${file}${query}${query ? '&' : '?'}__token__=${token}`;
}

test('akamai signs as akamai-edgeauth does, and reads its other fields', () => {
  const property = fc.property(akamaiCases, (given) => {
    const { path, file, query, ttl, ...options } = given;
    const signer = signerFor('akamai', options);
    expect(signer.signUrl(ORIGIN + path + file + query, { ttl })).toBe(edgeAuthUrl(given));
    expect(signer.verifyUrl(edgeAuthUrl(given, { startTime: NOW, sessionId: 's1', payload: 'd1' })).ok).toBe(true);
  });
  fc.assert(property, SEEDED);
});

test('oss signs as ali-oss does', async () => {
  vi.useFakeTimers({ now: NOW * 1000, toFake: ['Date'] });
  onTestFinished(() => vi.useRealTimers());
  const { key, keyId, region, bucket } = CDNS.oss;
  const cases = [namesOf("abZ9-_ +%中!*'()~"), pairs, ttls, maybe(fc.constant('made/up+token='))];
  const property = fc.asyncProperty(...cases, async (names, list, ttl, sessionToken) => {
    const credentials = {
      accessKeyId: keyId,
      accessKeySecret: key,
      stsToken: sessionToken,
      refreshSTSToken: sessionToken && (() => ({})),
    };
    const client = new OSS({
      ...credentials,
      bucket,
      region: `oss-${region}`,
      endpoint: ORIGIN,
      cname: true,
      authorizationV4: true,
    });
    const theirs = await client.signatureUrlV4('GET', ttl, { queries: Object.fromEntries(list) }, names.join('/'));
    const signer = signerFor('oss', { sessionToken });
    expect(parametersOf(signer.signUrl(ORIGIN + pathOf(names) + queryOf(list), { ttl }))).toEqual(parametersOf(theirs));
    expect(signer.verifyUrl(theirs).ok).toBe(true);
  });
  await fc.assert(property, SEEDED);
});

test("s3 signs the canonical request of Amazon's reference", () => {
  const query =
    'X-Amz-Algorithm=AWS4-HMAC-SHA256&X-Amz-Credential=MADEUP%2F20270115%2Feu-west-1%2Fs3%2Faws4_request&X-Amz-Date=20270115T080000Z&X-Amz-Expires=3600&X-Amz-SignedHeaders=host';
  const canonical = `GET\n/a%2Bb%20%281%29.mp4\n${query}&a=&a-b=1\nhost:cdn.example.com\n\nhost\nUNSIGNED-PAYLOAD`;
  const scope = '20270115/eu-west-1/s3/aws4_request';
  const text = `AWS4-HMAC-SHA256\n20270115T080000Z\n${scope}\n${createHash('sha256').update(canonical).digest('hex')}`;
  const signature = [...scope.split('/'), text].reduce(
    (key, part) => createHmac('sha256', key).update(part).digest(),
    'AWS4made-up-secret',
  );
  expect(signerFor('s3').signUrl(`${ORIGIN}/a+b (1).mp4?a-b=1&a`)).toBe(
    `${ORIGIN}/a%2Bb%20(1).mp4?a-b=1&a&${query}&X-Amz-Signature=${signature.toString('hex')}`,
  );
});
