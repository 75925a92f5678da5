import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { errorOf, SEEDED, signerWith, signKeepingGoing } from '../support/library.js';
import { authKey, BASE, playlist, signedUrl, typeC } from '../support/oracle.js';

const signLink = (link, options) =>
  signerWith(options)
    .signText(playlist([link]))
    .split('\n')[2];

describe('the path on the wire', () => {
  test.for([
    ['a|b^c.ts', 'a%7Cb%5Ec.ts', '/v/a%7Cb%5Ec.ts'],
    ['[1] {x}.ts', '%5B1%5D%20%7Bx%7D.ts', '/v/%5B1%5D%20%7Bx%7D.ts'],
    ['%e8%AF%be%2.ts', '%e8%AF%be%252.ts', '/v/%e8%AF%be%252.ts'],
    ['e\u0301😀.ts', 'e%CC%81%F0%9F%98%80.ts', '/v/e%CC%81%F0%9F%98%80.ts'],
    ["a!$&'()*+,;=@.ts", "a!$&'()*+,;=@.ts", "/v/a!$&'()*+,;=@.ts"],
    ['a//b/./../c.ts', 'a//b/./../c.ts', '/v/a//c.ts'],
    ['../../../a.ts', '../../../a.ts', '/a.ts'],
    ['.hidden/..a/.../b.', '.hidden/..a/.../b.', '/v/.hidden/..a/.../b.'],
    ['./12:00.ts', './12:00.ts', '/v/12:00.ts'],
    ['//cdn.example.com/课', '//cdn.example.com/%E8%AF%BE', '/%E8%AF%BE'],
    ['HTTP://CDN.example.com:80/A.ts', 'HTTP://CDN.example.com:80/A.ts', '/A.ts'],
    ['https://cdn.example.com', 'https://cdn.example.com', '/'],
  ])('%s', ([link, written, path]) => {
    expect(signLink(link)).toBe(`${written}?${authKey(path)}`);
  });

  test('the query and the fragment stay as they are', () => {
    expect(signLink('课.ts?q=课 |\\#课?')).toBe(`%E8%AF%BE.ts?q=课 |\\&${authKey('/v/%E8%AF%BE.ts')}#课?`);
  });

  test('a link that is only a query names the document', () => {
    expect(signLink('?part=2', { base: `${BASE}a.m3u8` })).toBe(`?part=2&${authKey('/v/a.m3u8')}`);
  });

  test.for([
    'a\\b.ts',
    '%2e%2E/a.ts',
    'a/.%2e/b.ts',
    'a/%2e',
    'https:a.ts',
    'https://cdn.example.com\\@x/a',
    'rec-2027-01-01T10:00.ts',
  ])('%s is unsafe', (link) => expect(errorOf(() => signLink(link))).toMatchObject({ code: 'unsafe', line: 3 }));

  test.for(['data:text/plain,a', 'skd://k', 'urn:uuid:1', 'file:///a.ts', 'C:\\a\\b.ts', 'rtmp://cdn.example.com/a/b'])(
    '%s stays',
    (link) => {
      expect(signKeepingGoing(playlist([link]))).toMatchObject({
        output: playlist([link]),
        skippedBecause: { notHttp: 1 },
        failed: 0,
      });
    },
  );

  test('text that was lost before is never signed', () => {
    expect(errorOf(() => signLink('a\ufffd.ts')).code).toBe('encoding');
  });

  test('--absolute writes full URLs', () => {
    for (const link of ['x/../a.ts', '/v/a.ts', '//cdn.example.com/v/a.ts'])
      expect(signLink(link, { absolute: true })).toBe(signedUrl('/v/a.ts'));
    expect(signLink('a.ts', { absolute: true, scheme: 'alibaba-c' })).toBe(
      `https://cdn.example.com${typeC('/v/a.ts')}`,
    );
  });

  const pieces = fc.constantFrom(
    'a',
    'b.ts',
    '/',
    '/',
    '.',
    '..',
    '../',
    './',
    '%41',
    '%',
    '%2',
    ' x',
    '课',
    'é',
    '|',
    '+',
    '~',
    ';',
    '@',
  );
  const leads = fc.constantFrom('', '', './', '/x/', '../', 'https://cdn.example.com/', '//cdn.example.com/');
  const links = fc.tuple(leads, fc.array(pieces, { maxLength: 8 })).map(([lead, rest]) => `${lead}a${rest.join('')}`);

  test('a token is for the path that a browser sends', () => {
    const property = fc.property(fc.array(links, { minLength: 1, maxLength: 30 }), (all) => {
      const signed = signerWith()
        .signText(playlist(all))
        .split('\n')
        .filter((line) => /^[^#]/.test(line));
      for (const [index, link] of all.entries()) {
        const { pathname, search } = new URL(signed[index], BASE);
        expect(signed[index]).toBe(signerWith().signUrl(link));
        expect(search).toBe(`?${authKey(pathname)}`);
      }
    });
    fc.assert(property, SEEDED);
  });
});

describe('whose links', () => {
  const urls = [
    'https://a.example.com/1.ts',
    'https://b.example.com:8443/2.ts',
    'https://a.example.com.evil.net/3.ts',
    'https://a.example.com@evil.net/4.ts',
  ];

  test.for([
    ['a.example.com', 1],
    ['*.example.com', 2],
    ['https://B.example.com:8443/', 1],
    ['b.example.com:9000', 0],
  ])('--host %s', ([host, signed]) => {
    expect(signKeepingGoing(playlist(urls), { base: undefined, host })).toMatchObject({
      signed,
      skippedBecause: { otherHost: 4 - signed },
    });
  });

  test('with no host named, a second one stops even --keep-going', () => {
    const error = errorOf(() => signKeepingGoing(playlist(urls), { base: undefined }));
    expect(error).toMatchObject({ code: 'many-hosts', line: 5 });
    expect(error.message).toMatch(/a\.example\.com and b\.example\.com:8443.*host/);
  });

  test('a link from the root needs no base, but is not taken to share a named host', () => {
    expect(signLink('/a.ts', { base: undefined })).toBe(`/a.ts?${authKey('/a.ts')}`);
    expect(errorOf(() => signKeepingGoing(playlist(['/a.ts', urls[0]]), { base: undefined })).code).toBe('many-hosts');
  });
});
