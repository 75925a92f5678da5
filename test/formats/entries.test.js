import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { lifetimeKindOf } from '../../src/formats/lifetime-names.js';
import { SCANNERS } from '../../src/formats/registry.js';
import { bytes, input } from '../../src/kernel/memory.js';
import { Hosts } from '../../src/links/hosts.js';
import { Charset } from '../../src/text/charset.js';
import { errorOf, SEEDED, signerWith, signKeepingGoing } from '../support/library.js';
import { authKey, signedUrl } from '../support/oracle.js';

const CDN = 'https://cdn.example.com';
const WRAPPERS = {
  csv: (entry) => `url,id\n"${entry}",1\n`,
  lines: (entry) => `\n${entry}\n`,
  m3u: (entry) => `#EXTM3U\n${entry}\n`,
  pls: (entry) => `[playlist]\nFile1=${entry}\n`,
};
const sign = (text, format, options) => signerWith(options).signText(text, { format });

/** A scanner's warnings as `code:line`, and the lines of the URLs outside links that may need a token. */
function scan(text, format, { columns = [], ...context } = {}) {
  const found = { warnings: [], messages: [], strays: [] };
  const spans = [];
  const sink = {
    open: (start, end) => spans[spans.push({ start, end }) - 1],
    commit() {},
    takeRun() {},
    reject: ({ line }) => found.warnings.push(`rejected:${line}`),
    warn(code, message, line) {
      found.warnings.push(`${code}:${line}`);
      found.messages.push(message);
    },
  };
  const scanner = SCANNERS[format]({
    purpose: 'sign',
    charset: new Charset(),
    hosts: new Hosts([['cdn.example.com']]),
    catalog: { columns },
    basePath: '/v/',
    defined: new Map(),
    imports: new Map(),
    ...context,
  });
  scanner.push(Buffer.from(text), true);
  while (scanner.next(sink)) {
    for (const { index } of bytes.toString('latin1', input.start, input.end).matchAll(/https:/g)) {
      const at = input.start + index;
      const line = spans.some(({ start, end }) => start <= at && at < end) ? undefined : scanner.lineOfStrayUrl(at);
      if (line) found.strays.push(line);
    }
  }
  scanner.finish(sink);
  return { ...found, isCutShort: scanner.playlist?.isCutShort };
}

describe.for(Object.keys(WRAPPERS))('an entry in %s', (format) => {
  const wrap = WRAPPERS[format];

  test.for([
    ...['N/A', 'n.a.', '#N/A', '#DIV/0!', 'TBD', 'NULL', 'None', 'nan', '\\N', '-', '—', '?', '0', '[NO STREAM]'],
    ...['(none)', '无', '暂无', '待定', 'Coming soon', 'www.example.net/watch?v=1', 'cdn.example.com/a.mp4'],
    ...['10.0.0.1:8080/a.ts', 'cdn.example.com:8443/a.ts', 'youtu.be/x1', 'example.com', 'https//cdn.example.com/a.ts'],
  ])('%s stays, with a warning', (entry) => {
    expect(sign(wrap(entry), format)).toBe(wrap(entry));
    for (const purpose of ['sign', 'verify']) {
      expect(scan(wrap(entry), format, { purpose }).warnings).toEqual(['not-a-link:2']);
    }
  });

  test.for([
    ...['null.mp4', 'tbd/a.mp4', 'dQwXcQ', '12345', 'v1.2/a.mp4', 'title.ism/x', 'movie.mp4/seg.ts', 'Mr.Robot/e1.mkv'],
    ...['The.Office.US/e1.mkv', 'audio.de/a.m4s', '1.2.3.4/a.ts', 'Ke$ha.mp3', 'a$b/c.ts', 'a_,1.mp4,.urlset/b.m3u8'],
  ])('%s is a link', (entry) => {
    expect(sign(wrap(entry), format)).toBe(wrap(`${entry}?${authKey(`/v/${entry}`)}`));
    expect(scan(wrap(entry), format).warnings).toEqual([]);
  });

  test.for([' ', '|', ';', ',', '，', ''])('two URLs joined by %j are refused', (joiner) => {
    expect(errorOf(() => sign(wrap(`${CDN}/a.mp4${joiner}${CDN}/b.mp4`), format))).toMatchObject({
      code: 'syntax',
      line: 2,
    });
  });

  test('# joins a backup in an IPTV list only', () => {
    const text = wrap(`${CDN}/a.m3u8$一#${CDN}/b.m3u8$二`);
    if (format === 'm3u')
      expect(sign(text, format)).toBe(wrap(`${signedUrl('/a.m3u8')}$一#${signedUrl('/b.m3u8')}$二`));
    else expect(errorOf(() => sign(text, format)).code).toBe('syntax');
  });

  test('a name with # or ? draws a warning, and a query that ends in a name does not', () => {
    for (const name of ['Prelude #3.mp3', 'Why?.mp3'])
      expect(scan(wrap(name), format).warnings).toEqual(['ambiguous-name:2']);
    for (const link of ['get?file=a.mp4', 'a.mp4#t=1.5s']) expect(scan(wrap(link), format).warnings).toEqual([]);
  });

  test.for(['alibaba-a', 'alibaba-b', 'alibaba-c', 'tencent-d', 'nginx'])(
    'a literal name is encoded once under %s',
    (scheme) => {
      const options = { scheme, literalPaths: true };
      const signed = sign(wrap('Why? #3 100%25.mp3'), format, options);
      expect(signed).toContain('Why%3F%20%233%20100%2525.mp3');
      expect(sign(signed, format, options)).toBe(signed);
      expect(signerWith(options).stripText(signed, { format }).replace('/v/', '')).toBe(
        wrap('Why%3F%20%233%20100%2525.mp3'),
      );
    },
  );

  test('signing never changes where a link is found', () => {
    const pieces = [
      `${CDN}/`,
      'a',
      '1',
      '.mp4',
      '.com',
      '/',
      '$',
      '#',
      '?',
      'x=1',
      '&',
      '|',
      ',',
      ' ',
      '中',
      '{',
      '%',
      '-',
    ];
    const entries = fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 8 });
    const property = fc.property(
      entries,
      fc.constantFrom('alibaba-a', 'alibaba-c'),
      fc.boolean(),
      (parts, scheme, literalPaths) => {
        // Under a path token, a `$` beside a character that gets encoded can turn into a label, and the run then fails.
        fc.pre(scheme === 'alibaba-a' || !parts.includes('$'));
        // The output is read again before it is returned, and a difference throws.
        const { output } = signKeepingGoing(wrap('z.ts') + wrap(parts.join('')), { scheme, literalPaths, format });
        expect(output).toMatch(/[\da-f]{32}/);
      },
    );
    fc.assert(property, { ...SEEDED, numRuns: 400 });
  });
});

