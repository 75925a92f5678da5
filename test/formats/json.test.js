import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { cutAt, errorOf, SEEDED, signChunks, signerWith } from '../support/library.js';
import { authKey, NOW, signedUrl, typeC } from '../support/oracle.js';

const JSON_FORMAT = { format: 'json' };
const HOST = 'https://cdn.example.com';
const A = `${HOST}/a.mp4`;
const MIB = 2 ** 20;
const signed = (ttl) => signedUrl('/a.mp4', ttl);
const sign = (text, options) => signerWith(options).signText(text, JSON_FORMAT);
const signValue = (value, options) => JSON.parse(sign(JSON.stringify(value), options));

function warningsOf(text, options) {
  let found;
  const onSummary = ({ warningDetails }) => {
    found = warningDetails.map(({ code, line }) => `${code} ${line}`);
  };
  signerWith({ host: 'cdn.example.com', ...options }).signText(text, { ...JSON_FORMAT, onSummary });
  return found;
}

describe('links', () => {
  test('a URL anywhere, and any string under the name of a link', () => {
    const relative = `b.mp4?${authKey('/v/b.mp4')}`;
    expect(
      signValue({ a: [[A]], playUrl: 'b.mp4', url: ['b.mp4', '', null, 5, { rel: 'self' }], name: 'b.mp4' }),
    ).toEqual({
      a: [[signed()]],
      playUrl: relative,
      url: [relative, '', null, 5, { rel: 'self' }],
      name: 'b.mp4',
    });
  });

  test('--column names them instead, and a name that is not there is an error', () => {
    const text = JSON.stringify({ src: '/a.mp4', url: A });
    expect(JSON.parse(sign(text, { column: 'src' }))).toEqual({ src: `/a.mp4?${authKey('/a.mp4')}`, url: A });
    expect(warningsOf(text, { column: 'src' })).toEqual([]);
    for (const option of ['column', 'ttlColumn', 'expiresColumn']) {
      expect(errorOf(() => sign(text, { [option]: 'absent' })).message).toContain('"absent" names no member');
    }
  });

  test.for([
    ['https:\\/\\/cdn.example.com\\/a.mp4', `https:\\/\\/cdn.example.com\\/a.mp4?${authKey('/a.mp4')}`],
    ['https:\\/\\/cdn.example.com/a.mp4', `https:\\/\\/cdn.example.com/a.mp4?${authKey('/a.mp4')}`],
    [`${A}?x=1\\u0026y=2`, `${A}?x=1\\u0026y=2\\u0026${authKey('/a.mp4')}`],
    [`${A}?x=\\u8BFE\\"#\\u00e9`, `${A}?x=\\u8BFE\\"&${authKey('/a.mp4')}#\\u00e9`],
    [
      '\\u0068ttps\\u003A\\u002F\\u002Fcdn.example.com\\u002Fa.mp4',
      `\\u0068ttps\\u003A\\u002F\\u002Fcdn.example.com\\u002Fa.mp4?${authKey('/a.mp4')}`,
    ],
    [` ${A}\\n`, ` ${signed()}\\n`],
  ])('%s keeps its escapes through sign and strip', ([before, after]) => {
    expect(sign(`["${before}"]`)).toBe(`["${after}"]`);
    expect(signerWith().stripText(`["${after}"]`)).toBe(`["${before}"]`);
  });

  test('escaped characters are percent-encoded as UTF-8, and half of a pair is refused', () => {
    expect(sign(`["${HOST}/\\u00e9\\u8bfe.mp4"]`)).toBe(`["${signedUrl('/%C3%A9%E8%AF%BE.mp4')}"]`);
    expect(sign(`["${HOST}/\\ud83d\\ude00.mp4"]`)).toBe(`["${signedUrl('/%F0%9F%98%80.mp4')}"]`);
    expect(errorOf(() => sign(`["${A}?\\ud83d"]`)).code).toBe('encoding');
  });

  test('padding stays where signing removes the last escape', () => {
    expect(sign(`[" ${HOST}/\\u00e9.mp4"]`)).toBe(`[" ${signedUrl('/%C3%A9.mp4')}"]`);
  });

  test('a token in the path gets the slashes of its link', () => {
    const php = (text) => text.replaceAll('/', '\\/');
    expect(sign(php(`["${A}"]`), { scheme: 'alibaba-c' })).toBe(php(`["${HOST}${typeC('/a.mp4')}"]`));
  });

  test('the second byte of a character is no backslash', async () => {
    const text = (url) => iconv.encode(`{"title":"表","url":"${url}"}`, 'shift_jis');
    const expected = text(signedUrl('/%E8%A1%A8.mp4'));
    expect(await signChunks([text(`${HOST}/表.mp4`)], { encoding: 'shift_jis' })).toEqual(expected);
  });
});

