import { expect, test } from 'vitest';
import { errorOf, signerWith, signKeepingGoing } from '../support/library.js';
import { authKey, KEY, signedUrl, typeC } from '../support/oracle.js';

const AWKWARD = { scheme: 'alibaba-c', base: "https://cdn.example.com/a,b'c/" };

test.for([
  ['hls', '#EXT-X-KEY:METHOD=AES-128,URI=k.key'],
  ['m3u', '#EXTINF:-1 tvg-logo=a.png,A'],
  ['m3u', "#EXTINF:-1 tvg-logo='a.png',A"],
])('a base cannot end a value early in %s: %s', ([format, line]) => {
  const error = errorOf(() => signerWith(AWKWARD).signText(`#EXTM3U\n${line}\n`, { format, verify: false }));
  expect(error).toMatchObject({ code: 'syntax', line: 2, message: expect.stringContaining('double quotes') });
});

test('such a base does no harm in double quotes, or where the link stays relative', () => {
  expect(signerWith(AWKWARD).signText('#EXT-X-MAP:URI="i"')).toBe(`#EXT-X-MAP:URI="${typeC("/a,b'c/i")}"`);
  expect(signerWith({ base: AWKWARD.base }).signText('#EXT-X-MAP:URI=i')).toBe(
    `#EXT-X-MAP:URI=i?${authKey("/a,b'c/i")}`,
  );
});

test('a variable cannot close the quotes around a link', () => {
  const text = '#EXT-X-DEFINE:NAME="v",VALUE=a b?",X="\n#EXT-X-MAP:URI="{$v}"\n';
  expect(errorOf(() => signerWith({ verify: false }).signText(text))).toMatchObject({ code: 'syntax', line: 2 });
});

test.for(['"a,b.mp4"x', '\t"a.mp4"'])('the quotes in the cell %j are not signed as part of its path', (cell) => {
  const error = errorOf(() => signerWith({ format: 'csv', delimiter: ',' }).signText(`id,url\n1,${cell}\n`));
  expect(error).toMatchObject({ code: 'syntax', line: 2 });
});

test('a rule whose pattern is only a slash is refused', () => {
  expect(errorOf(() => signerWith({ rule: '/=1m' }))).toMatchObject({ code: 'usage' });
});

test.for(['scheme', 'edgeTtl', 'timeFormat'])('a key given as %s is not shown', (option) => {
  expect(errorOf(() => signerWith({ [option]: KEY })).message).toContain('"<key>"');
});

test('a key is masked where a long quotation cuts it short', () => {
  const { message } = signerWith().verifyUrl(`/${'a'.repeat(103)}${KEY}`);
  expect(message).toContain('aaa<key>…');
});

test.for([
  ['*.example.com', 'a.b.example.com:8080', true],
  ['*.example.com', 'example.com', false],
  ['cdn*.example.com:81', 'cdn.example.com:82', false],
  ['a*b*b.example', 'ab.example', false],
  ['a*b*b.example', 'axbb.example', true],
  [`${'*-'.repeat(12)}.example`, `${'a-'.repeat(100)}x.example`, false],
])('the host pattern %s and %s', ([host, name, isOurs]) => {
  const { signed } = signKeepingGoing(`https://${name}/a\n`, { host, base: undefined, format: 'lines' });
  expect(signed).toBe(Number(isOurs));
});

test('a host longer than any name is refused', () => {
  expect(errorOf(() => signerWith().signUrl(`https://${'潮'.repeat(600)}/a`))).toMatchObject({ code: 'syntax' });
});

test("a base's query does not count towards its length", () => {
  const list = (link) =>
    `<playlist xml:base="/b/?${'q'.repeat(5000)}"><trackList><track><location>${link}</location></track></trackList></playlist>`;
  expect(signerWith({ absolute: true }).signText(list('a'))).toBe(list(signedUrl('/b/a')));
});

test('a link that is only a token is still a link once stripped', () => {
  expect(signerWith().stripText(`#EXTM3U\n?${authKey('/v/')}#EXT-X-ENDLIST\n`)).toBe('#EXTM3U\n?#EXT-X-ENDLIST\n');
});

test('a time zone may be given as a number of hours', () => {
  const signed = signerWith({ timezone: -1 }).signText('url,expires\na.mp4,2030-01-01 00:00\n', { format: 'csv' });
  expect(signed).toContain(`auth_key=${Date.UTC(2030, 0, 1, 1) / 1000}-`);
});

test('a JSON member that is named as the expiry is no link in either pass', () => {
  const text = (link) => `{"url":"${link}"}\n{"link":"/b.mp4"}\n`;
  const signed = signerWith({ expiresColumn: 'link' }).signText(text('a.mp4'), { format: 'json' });
  expect(signed).toBe(text(`a.mp4?${authKey('/v/a.mp4')}`));
});

test('a path that bunny would read as a token is refused', () => {
  const link = 'https://cdn.example.com/bcdn_token=HS256-a/bcdn_token=/a';
  expect(errorOf(() => signerWith({ scheme: 'bunny' }).signUrl(link))).toMatchObject({ code: 'unsupported' });
});

test('each of two old tokens takes its preview along', () => {
  const old = `${authKey('/a.mp4')}&end=60`;
  const signer = signerWith({ preview: 90 });
  const signed = signer.signUrl(`/a.mp4?${old}&${old}`);
  expect(signed).toMatch(/^\/a\.mp4\?auth_key=[^&]+&end=90$/);
  expect(signer.signText(`/a.mp4?${old}&${old}\n`, { format: 'lines' })).toBe(`${signed}\n`);
});

test('a URL of ours as a JSON expiry is no link in either pass', () => {
  const text = (link) => `{"url":"${link}"}\n{"expires":"https://cdn.example.com/b.mp4"}\n`;
  const { output, warningDetails } = signKeepingGoing(text('a.mp4'), { format: 'json' });
  expect(output).toBe(text(`a.mp4?${authKey('/v/a.mp4')}`));
  expect(warningDetails).toMatchObject([{ code: 'missed-link', line: 2 }]);
});

test('a reference that a value holds as text is not written where a player would fill it in', () => {
  const text = '#EXTM3U\n#EXT-X-DEFINE:NAME="file",VALUE="a b.mp4#{$file}"\n#EXTINF:1,\n{$file}\n';
  expect(errorOf(() => signerWith().signText(text))).toMatchObject({ code: 'variable', line: 4 });
});
