import { randomBytes } from 'node:crypto';
import { appendFileSync, existsSync, mkdtempSync, readdirSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { afterAll, describe, expect, it } from 'vitest';
import { openArchive } from '../../src/containers/zip/reader.js';
import { LinksealError } from '../../src/errors.js';
import { LIMITS } from '../../src/limits.js';
import { buildZip, ENCRYPTED, extraField, UTF8, u16, u32, u64 } from '../support/zip.js';

const folder = mkdtempSync(join(tmpdir(), 'linkseal-zip-reader-'));
const path = join(folder, 'input.zip');
afterAll(() => rmSync(folder, { recursive: true }));

const gbk = (text) => iconv.encode(text, 'gbk');
const named = (...names) => names.map((name) => ({ name }));
const LARGE = randomBytes(700_000);

function open(zip, options) {
  writeFileSync(path, Buffer.isBuffer(zip) ? zip : buildZip(zip));
  return openArchive(path, options);
}

async function unpack(zip, options) {
  const archive = await open(zip, options);
  try {
    const entries = [];
    for (const entry of archive.entries) entries.push(Object.assign(entry, { data: await buffer(entry.read()) }));
    return entries;
  } finally {
    await archive.close();
  }
}

const namesIn = async (zip, options) => (await unpack(zip, options)).map((entry) => entry.name);

async function expectRefusal(attempt, words, code = 'archive') {
  const error = await attempt.catch((thrown) => thrown);
  expect(error).toBeInstanceOf(LinksealError);
  expect(error).toMatchObject({ code, file: path, reason: expect.stringContaining(words) });
}

describe('entries', () => {
  it('come in order, with their kind, mode and comment', async () => {
    const entries = await unpack([
      { name: 'z/', mode: 0o40750 },
      { name: 'z/a.m3u8', data: '#EXTM3U\n', mode: 0o100640, comment: '备注' },
      { name: '2', data: 'z/a.m3u8', mode: 0o120777, method: 0 },
      { name: '1' },
    ]);
    expect(entries).toMatchObject([
      { name: 'z', isDirectory: true, mode: 0o40750, size: 0 },
      { name: 'z/a.m3u8', isDirectory: false, isSymlink: false, isStored: false, size: 8, comment: '备注' },
      { name: '2', isSymlink: true, isStored: true, data: Buffer.from('z/a.m3u8') },
      { name: '1', mode: undefined },
    ]);
  });

  it('may be none', async () => expect(await unpack([])).toEqual([]));

  it('are marked when they are clutter from macOS', async () => {
    const entries = await unpack(named('__MACOSX/', '__MACOSX/a/b', 'a/._b', 'a/b._c', '__MACOSX2'));
    expect(entries.map((entry) => entry.isClutter)).toEqual([true, true, true, false, false]);
  });

  it('take their date from the extended timestamp, the NTFS time, or the DOS fields as local time', async () => {
    const ntfs = extraField(0x000a, u32(0), u16(1), u16(24), u64(133_444_736_000_000_000n), u64(0), u64(0));
    const entries = await unpack([
      { name: 'extended', unixSeconds: 1_600_000_001 },
      { name: 'late', unixSeconds: 2 ** 31 + 1, date: new Date('2038-01-19') },
      { name: 'ntfs', extra: ntfs },
      { name: 'dos', date: new Date('2020-02-03T04:05:06Z') },
    ]);
    const seconds = [1_600_000_001, 2 ** 31 + 1, 1_700_000_000, new Date(2020, 1, 3, 4, 5, 6) / 1000];
    expect(entries.map((entry) => entry.modified / 1000)).toEqual(seconds);
  });

  it.each([{ method: 0 }, { method: 8 }, { descriptor: true }, { zip64: true }, { zip64: true, descriptor: true }])(
    'can be abandoned and read again with %o',
    async (form) => {
      const archive = await open([{ name: 'a', data: LARGE, ...form }]);
      const read = () => archive.entries[0].read();
      for await (const _ of read()) break;
      for (const data of await Promise.all([buffer(read()), buffer(read())])) expect(data.equals(LARGE)).toBe(true);
      await archive.close();
    },
  );

  it('are found behind a Zip64 end record whose comment has node-stream-zip throw', async () => {
    for (const length of [981, 990, 1001, 3040, 60_000]) {
      const zip = buildZip([{ name: 'a', data: LARGE, method: 0, zip64: true }], { comment: 'c'.repeat(length) });
      expect(await namesIn(zip)).toEqual(['a']);
    }
  });
});

describe('names', () => {
  it('lose backslashes, dots and the root', async () => {
    const entries = named('./', '/', 'a\\b\\', 'a\\b\\c.ts', './d//./e', '..f');
    expect(await namesIn(entries)).toEqual(['a/b', 'a/b/c.ts', 'd/e', '..f']);
  });

  it('may be those of built-in properties', async () => {
    expect(await namesIn(named('__proto__', 'constructor'))).toEqual(['__proto__', 'constructor']);
  });

  it('in GBK stay distinct where UTF-8 would make them alike', async () => {
    expect(await namesIn(named(gbk('第.ts'), gbk('二.ts')))).toEqual(['第.ts', '二.ts']);
  });

  it('keep a GBK character whose second byte is a backslash', async () => {
    expect(gbk('淺')[1]).toBe(0x5c);
    const entries = await unpack([{ name: gbk('淺\\淺'), data: 'x' }]);
    expect(entries).toMatchObject([{ name: '淺/淺', isDirectory: false, data: Buffer.from('x') }]);
  });

  it('without a flag are UTF-8 only if all of them can be', async () => {
    expect(await namesIn(named(Buffer.from('课程')), { encoding: 'big5' })).toEqual(['课程']);
    expect(await namesIn(named(gbk('一'), gbk('课程')), { encoding: 'utf-8' })).toEqual(['一', '课程']);
  });

  it.each([
    ...['Müller', 'Größe', 'Übung', 'café', 'été', 'compañía', 'Straße', 'Åsa', '30°'].map((name) => ['cp437', name]),
    ...['课程', '剧', '学习', '1、a', 'S01第一集', '電視劇', 'のだめ', '镕'].map((name) => ['gbk', name]),
  ])('in %s, %s is told from the other encoding, as a guess', async (encoding, folder) => {
    const [entry] = await unpack(named(iconv.encode(`${folder}/i.m3u8`, encoding)));
    expect([entry.name, entry.guessedEncoding]).toEqual([`${folder}/i.m3u8`, encoding]);
  });

  it('follow the UTF-8 flag rather than the given encoding', async () => {
    const entries = named('课程', iconv.encode('表示', 'shift_jis'));
    expect(await namesIn(entries, { encoding: 'shift_jis' })).toEqual(['课程', '表示']);
  });

  it('follow the Unicode path field unless it is stale', async () => {
    const field = (rawName, name) => extraField(0x7075, [1], u32(crc32(rawName)), name);
    const entries = [
      { name: Buffer.from('?.ts'), extra: field('?.ts', '课.ts') },
      { name: Buffer.from('new.ts'), extra: field('old.ts', '旧.ts') },
    ];
    expect(await namesIn(entries)).toEqual(['课.ts', 'new.ts']);
    await expectRefusal(open([{ name: 'a', extra: field('a', '../a') }]), 'leaves the target');
  });

  it.each([0, UTF8])('that cannot be decoded ask for --encoding, which helps (flags %i)', async (flags) => {
    const entries = [{ name: Buffer.from('caf\xe9.ts', 'latin1'), flags }];
    await expectRefusal(open(entries), '"caf\\xe9.ts" has a name that cannot be decoded; give the encoding');
    expect(await namesIn(entries, { encoding: 'windows-1252' })).toEqual(['café.ts']);
    await expect(open(entries, { encoding: 'klingon' })).rejects.toMatchObject({ code: 'usage' });
  });

  it.each(['../a', 'a/../../b', 'a\\..\\b', '..', '/etc/a', '\\\\host\\a', 'C:\\a', 'c:a', './C:/a', 'a\0b'])(
    'may not leave the target: %j',
    (name) => expectRefusal(open(named(name)), 'leaves the target'),
  );

  it.each([[['a', 'a']], [['a', './a']], [['a/', 'a\\']], [['a', 'a/']], [['a/b/c', 'a.ts', 'a-', 'a']]])(
    'may not clash: %j',
    (names) => expectRefusal(open(named(...names)), '"a" shares its name'),
  );

  it('reach a message without their control characters', () =>
    expectRefusal(open(named('../\x1b[2J')), '"../\\u001b[2J"'));
});

describe('refusals', () => {
  const forms = [{ method: 0 }, { method: 8 }, { method: 0, descriptor: true }, { method: 8, descriptor: true }];

  it.each(forms)('a wrong CRC or size with %o', async (form) => {
    for (const data of [Buffer.from('#EXTM3U'), LARGE]) {
      const entry = { name: 'a', data, ...form };
      await expectRefusal(unpack([{ ...entry, crc: 1 }]), '"a" is damaged (its CRC');
      await expectRefusal(unpack([{ ...entry, size: data.length - 1 }]), '"a" is damaged (it is larger');
      await expectRefusal(unpack([{ ...entry, size: data.length + 1 }]), '"a" is damaged (it is smaller');
    }
  });

  it.each([
    [{ flags: ENCRYPTED }, '"a" is encrypted'],
    [{ method: 12 }, '"a" uses the unsupported compression method 12'],
    [{ packed: Buffer.from([0xff]) }, '"a" is damaged'],
    [{ data: LARGE, packed: Buffer.alloc(LARGE.length, 0xff) }, '"a" is damaged'],
    [{ offset: 1 }, '"a" is damaged'],
    [{ name: 'a/' }, 'is a folder with data'],
    [{ name: '.' }, 'has no name'],
    [{ compressedSize: 1e6 }, 'claim more data'],
  ])('a bad entry (%#)', (fault, words) => expectRefusal(unpack([{ name: 'a', data: 'x', ...fault }]), words));

  it('a file that is no zip, or is cut short anywhere', async () => {
    await expectRefusal(open(Buffer.from('#EXTM3U\n')), 'not a zip');
    const inner = buildZip(named('inner'));
    const zip = buildZip([{ name: 'a.zip', data: inner, method: 0 }], { comment: 'end' });
    for (let length = 0; length < zip.length; length++) await expectRefusal(open(zip.subarray(0, length)), '; ');
  });

  it('a count that hides entries, and one part of a split archive', async () => {
    const [miscounted, split] = [buildZip(named('a', 'b')), buildZip(named('a'))];
    miscounted.writeUInt32LE(0x0001_0001, miscounted.length - 14);
    split.writeUInt16LE(1, split.length - 18);
    await expectRefusal(open(miscounted), 'list of entries is damaged');
    await expectRefusal(open(split), 'split archive');
  });

  it('a file that shrinks or is closed while it is read', async () => {
    const archive = await open([{ name: 'a', data: LARGE }]);
    const read = () => archive.entries[0].read();
    truncateSync(path, 400_000);
    await expectRefusal(buffer(read()), 'cut short');
    await archive.close();
    await expectRefusal(buffer(read()), 'cannot read the archive', 'io');
  });

  it.each([join(folder, 'missing.zip'), folder])('a path that cannot be read (%#)', (file) =>
    expect(openArchive(file)).rejects.toMatchObject({ name: 'LinksealError', code: 'io', file }),
  );

  it.runIf(existsSync('/dev/fd'))('leave no descriptor open', async () => {
    const before = readdirSync('/dev/fd').length;
    for (const zip of [named('..\\a'), named('a', 'a'), Buffer.from('no zip')]) await expectRefusal(open(zip), '; ');
    await expect(openArchive(folder)).rejects.toThrow();
    expect(readdirSync('/dev/fd')).toHaveLength(before);
  });

  it('are the only way in which a mutated archive fails', async () => {
    const entries = [
      { name: 'a/', mode: 0o40755, unixSeconds: 1e9 },
      { name: gbk('课程.m3u8'), data: '#EXTM3U\n'.repeat(9), descriptor: true, comment: 'c' },
      { name: 'b.ts', data: 'stored', method: 0 },
    ];
    const seeds = [buildZip(entries), buildZip(entries.map((entry) => ({ ...entry, zip64: true })))];
    const edit = fc.tuple(fc.nat(), fc.oneof(fc.constantFrom(0, 0xff), fc.nat(0xff)), fc.constantFrom(1, 2, 4, 8));
    const property = fc.asyncProperty(fc.constantFrom(...seeds), fc.array(edit, { maxLength: 3 }), (seed, edits) => {
      const zip = Buffer.from(seed);
      for (const [at, byte, run] of edits)
        zip
          .subarray(at % zip.length)
          .subarray(0, run)
          .fill(byte);
      return unpack(zip).then(
        () => true,
        (error) => error instanceof LinksealError && error.code !== 'io',
      );
    });
    await fc.assert(property, { seed: 1, numRuns: 1500 });
  });
});

describe('limits', () => {
  it('bound the number of entries', async () => {
    const zip = buildZip(named('a'), { zip64: true });
    u64(LIMITS['archive entries'] + 1).copy(zip, zip.indexOf('PK\x06\x06') + 32);
    await expectRefusal(open(zip), 'archive entries', 'limit');
  });

  it('bound the length of all names together', () => {
    const [end, length] = [buildZip([]), 200 * LIMITS['archive entries'] + 1];
    end.writeUInt32LE(length, 12);
    writeFileSync(path, '');
    truncateSync(path, length);
    appendFileSync(path, end);
    return expectRefusal(openArchive(path), 'long names', 'limit');
  });

  it('bound the expansion of all entries together, above a floor', async () => {
    const overlapping = (count) =>
      Array.from({ length: count }, (_, index) => ({ name: `${index}`, data: 'x', size: 2 ** 28, offset: 0 }));
    await (await open(overlapping(4))).close();
    await expectRefusal(open(overlapping(5)), 'archive expansion', 'limit');
  });

  it.each([10, 300_000])('stop an entry at its declared size of %i', async (size) => {
    const archive = await open([{ name: 'a', data: Buffer.alloc(5_000_000), size }]);
    let given = 0;
    const readAll = async () => {
      for await (const chunk of archive.entries[0].read()) given += chunk.length;
    };
    await expectRefusal(readAll(), '"a" is damaged');
    expect(given).toBeLessThanOrEqual(size);
    await archive.close();
  });
});
