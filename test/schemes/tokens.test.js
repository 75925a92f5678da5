import qiniu from 'qiniu';
import { describe, expect, test } from 'vitest';
import { errorOf, signerWith, signKeepingGoing } from '../support/library.js';
import { authKey, KEY, md5, NOW, playlist, signedUrl, typeC } from '../support/oracle.js';

const OLD_KEY = 'retiredkey987';
const HASH = md5('x');

describe('verdicts', () => {
  test.for([
    ['a.ts?xauth_key=1', 'unsigned'],
    [`a.ts#?${authKey('/v/a.ts')}`, 'unsigned'],
    ['a.ts?auth_key=', 'malformed'],
    [`a.ts?auth_key=${NOW}-0-${HASH}`, 'malformed'],
    [`a.ts?auth_key=${NOW}-a-b-0-${HASH}`, 'malformed'],
    [`a.ts?auth_key=${NOW}000-0-0-${HASH}`, 'malformed'],
    [`a.ts?${authKey('/v/a.ts')}&${authKey('/v/a.ts')}`, 'malformed'],
    [`a.ts?auth_key=${NOW - 1}-0-0-${HASH}`, 'expired'],
    [`a|b.ts?${authKey('/v/a%7Cb.ts')}`, 'unsafe'],
    [`b.ts?${authKey('/v/a.ts')}`, 'mismatch'],
  ])('%s is %s', ([url, code]) => expect(signerWith().verifyUrl(url)).toMatchObject({ ok: false, code }));

  test("the edge adds its validity period to the link's time", () => {
    const url = signedUrl('/a', -1800);
    expect(signerWith({ edgeTtl: '30m' }).verifyUrl(url)).toEqual({ ok: true, expires: new Date(NOW * 1000) });
    expect(signerWith({ edgeTtl: 1799 }).verifyUrl(url).code).toBe('expired');
  });

  test('a hex time is hashed in the case that it has', () => {
    const url = `/${md5(`${KEY}/a6b49e010`)}/6b49e010/a`;
    expect(signerWith({ scheme: 'alibaba-c' }).verifyUrl(url).ok).toBe(true);
  });

  test('a date that does not exist is malformed', () => {
    expect(signerWith({ scheme: 'alibaba-b' }).verifyUrl(`/202702301200/${HASH}/a`).code).toBe('malformed');
  });

  test('dot segments after a path token are resolved first', () => {
    expect(signerWith({ scheme: 'alibaba-c' }).verifyUrl(typeC('/v/a').replace('/v/', '/x/../v/')).ok).toBe(true);
  });
});

describe('rotating a key', () => {
  test('a secondary key verifies, and signing replaces its tokens', () => {
    const signer = signerWith({ secondaryKey: OLD_KEY, scheme: 'alibaba-c' });
    const old = playlist([typeC('/v/a.ts', 60, OLD_KEY), typeC('/v/b.ts', -60, OLD_KEY), typeC('/v/c.ts', 60)]);
    expect(signer.verifyText(old)).toMatchObject({ verified: 2, problems: [{ code: 'expired', line: 5 }] });
    expect(signer.signText(old)).toBe(playlist(['a', 'b', 'c'].map((name) => typeC(`/v/${name}.ts`))));
  });

  test('a path token under an unknown key is a folder, with a warning', () => {
    const old = typeC('/v/a.ts', 60, OLD_KEY);
    expect(signKeepingGoing(playlist([old]), { scheme: 'alibaba-c' })).toMatchObject({
      output: playlist([typeC(old)]),
      warnings: [expect.stringContaining('matches no key')],
    });
    expect(signerWith({ scheme: 'alibaba-c' }).stripText(playlist([old]))).toBe(playlist([old]));
  });

  test('old query tokens go wherever they stand', () => {
    expect(signerWith().signUrl('a?auth_key=x&b=1&auth_key=y&c')).toBe(`a?b=1&c&${authKey('/v/a')}`);
  });

  test('stripping never turns a path into a host', () => {
    expect(signerWith({ scheme: 'alibaba-c' }).stripText(playlist([typeC('//evil.net/a')]))).toBe(
      playlist(['/.//evil.net/a']),
    );
  });
});

describe('the particular schemes', () => {
  const preview = `a?auth_key=${NOW + 3600}-0-0-${md5(`/v/a-${NOW + 3600}-0-0-${KEY}-30`)}&end=30`;

  test('a preview hashes its length', () => {
    expect(signerWith({ preview: 30 }).signUrl('a')).toBe(preview);
    expect(signerWith().verifyUrl(preview).ok).toBe(true);
    for (const url of [preview.replace('end=30', 'end=31'), preview.replace('&end=30', '')])
      expect(signerWith().verifyUrl(url).code).toBe('mismatch');
  });

  test("a preview's end goes with its token, and a link's own end stays", () => {
    expect(signerWith().stripText(playlist([preview, `a?${authKey('/v/a')}&end=30`]))).toBe(
      playlist(['a', 'a?end=30']),
    );
  });

  test('a live URL is signed over /app/stream', () => {
    expect(signerWith({ base: undefined }).signUrl('rtmp://live.example.com/app/s')).toBe(
      `rtmp://live.example.com/app/s?${authKey('/app/s')}`,
    );
  });

  test('Type F refuses a query, but not its own token', () => {
    const signer = signerWith({ scheme: 'alibaba-f' });
    expect(errorOf(() => signer.signUrl('a?x=1')).code).toBe('unsupported');
    expect(signer.signUrl('a?sign=old&time=1')).toBe(`a?sign=${md5(`${KEY}/v/a6B49E010`)}&time=6B49E010`);
  });

  test("a link's own t is not overwritten", () => {
    expect(errorOf(() => signerWith({ scheme: 'tencent-d' }).signUrl('a?t=5')).message).toContain('timeParam');
  });

  test('nginx hashes the decoded, normalised path', () => {
    const hash = Buffer.from(md5(`${NOW + 3600}/v/课 1/a ${KEY}`), 'hex').toString('base64url');
    expect(signerWith({ scheme: 'nginx' }).signUrl('课 1//a')).toBe(
      `%E8%AF%BE%201//a?md5=${hash}&expires=${NOW + 3600}`,
    );
  });

  test('--rand random draws once for a signer', () => {
    const [first, second] = [signerWith({ rand: 'random' }), signerWith({ rand: 'random' })];
    expect(first.signUrl('a')).toBe(first.signUrl('a'));
    expect(first.signUrl('a')).not.toBe(second.signUrl('a'));
  });

  test.for(['a.mp4', 'DIR1/中文/a b.mp4', 'a+b/c~d.ts'])("Qiniu's own SDK signs %s alike", (name) => {
    const theirs = new qiniu.cdn.CdnManager().createTimestampAntiLeechUrl(
      'https://cdn.example.com',
      name,
      null,
      KEY,
      NOW + 3600,
    );
    const unsigned = theirs.replace(/\?.*/, '');
    expect(signerWith({ scheme: 'qiniu' }).signUrl(unsigned)).toBe(theirs);
  });
});
