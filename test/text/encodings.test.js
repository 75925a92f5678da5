import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { signChunks } from '../support/library.js';
import { authKey, playlist, signedUrl } from '../support/oracle.js';

const TITLE = '我们的世界和自然';
const catalog = (link) => `标题,url\r\n${TITLE},${link}\r\n`;
const SIGNED = signedUrl('/%E8%AF%BE.mp4');
const byteByByte = (bytes) => [...bytes].map((byte) => [byte]);

test.for([
  ['utf-8', '\ufeff'],
  ['utf-16le', '\ufeff'],
  ['utf-16be', '\ufeff'],
  ['gbk', ''],
])('a catalog in %s comes back in it', async ([encoding, mark]) => {
  const input = iconv.encode(mark + catalog('https://cdn.example.com/课.mp4'), encoding);
  expect(await signChunks(byteByByte(input))).toEqual(iconv.encode(mark + catalog(SIGNED), encoding));
});

test.for(['utf-16le', 'utf-16be'])('a playlist in %s needs no mark', async (encoding) => {
  const signed = playlist([`%E8%AF%BE.ts?${authKey('/v/%E8%AF%BE.ts')}`]);
  expect(await signChunks([iconv.encode(playlist(['课.ts']), encoding)])).toEqual(iconv.encode(signed, encoding));
});

test('GBK is found after any amount of ASCII', async () => {
  const text = (link) => `id,url\n${'1,\n'.repeat(100_000)}${TITLE},${link}\n`;
  const output = await signChunks([iconv.encode(text('https://cdn.example.com/课.mp4'), 'gbk')]);
  expect(output.equals(iconv.encode(text(SIGNED), 'gbk'))).toBe(true);
});

test('a second byte that looks like | or \\ is neither', async () => {
  // 億 is 83 7C in GBK, and 僜 is 83 5C.
  const output = await signChunks([iconv.encode('url|ttl\n億僜.mp4|60\n', 'gbk')], { encoding: 'gbk', format: 'csv' });
  const name = encodeURIComponent('億僜.mp4');
  expect(String(output)).toBe(`url|ttl\n${name}?${authKey(`/v/${name}`, 60)}|60\n`);
});

test.for([
  ['windows-1252', 'café€'],
  ['gbk', '课'],
  ['gbk', '学习'],
  ['euc-kr', '한국어동영상강의'],
  ['shift_jis', '日本語の動画です'],
  ['windows-1251', 'Русские фильмы'],
])('%s (%s) is asked about, not guessed', async ([encoding, name]) => {
  const input = iconv.encode(playlist([`${name}.ts`]), encoding);
  await expect(signChunks([input])).rejects.toMatchObject({
    code: 'encoding',
    line: 3,
    message: expect.stringContaining('with encoding'),
  });
  const link = encodeURIComponent(`${name}.ts`);
  expect(String(await signChunks([input], { encoding }))).toBe(playlist([`${link}?${authKey(`/v/${link}`)}`]));
});

test('an unknown encoding does not matter while links are ASCII', async () => {
  const text = (link) => Buffer.from(`#EXTM3U\n#EXTINF:4,R\xf6yksopp\n${link}\n`, 'latin1');
  expect(await signChunks([text('a.ts')])).toEqual(text(`a.ts?${authKey('/v/a.ts')}`));
});

test.for([
  ['gbk', '链接', {}],
  ['big5', '播放地址', {}],
  ['windows-1252', 'Vidéo', { column: ['Vidéo'] }],
])('a link heading in %s that cannot be read is asked about', async ([encoding, heading, options]) => {
  const text = (link) => iconv.encode(`id,${heading}\n1,${link}\n`, encoding);
  await expect(signChunks([text('a.mp4')], { ...options, format: 'csv' })).rejects.toMatchObject({
    line: 1,
    message: expect.stringContaining('with encoding'),
  });
  const signed = await signChunks([text('a.mp4')], { ...options, format: 'csv', encoding });
  expect(signed).toEqual(text(`a.mp4?${authKey('/v/a.mp4')}`));
});

test.for([
  ['a.mp4', [expect.stringMatching(/^line 1: .*column 1 .*with encoding/)]],
  ['https://cdn.example.com/a.mp4', []],
  ['a title', []],
])('an unread heading over %s is warned of only if a link may be missed', async ([cell, expected]) => {
  let warnings;
  const onSummary = (summary) => {
    warnings = summary.warnings;
  };
  const input = iconv.encode(`链接,poster\n${cell},https://cdn.example.com/a.jpg\n`, 'gbk');
  await signChunks([input], {}, { onSummary });
  expect(warnings).toEqual(expected);
});

test('an XML declaration names the encoding', async () => {
  const text = (link) =>
    Buffer.from(
      `<?xml version="1.0" encoding="ISO-8859-1"?><playlist><trackList><track><location>${link}</location></track></trackList></playlist>`,
      'latin1',
    );
  expect(await signChunks([text('\xe9.mp3')])).toEqual(text(`%C3%A9.mp3?${authKey('/v/%C3%A9.mp3')}`));
});

test('UTF-16 that is cut short is refused', async () => {
  await expect(signChunks([Buffer.from('\ufeffurl\na.mp4', 'utf16le').subarray(0, -1)])).rejects.toMatchObject({
    code: 'encoding',
  });
});

test('the same bytes are read by the encoding of each document, whichever came before', async () => {
  const name = Buffer.from([0xcc, 0xec, 0xc9, 0xcf]);
  const input = Buffer.concat([Buffer.from('url\n'), name, Buffer.from('.ts\n'), name, Buffer.from('.mp4\n')]);
  for (const encoding of ['gbk', 'big5', 'windows-1251', 'gbk']) {
    const encoded = encodeURIComponent(new TextDecoder(encoding).decode(name));
    const rows = ['ts', 'mp4'].map((ending) => `${encoded}.${ending}?${authKey(`/v/${encoded}.${ending}`)}\n`);
    expect(String(await signChunks([input], { encoding, format: 'csv' }))).toBe(`url\n${rows.join('')}`);
  }
});

test('a character of four bytes may stand among those of two', async () => {
  const names = ['课.ts', '课𠀀课.ts', '课.ts'];
  const signed = names.map(encodeURIComponent).map((link) => `${link}?${authKey(`/v/${link}`)}`);
  const output = await signChunks([iconv.encode(playlist(names), 'gb18030')], { encoding: 'gb18030' });
  expect(String(output)).toBe(playlist(signed));
});

test('a TTL that was read in one encoding is not taken for read in another', async () => {
  const text = (link) => iconv.encode(`url,ttl\n${link},7天\n${link},7天\n`, 'gbk');
  const signed = text(`a.ts?${authKey('/v/a.ts', 7 * 86_400)}`);
  expect(await signChunks([text('a.ts')], { encoding: 'gbk', format: 'csv' })).toEqual(signed);
  await expect(signChunks([text('a.ts')], { encoding: 'big5', format: 'csv' })).rejects.toMatchObject({ line: 2 });
});
