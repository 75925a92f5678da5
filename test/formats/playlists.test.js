import { describe, expect, test } from 'vitest';
import { errorOf, signerWith, signKeepingGoing } from '../support/library.js';
import { authKey, playlist, signedUrl, typeC } from '../support/oracle.js';

const A = `a?${authKey('/v/a')}`;
const hls = (text, options) => signerWith(options).signText(text, { format: 'hls' });

describe('HLS', () => {
  test.for([
    ['#EXT-X-KEY:METHOD=AES-128, URI="@" ,IV=0x1', 'key'],
    ['#EXT-X-KEY:METHOD=AES-128,IV=0x1",URI="@"', 'key'],
    ['#EXT-X-SESSION-KEY:METHOD=AES-128,URI=@', 'key'],
    ['#EXT-X-MAP:URI="@"', 'init'],
    ['#EXT-X-MEDIA:NAME="x, URI=y",URI="@"', 'playlist'],
    ['#EXT-X-I-FRAME-STREAM-INF:CODECS="a,b",URI="@"', 'playlist'],
    ['#EXT-X-IMAGE-STREAM-INF:URI="@"', 'playlist'],
    ['#EXT-X-RENDITION-REPORT:URI="@",LAST-MSN=1', 'playlist'],
    ['#EXT-X-STREAM-INF:BANDWIDTH=1\n# comment\n\n@', 'playlist'],
    ['#EXT-X-PART:DURATION=1,URI="@"', 'segment'],
    ['#EXT-X-PRELOAD-HINT:TYPE=PART,URI="@"', 'segment'],
    ['#EXT-X-PRELOAD-HINT:URI="@",TYPE=MAP', 'init'],
    ['#EXT-X-SESSION-DATA:DATA-ID="x",URI="@"', 'other'],
    ['#EXT-X-CONTENT-STEERING:SERVER-URI="@"', 'other'],
    ['#EXT-X-DATERANGE:X-ASSET-URI="@"', 'playlist'],
    ['#EXT-X-DATERANGE:X-ASSET-LIST="@",X-URI="@",X-BEACON-URI="a"', 'other'],
    ['#EXT-X-PREFETCH:@', 'segment'],
    ['#EXT-X-TWITCH-PREFETCH:@', 'segment'],
    ['\ufeff \t@\u00a0 \r\r\n', 'segment'],
  ])('%j holds a link of kind %s', ([line, kind]) => {
    const signed = hls(line.replaceAll('@', 'a'), { rule: `kind:${kind}=1h`, ttl: 1 });
    expect(signed).toBe(line.replaceAll('@', A));
  });

  test('comments, titles and empty URIs stay', () => {
    const text = '# https://cdn.example.com/a\n#EXTINF:4,https://cdn.example.com/a tvg-logo="a"\n#EXT-X-MAP:URI=""\n';
    expect(hls(text)).toBe(text);
  });

  test.for([
    '#EXT-X-KEY:URI="a',
    '#EXT-X-KEY:METHOD=AES-128 URI="a"',
    '#EXT-X-MEDIA:NAME="x,URI="a"',
    '#EXT-X-MEDIA:NAME="x" URI="a"',
    '#EXT-X-MEDIA:NAME="x,URI=a',
    '#EXT-X-MAP:URI=a"',
    "#EXT-X-MAP:URI='a'",
  ])('%s is too broken to pass over', (line) => {
    expect(errorOf(() => hls(`#EXTM3U\r${line}\r`))).toMatchObject({ code: 'syntax', line: 2 });
  });

  test('a URI in an unknown tag is warned of', () => {
    expect(signKeepingGoing('#EXTM3U\n#EXT-X-FANCY:URI="a"\n').warnings).toEqual([
      expect.stringContaining('#EXT-X-FANCY'),
    ]);
  });

  test('a rendition report stays relative under --absolute', () => {
    expect(hls('#EXT-X-RENDITION-REPORT:URI="a"\na', { absolute: true })).toBe(
      `#EXT-X-RENDITION-REPORT:URI="${A}"\n${signedUrl('/v/a')}`,
    );
  });
});

describe('HLS variables', () => {
  const define = (name, value) => `#EXT-X-DEFINE:NAME="${name}",VALUE="${value}"\n`;
  const signLink = (head, link, options) =>
    hls(playlist([link], { head }), options)
      .split('\n')
      .at(-3);

  test('a reference stays where it still resolves to the signed URL', () => {
    const head = define('h', 'https://cdn.example.com') + define('q', 'x=1');
    expect(signLink(head, '{$h}/a?{$q}')).toBe(`{$h}/a?{$q}&${authKey('/a')}`);
    expect(signLink(head, '{$h}/a?{$q}', { scheme: 'alibaba-c' })).toBe(`{$h}${typeC('/a')}?{$q}`);
  });

  test('a value that needs encoding is written out', () => {
    expect(signLink(define('d', '课 1'), '{$d}/a')).toBe(`%E8%AF%BE%201/a?${authKey('/v/%E8%AF%BE%201/a')}`);
  });

  test('an unknown value matters only in the path', () => {
    const head = '#EXT-X-DEFINE:QUERYPARAM="u"\n';
    expect(signLink(head, 'a?u={$u}')).toBe(`a?u={$u}&${authKey('/v/a')}`);
    expect(errorOf(() => signLink(head, '{$u}/a'))).toMatchObject({
      code: 'variable',
      line: 4,
      message: expect.stringContaining('define u='),
    });
    expect(signLink(head, '{$u}/a', { define: { u: 'x' } })).toBe(`{$u}/a?${authKey('/v/x/a')}`);
  });

  test('a variable counts only after its definition', () => {
    expect(errorOf(() => hls(`{$d}.ts\n${define('d', 'a')}`)).code).toBe('variable');
  });

  test('a value that only --define knows is written out, as no player could expand it', () => {
    expect(signLink('', '{$d}', { define: 'd=a' })).toBe(A);
  });
});

describe('other lists', () => {
  test('an IPTV entry has its own TTL, and keeps its headers', () => {
    const text = (logo, first, second) =>
      `#EXTM3U\n#EXTINF:-1 tvg-name="A, B" tvg-logo="${logo}" ttl="2m",T\n#KODIPROP:x=y\n${first}|User-Agent=a|b\n#EXTINF:-1,U\n${second}\n`;
    const short = `a?${authKey('/v/a', 120)}`;
    expect(signerWith().signText(text('a', 'a', 'a'))).toBe(text(short, short, A));
  });

  test.for(['#EXTINF:-1 tvg-logo="a,T', '#EXTINF:-1 tvg-id="x tvg-logo="a",T'])(
    '%s is too broken to pass over',
    (line) => {
      expect(errorOf(() => signerWith().signText(`#EXTM3U\n${line}\na\n`))).toMatchObject({ code: 'syntax', line: 2 });
    },
  );

  test('PLS keys come in any case and order, perhaps quoted', () => {
    const text = (link) => `[Playlist]\r\nTitle2=a\r\nFILE2 = "${link}"\r\n;File3=a\r\nfile1=${link}`;
    expect(signerWith().signText(text('a'))).toBe(text(A));
  });

  test('a plain list keeps its comments and blank lines', () => {
    const text = (link) => `# https://cdn.example.com/a\n\n ${link}\n`;
    expect(signerWith().signText(text('https://cdn.example.com/a'))).toBe(text(signedUrl('/a')));
  });

  test.for(['hello world\n', '<html></html>', 'a\0b\0\x01\x02', ''])('%j has no known format', (text) => {
    expect(errorOf(() => signerWith().signText(text)).code).toMatch(/unknown-format|encoding/);
  });
});