describe('IPTV', () => {
  test.for([
    ['@$HD 1080/50', '/live/a.m3u8'],
    ['@$线路1|User-Agent=x', '/live/123'],
    ['#EXTM3U url-tvg="@, @" x-tvg-url=@ catchup-source="@"', '/e.xml'],
    ['#EXTINF:-1 catchup-source="@|Referer=x" tvg-logo="@",One\n@', '/a'],
    ['#EXTINF:-1 catchup="append" catchup-source="?from={utc}",One\n@', '/a'],
  ])('%j', ([text, path]) => {
    expect(sign(text.replaceAll('@', CDN + path), 'm3u')).toBe(text.replaceAll('@', () => signedUrl(path)));
  });

  test('a placeholder stays in the query, and draws a warning in the path', () => {
    const [query, path] = [`${CDN}/a?t=\${(b)yyyyMMddHHmmss}`, `${CDN}/{utc}.ts`];
    const list = (first) => `#EXTM3U catchup-source="${first}"\n#EXTM3U catchup-source="${path}"\n`;
    expect(sign(list(query), 'm3u')).toBe(list(`${query}&${authKey('/a')}`));
    expect(scan(list(query), 'm3u').warnings).toEqual(['placeholder-in-path:2']);
  });

  test('a channel list has labels and backups', () => {
    const list = (a, b) => `News,#genre#\nOne,${a}$HD#${b}\nTwo,${b}\n`;
    expect(sign(list(`${CDN}/a`, `${CDN}/b`))).toBe(list(signedUrl('/a'), signedUrl('/b')));
  });
});

describe('a URL outside any link', () => {
  test.for([
    [
      'm3u',
      '# see @\n#KODIPROP:inputstream.adaptive.license_key=@\n#EXTVLCOPT:http-referrer=@\n#EXTHTTP:{"a":"@"}',
      [],
    ],
    ['m3u', '#EXTINF:-1 http-referrer="@" tvg-id="@" art="@",From @\na.ts|Referer=@', [1]],
    ['m3u', '#EXTIMG:@\n#EXTALBUMARTURL:@\n#EXTVLCOPT:sub-file=@\npipe://ffmpeg -i @', [1, 2, 3, 4]],
    [
      'hls',
      '#EXT-X-DEFINE:NAME="a",VALUE="@"\n#EXT-X-KEY:URI="k",KEYFORMAT="@"\n#EXT-X-DATERANGE:ID="@",X-AD="@"',
      [3],
    ],
    ['pls', '[playlist]\n; @\n# @\nImage1=@', [4]],
    ['lines', ' # @', []],
    ['csv', 'url,b\r\na.ts, "@"\r\na.ts,"x,\n@,y"\r\na.ts,<img src=@>\r\na.ts,@', [4, 5]],
  ])('in %s %j may need a token on lines %j', ([format, text, lines]) => {
    expect(scan(text.replaceAll('@', `${CDN}/x`), format, { columns: ['url'] }).strays).toEqual(lines);
  });
});