describe('lifetimes', () => {
  test.for([
    [{ a: { b: [A] }, ttl: 60 }, 60],
    [{ ttl: 60, a: { b: A, TTL: '2m' } }, 120],
    [{ expires: NOW + 9, a: { b: A, ttl: 60 } }, 60],
    [{ expires: NOW + 9, b: A, ttl: 60 }, 9],
    [{ ttl: 60, a: { b: A, ttl: null, expires: ' ' } }, 60],
    [{ a: { ttl: 60 }, b: A }, 3600],
    [[{ ttl: 60 }, A], 3600],
  ])('%j', ([value, ttl]) => {
    expect(signValue(value)).toEqual(JSON.parse(JSON.stringify(value).replace(A, signed(ttl))));
  });

  test('one with escapes is read, and a bad one names the line of its link', () => {
    expect(sign(`{"a":"${A}","ttl":"7\\u5929"}`)).toContain(signed(7 * 86_400));
    expect(sign(`{"a":"${A}","expires":"2027-01-15T16:01:00\\u002B08:00"}`)).toContain(signed(60));
    expect(errorOf(() => sign(`{"ttl":"soon",\r\n"a":"${A}"}`))).toMatchObject({ code: 'bad-ttl', line: 2 });
  });

  test("a steering manifest's TTL is no lifetime, and a player's JSON need hold no link", () => {
    const manifest = { VERSION: 1, TTL: 300, 'RELOAD-URI': '/a.mp4', 'PATHWAY-PRIORITY': ['A'] };
    expect(signValue(manifest, { column: 'src' })['RELOAD-URI']).toBe(`/a.mp4?${authKey('/a.mp4')}`);
    expect(sign('{"ASSETS":[]}')).toBe('{"ASSETS":[]}');
    expect(errorOf(() => sign('{"error":"denied"}')).code).toBe('no-links');
  });

  test('one may stand any way before its links, and up to 1 MiB after them', async () => {
    const items = (count) => Array(count).fill(`{"a":"${A}"}`).join();
    const signPieces = async (text) => String(await signChunks(cutAt(Buffer.from(text), [9, 70_000, 300_001])));
    for (const text of [`{"ttl":60,"x":[${items(80_000)}]}`, `{"x":[${items(25_000)}],"ttl":60}`]) {
      expect((await signPieces(text)) === text.replaceAll(A, signed(60))).toBe(true);
    }
    const apart = (distance) => `${`{"a":"${A}",`.padEnd(distance)}"ttl":60}`;
    expect(await signPieces(apart(MIB))).toContain(signed(60));
    await expect(signPieces(apart(MIB + 1))).rejects.toThrow('JSON look-ahead limit');
    await expect(signPieces(`{"x":[${items(80_000)}],"ttl":60}`)).rejects.toThrow('write it before them');
  });
});

describe('warnings', () => {
  test.for([
    [{ url: A, expires_at: '2027-03-05' }, 'unused-column'],
    [{ url: A, expires: { $date: '2027-03-05' } }, 'unused-column'],
    [{ url: A, poster: 'a.jpg' }, 'missed-link'],
    [{ url: A, html: `<a href="${A}">` }, 'missed-link'],
    [{ url: A, nested: JSON.stringify({ a: A }).replaceAll('/', '\\/') }, 'missed-link'],
    [{ url: A, [A]: 1 }, 'missed-link'],
    [{ url: [A, 'N/A'] }, 'not-a-link'],
    [{ url: A, note: `${A} is the best` }, 'url-in-text'],
  ])('%j', ([value, code]) => {
    for (const slash of ['/', '\\/', '\\u002F']) {
      const text = JSON.stringify(value);
      if (slash === '/' || !value.nested) expect(warningsOf(`\n${text.replaceAll('/', slash)}`)).toEqual([`${code} 2`]);
    }
  });

  test('one warning does not hide another on its line', () => {
    expect(warningsOf(JSON.stringify({ url: [A, 'TBD'], text: `see ${A}` }))).toEqual([
      'not-a-link 1',
      'missed-link 1',
    ]);
  });

  test('a clean record draws none', () => {
    const record = {
      key: 'vod/a.mp4',
      url: A,
      type: 'video/mp4',
      is_expired: false,
      licence: { expires_at: '2030-01-01' },
      about: 'https://other.example/ has more',
      method: 'http',
    };
    expect(warningsOf(JSON.stringify(record))).toEqual([]);
  });
});

describe('bad input', () => {
  test.for([
    '{"a":1,}',
    '[1,]',
    '[01]',
    '[1.]',
    '[-]',
    '[NaN]',
    '[tru]',
    "{'a':1}",
    '{"a" 1}',
    '{a:1}',
    '[1}',
    '{}{}',
    '// x',
    '"\\x"',
    '"\\u12g4"',
    '"a\tb"',
    '"a',
    '{"a":\n\n',
    ']',
  ])('%j is refused with its line', (text) => {
    expect(errorOf(() => sign(`["${A}"]\r\n${text}`))).toMatchObject({ code: 'syntax', line: 2 });
  });

  test('depth and string length are limited', () => {
    const nested = (depth) => `${'['.repeat(depth)}"${A}"${']'.repeat(depth)}`;
    expect(sign(nested(256))).toContain(signed());
    expect(errorOf(() => sign(nested(257))).message).toContain('JSON depth limit');
    const long = (length) => `{"a":"${A}","url":"${'data:,\\/'.padEnd(length, 'x')}"}`;
    expect(sign(long(4 * MIB)) === long(4 * MIB).replace(A, signed())).toBe(true);
    expect(errorOf(() => sign(long(4 * MIB + 1))).message).toContain('JSON string length limit');
  });
});

test('any documents, however they are written and cut, are signed as a walk over their values says', async () => {
  const link = fc.constantFrom(A, `${HOST}/课/b.mp4`, `${HOST}/c.mp4?x=1&y=2`);
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 4 },
      link,
      fc.constantFrom(null, true, -1.5e30, 0, '', 'a "b" \\', '标题'),
      fc.array(tie('value'), { maxLength: 4 }),
      tie('object'),
      tie('object'),
    ),
    object: fc
      .tuple(fc.array(tie('value'), { maxLength: 4 }), fc.nat(5), fc.integer({ min: 1, max: 999 }))
      .map(([values, at, ttl]) => {
        const members = values.map((inner, index) => [`k${index}`, inner]);
        return Object.fromEntries(at > 3 ? members : members.toSpliced(at, 0, ['ttl', ttl % 2 ? ttl : ` ${ttl}s`]));
      }),
  }));
  const walk = (it, ttl) => {
    if (Array.isArray(it)) return it.map((inner) => walk(inner, ttl));
    if (it && typeof it === 'object')
      return Object.fromEntries(
        Object.entries(it).map(([name, inner]) => [name, walk(inner, Number.parseInt(it.ttl ?? ttl, 10))]),
      );
    if (!String(it).startsWith(HOST)) return it;
    const { href, pathname, search } = new URL(it);
    return href + (search ? '&' : '?') + authKey(pathname, ttl);
  };
  const style = fc.constantFrom(
    (text) => text,
    (text) => text.replaceAll('/', '\\/').replaceAll('课', '\\u8bfe'),
    (text) => text.replaceAll('\n', '\r\n'),
  );
  const property = fc.asyncProperty(
    fc.array(value),
    style,
    fc.nat(2),
    fc.array(fc.nat(), { maxLength: 40, size: 'max' }),
    async (values, spell, indent, cuts) => {
      const write = (all) => spell(all.map((it) => JSON.stringify(it, null, indent)).join('\n'));
      const all = [{ url: A }, ...values];
      expect(String(await signChunks(cutAt(Buffer.from(write(all)), cuts)))).toBe(write(walk(all, 3600)));
    },
  );
  await fc.assert(property, SEEDED);
});

test('an object with thousands of names', () => {
  const byId = (url) => Object.fromEntries(Array.from({ length: 9000 }, (_, id) => [`id${id}`, { url, ttl: 60 }]));
  expect(signValue(byId(A))).toEqual(byId(signed(60)));
});
