// The kernel reads ordinary lines by itself. With that switched off, the scanners must find the same.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SEEDED } from '../support/library.js';
import { mostly, scannedWithAndWithoutRuns } from '../support/runs.js';

const URL = 'https://cdn.example.com/v/a.mp4';
const joined = (...parts) => fc.tuple(...parts).map((texts) => texts.flat().join(''));
const padding = fc.constantFrom(...Array(30).fill(''), ' ', '\t', '\u00a0', '\u3000', '\ufeff');
const link = joined(
  padding,
  mostly(
    [URL, 'a.ts', `${'b'.repeat(40)}/c.m3u8?q=1`, '第一课.mp4', 'Part 2 (final).mp3', '50%.ts'],
    ...['', '课', 'あ.ts', 'a\\b', 'N/A', 'Part #2.mp4', `${URL}#${URL}`, `${URL}|Referer=x`, `${URL}$HD`, '{$v}.ts'],
  ),
  padding,
);

/** `heads` end where a run can begin. */
function holdsFor(formats, heads, line) {
  const lines = fc.array(joined(padding, line, padding, mostly(['\n', '\r\n'], '\r', '\n\n')), {
    maxLength: 30,
    size: 'max',
  });
  const options = fc.record({
    format: fc.constantFrom(...formats),
    literalPaths: mostly([false], true),
    base: mostly(['https://cdn.example.com/v/'], "https://cdn.example.com/a,'b/"),
  });
  let linksInRuns = 0;
  const property = fc.property(fc.constantFrom(...heads), lines, line, options, (head, all, last, given) => {
    const { withRuns, withoutRuns, taken } = scannedWithAndWithoutRuns(head + all.join('') + last, given);
    expect(withRuns).toEqual(withoutRuns);
    linksInRuns += taken;
  });
  fc.assert(property, { ...SEEDED, numRuns: Number(process.env.PROPERTY_RUNS ?? 300) });
  expect(linksInRuns).toBeGreaterThan(100);
}

const value = fc.oneof(
  { weight: 4, arbitrary: link.map((text) => `"${text}"`) },
  mostly(
    ['"60"', '"2h"', '90', '""', '"a, b"', 'AES-128'],
    '',
    '" 60"',
    '"ttl="',
    '"a',
    "'a.ts'",
    'a"b',
    'URI=a',
    `"${URL}?t={utc}"`,
    `"${URL}/{utc}?a"`,
    `"${URL}#{utc}"`,
    '"?t={utc}"',
    ' 1',
  ),
);
const attributes = (name, separator) =>
  fc.array(joined(separator, name, mostly(['='], ' =', ''), value), { maxLength: 3 });

const info = joined(
  fc.constant('#EXTINF:'),
  mostly(['4', '-1', '6.00649', '.5'], '99999999', '', '1.2.3', '4,', '4a'),
  fc.oneof(
    fc.constant([]),
    attributes(
      mostly(
        ['tvg-id', 'tvg-logo', 'ttl', 'catchup-source'],
        'TVG-LOGO',
        'TTL',
        'url-tvg',
        'expires',
        'n'.repeat(31),
        '课',
      ),
      mostly([' '], '', '  ', '\t', ','),
    ),
  ),
  mostly([',', ',Title', ',中央一台'], '', ' ,a "b"', ',ttl="9",a', `,${URL}`),
);
const tag = joined(
  fc.constant('#EXT-X-'),
  mostly(['KEY', 'PART', 'MAP', 'MEDIA', 'OTHER'], 'key', 'PRELOAD-HINT', 'RENDITION-REPORT', 'DATERANGE', 'PREFETCH'),
  mostly([':TYPE=MAP'], ':', ' A=1', ''),
  attributes(mostly(['URI', 'IV'], 'uri', 'X-URI', 'URIS', ''), mostly([','], ', ', ',,', ' ', '')),
);
const otherTag = mostly(
  ['#EXT-X-PROGRAM-DATE-TIME:2027-01-15T08:00:00Z', '#EXT-X-BYTERANGE:10@0', '#EXTVLCOPT:a=b', '#KODIPROP:a=b'],
  ...['#', '#N/A', `#${URL}`, '#EXTM3U tvg-logo="a.png"', '#extinf:1,', '#EXT-X-STREAM-INF:', '#EXT-X-ENDLIST'],
  ...[
    '## a',
    '# a/b',
    '#a comment of more than twenty bytes',
    `#REF!${' '.repeat(20)}`,
    '#kodiprop:a/b=cdefghijklmnop',
  ],
  ...['#EXT-X-TARGETDURATION:4', '#EXT-X-ENDLIST:', '#EXT-X-ENDLISTS'],
);