describe('columns that are not read', () => {
  test.for([
    ...[
      'expires_at',
      'Expiry',
      'expiration_date',
      'Valid until',
      'valid_to',
      'notAfter',
      '过期时间',
      '到期日',
      '失效时间',
    ]
      .concat(
        'Ablaufdatum',
        'gültig bis',
        "Date d'expiration",
        'Fecha de caducidad',
        'Срок действия',
        '有効期限',
        '만료일',
      )
      .map((name) => [name, '', 'expires']),
    ...['expiresIn', 'ttl_seconds', 'TTL (s)', 'linkTTL', 'lifetime', 'max_age'].map((name) => [name, '', 'ttl']),
    ['有效期', '7天', 'ttl'],
    ['有效期', '2027-03-05', 'expires'],
    ...[
      'created_at',
      'duration',
      'title',
      'subtitle',
      'experiment',
      'expired',
      'is_expired',
      '是否过期',
      'lifetime_views',
    ].map((name) => [name, '1', undefined]),
  ])('%s with %j is %s', ([name, cell, kind]) => {
    expect(lifetimeKindOf(name, [cell])).toBe(kind);
  });

  test('the warning names the heading and the option, when signing', () => {
    const text = 'url,Valid until\na.mp4,2027-03-05\n';
    expect(scan(text, 'csv').messages).toEqual([expect.stringContaining('--expires-column "Valid until"')]);
    expect(scan(text, 'csv', { purpose: 'verify' }).warnings).toEqual([]);
    expect(scan('#EXTINF:-1 expires="1804204800",One\na.ts\n', 'm3u').warnings).toEqual(['unused-column:1']);
  });

  test('relative links under another heading draw a warning, and a copy of the name does not', () => {
    expect(scan('url,poster\na.mp4,a.jpg\n', 'csv').warnings).toEqual(['missed-link:1']);
    expect(scan('url,file,title,type\nv/a.mp4,a.mp4,b.mp4,video/mp4\n', 'csv').warnings).toEqual([]);
  });
});

describe('broken playlists', () => {
  test.for([
    ...['', ' \r\n', '\ufeff', 'Not Found', '403 Forbidden\n', 'error code: 1020', '404', 'Forbidden', '请求失败'],
    ...['{"error":"x"}', '<html>\n<a href="a.html">', 'Cannot GET /v/index.m3u8', 'no healthy upstream', '#EXT'],
  ])('%j is refused', (text) => {
    for (const format of ['hls', 'm3u', 'pls'])
      expect(errorOf(() => sign(text, format)).message).toMatch(/check the download/);
  });

  test.for([
    ['hls', '#EXT-X-PLAYLIST-TYPE:VOD\n#EXTINF:4,\na.ts\n', 3],
    ['hls', '#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\n', 2],
    ['hls', '#EXTINF:4,\nseg1.ts\n#EXTINF:4,\nseg2', 4],
    ['hls', '#EXTINF:4,\na.ts\n#EXT-X-ENDL', 3],
    ['hls', '#EXTM3U\n#EXT-X-MEDIA:TYPE=AUDIO,NAME="En', 2],
    ['m3u', '#EXTM3U\n#EXTINF:-1,One\n', 2],
    ['m3u', `#EXTM3U\n${CDN}/a.m3`, 2],
    ['pls', '[playlist]\nNumberOfEntries=2\nFile1=a.mp3\n', 3],
  ])('%s %j is cut short', ([format, text, line]) => {
    expect(scan(text, format)).toMatchObject({ warnings: [`cut-short:${line}`], isCutShort: true });
  });

  test.for([
    ['hls', '#EXTM3U'],
    ['hls', '#EXTINF:4,\na.ts\n#EXTINF:4,\nb.ts'],
    ['hls', '#EXT-X-PLAYLIST-TYPE:VOD\n#EXT-X-STREAM-INF:BANDWIDTH=1\na.m3u8'],
    ['m3u', `404 Not Found.mp3\n${CDN}/a.mp3\n${CDN}/stream`],
    ['m3u', `#EXTINF:-1,Off\n#${CDN}/a.m3u8\n`],
    ['pls', '[playlist]\nFile1=a.mp3\nNumberOfEntries=1'],
  ])('%s %j is whole', ([format, text]) => {
    expect(scan(text, format)).toMatchObject({ warnings: [], isCutShort: false });
  });
});