test('HLS', () => {
  const heads = ['#EXT-X-VERSION:3\n#EXTINF:1,\nfirst.ts\n', '#EXTM3U\n', '#EXTM3U\n#EXT-X-PLAYLIST-TYPE:VOD\n'];
  holdsFor(['hls'], heads, fc.oneof(link, link, info, tag, otherTag));
});

test('M3U and IPTV lists', () => {
  const heads = [`#EXTM3U\n#EXTINF:-1 tvg-id="a" tvg-logo="a.png" ttl="5" catchup-source="",A\n${URL}\n`, ''];
  holdsFor(['m3u', 'hls'], heads, fc.oneof({ weight: 4, arbitrary: fc.oneof(link, info) }, fc.oneof(tag, otherTag)));
});

test('what follows the link in an IPTV list', () => {
  const stream = mostly(
    [URL, `${URL}?a=1`, `${URL}?a`, 'https://cdn.example.com/live'],
    'a.ts',
    `${URL}?a=`,
    `${URL}/`,
    `${URL} `,
    `${URL}课`,
    `${URL}#t=1`,
    `${URL}#${URL}`,
    `${URL}$HD #${URL}`,
    `${URL}#`,
    'rtmp://cdn.example.com/a',
  );
  const suffix = mostly(
    ['|User-Agent=a b', `|Referer=${URL}&b=$1`, '$HD', '$线路1', '$'],
    ...[
      '|',
      '|a',
      '| a=b',
      `|${'a'.repeat(70)}=b`,
      `|a=b#${URL}`,
      '$a.ts',
      '$a/b.ts',
      '${a',
      '$a?b=c',
      `$ ${URL}`,
      '$a$b',
      '$a|b=c',
    ],
  );
  holdsFor(['m3u'], ['#EXTM3U\n'], fc.oneof({ weight: 3, arbitrary: joined(stream, suffix) }, info, otherTag));
});

test('thumbnail tracks', () => {
  const lineEnd = mostly(['\n', '\r\n'], '\r', ' \n');
  const identifier = mostly(['', '1\n', 'cue 1\n'], 'NOTE a\n', ' NOTE\n', 'a>b\n', '课\n');
  const timing = mostly(['00:01.000 --> 00:02.000'], '-->', '->', '00:01.000 --> 00:02.000 line:0');
  const image = fc.oneof(
    link,
    mostly(
      ['s.jpg', 'a/s.PNG?w=1', `${URL}.webp`, 's1.jpeg'],
      '.jpg',
      'a/.png',
      'a.com',
      'www.a.jpg',
      'a b.jpg',
      '<i>a.jpg',
      'a.jpg,b.jpg',
      'a.gif',
      '7',
      'a-->b.jpg',
    ),
  );
  const region = mostly(['#xywh=0,0,160,90', ''], '#xywh=', '#t=1&xywh=1', '#XYWH=1', '#xywh=1 a', '#a');
  const cue = joined(identifier, timing, lineEnd, image, region, mostly(['\n'], '', '\r', '\nmore\n'));
  holdsFor(['vtt'], ['WEBVTT\n\n00:00.000 --> 00:01.000\ns.jpg\n\n'], cue);
});

test('PLS', () => {
  const key = mostly(
    ['File1=', 'FILE23=', 'file=', 'Title1=', 'Length1='],
    'File 1=',
    'File1 =',
    'Filed=',
    ';',
    '#',
    '',
  );
  const line = fc.oneof(
    { weight: 9, arbitrary: joined(key, fc.oneof(link, link, value)) },
    fc.constant('NumberOfEntries=4'),
  );
  holdsFor(['pls'], ['[playlist]\nFile1=a.mp3\n', ''], line);
});

test('plain lists', () => {
  holdsFor(['lines'], [''], fc.oneof({ weight: 9, arbitrary: link }, otherTag));
});
