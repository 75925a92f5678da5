import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { deflateRawSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { afterAll, afterEach, describe, expect, it, vi } from 'vitest';
import { openArchive } from '../../src/containers/zip/reader.js';
import { copyOf, infoOf, zipBytes } from '../../src/containers/zip/writer.js';
import { buildZip, DESCRIPTOR, readZip, UTF8 } from '../support/zip.js';

const folder = mkdtempSync(join(tmpdir(), 'linkseal-zip-writer-'));
afterAll(() => rmSync(folder, { recursive: true }));
afterEach(() => vi.unstubAllEnvs());

const MIB = 1024 * 1024;
const NOISE = randomBytes(MIB);
const modified = new Date('2024-05-06T07:08:10Z');

const file = (name, read, more) => ({ name, isDirectory: false, modified, mode: undefined, read, ...more });
const zipOf = (entries, options) => buffer(zipBytes(entries, options));

function chunksOf(data, size = Number.POSITIVE_INFINITY) {
  return async function* () {
    for (let at = 0; at < data.length; at += size) yield Buffer.from(data.slice(at, at + size));
  };
}

async function rewrite(zip, change = (entry) => copyOf(entry)) {
  const path = join(folder, 'input.zip');
  writeFileSync(path, zip);
  const archive = await openArchive(path);
  try {
    return await zipOf(archive.entries.map(change), { comment: archive.comment });
  } finally {
    await archive.close();
  }
}

describe('from an archive', () => {
  it.each(['UTC', 'Asia/Shanghai', 'America/New_York'])('everything carries over in %s', async (zone) => {
    vi.stubEnv('TZ', zone);
    const entries = [
      { name: 'z/', mode: 0o40700, comment: 'empty' },
      { name: 'b.m3u8', data: '#EXTM3U\n', mode: 0o100600, unixSeconds: 1_714_950_491, comment: '备注' },
      { name: 'a.ts', data: 'stored', method: 0, mode: 0o100755 },
      { name: 'link', data: 'a.ts', method: 0, mode: 0o120777 },
      { name: 'skipped hour', mode: 0o100644, date: new Date('2024-03-10T02:30:00Z') },
      { name: 'no date', mode: 0o100644, dosDate: 0, dosTime: 0 },
      { name: 'epoch', mode: 0o100644, unixSeconds: 0 },
    ];
    const zip = buildZip(entries, { comment: 'the end' });
    const copy = await rewrite(zip);
    expect(readZip(copy)).toEqual(readZip(zip));
    expect(copy.subarray(-7).toString()).toBe('the end');
  });

  it('a copied entry keeps its compressed bytes, and needs no descriptor however large it is', async () => {
    const text = NOISE.toString('hex');
    const zip = buildZip([
      { name: 'deflated', data: text, descriptor: true },
      { name: 'stored', data: text, method: 0, descriptor: true },
    ]);
    const copy = await rewrite(zip);
    expect(copy.includes(deflateRawSync(text))).toBe(true);
    expect(readZip(copy).map(({ method, flags, data }) => [method, flags, data.toString() === text])).toEqual([
      [8, UTF8, true],
      [0, UTF8, true],
    ]);
  });

  it.each([0, 8])('a damaged entry of method %i is not copied', (method) =>
    expect(rewrite(buildZip([{ name: 'a', data: 'text', method, crc: 1 }]))).rejects.toThrow('CRC'),
  );

  it('new bytes and a new date replace the old', async () => {
    const zip = buildZip([{ name: 'a', data: 'old', unixSeconds: 1 }]);
    const copy = await rewrite(zip, (entry) => ({ ...infoOf(entry), modified, read: chunksOf('new and longer') }));
    expect(readZip(copy)).toMatchObject([{ data: Buffer.from('new and longer'), unixSeconds: modified / 1000 }]);
  });

  it('GBK names become UTF-8', async () => {
    const copy = await rewrite(buildZip([{ name: iconv.encode('课程\\一.ts', 'gbk') }]));
    expect(readZip(copy)).toMatchObject([{ name: '课程/一.ts', flags: UTF8, mode: 0o100644 }]);
  });
});

describe('from plain entries', () => {
  it('none make an empty archive', async () => expect(await zipOf([])).toEqual(buildZip([])));

  it.each([0, MIB - 1, MIB, 2 * MIB + 1])('%i bytes give the same zip however they are cut', async (size) => {
    const data = Buffer.alloc(size, NOISE.toString('hex', 0, 9000));
    for (const isStored of [false, true]) {
      const zip = await zipOf([file('a', chunksOf(data), { isStored }), file('b', chunksOf('b'))]);
      const recut = await zipOf([file('a', chunksOf(data, 7001), { isStored }), file('b', chunksOf('b'))]);
      expect(recut.equals(zip)).toBe(true);
      const [entry] = readZip(zip);
      expect(entry.data.equals(data)).toBe(true);
      expect(entry).toMatchObject({
        method: isStored && size < MIB ? 0 : 8,
        flags: size < MIB ? UTF8 : UTF8 | DESCRIPTOR,
      });
    }
  });

  it.each(['1960-01-01', '2050-01-01'])('a date in %s gets no false extended timestamp', async (date) => {
    const zip = await zipOf([file('a', chunksOf('a'), { modified: new Date(date) })]);
    expect(readZip(zip)).toMatchObject([{ unixSeconds: undefined }]);
  });

  it.each(['', '../a', '/a', 'a/', 'a\\b', 'c:d'])('the name %j is refused', (name) =>
    expect(zipOf([file(name, chunksOf('a'))])).rejects.toMatchObject({ name: 'LinksealError', code: 'archive' }),
  );

  it('more than 65,535 are written and read back', async () => {
    const entries = Array.from({ length: 65_540 }, (_, index) => file(`${index}`, undefined, { isDirectory: true }));
    const path = join(folder, 'many.zip');
    const zip = await zipOf(entries);
    writeFileSync(path, zip);
    const archive = await openArchive(path);
    await archive.close();
    expect(archive.entries.at(-1).name).toBe('65539');
    expect(readZip(zip)).toHaveLength(entries.length);
  });
});

describe('streaming', () => {
  it('pulls an entry only once the one before is written', async () => {
    let written = 0;
    const writtenAtPull = [];
    function* entries() {
      for (const size of [10, 20, 10]) {
        writtenAtPull.push(written);
        yield file(`${writtenAtPull.length}`, chunksOf(Buffer.alloc(size)), { isStored: true });
      }
    }
    for await (const chunk of zipBytes(entries())) written += chunk.length;
    const header = 30 + 'a'.length + 9;
    expect(writtenAtPull).toEqual([0, header + 10, header + 10 + header + 20]);
  });

  it('reads little ahead of a slow consumer, and closes its sources when abandoned', async () => {
    let blocksRead = 0;
    const closed = [];
    async function* endless() {
      try {
        for (; ; blocksRead++) yield NOISE;
      } finally {
        closed.push('read');
      }
    }
    function* entries() {
      try {
        yield file('a', endless, { isStored: true });
      } finally {
        closed.push('entries');
      }
    }
    for await (const _ of zipBytes(entries())) {
      await sleep(200);
      break;
    }
    expect(blocksRead).toBeLessThan(12);
    expect(closed).toEqual(['read', 'entries']);
  });

  it.each([0, 1, 3])('passes on an error from read() after %i MiB', async (blocks) => {
    const error = new Error('from read');
    async function* failing() {
      for (let count = 0; count < blocks; count++) yield NOISE;
      throw error;
    }
    await expect(zipOf([file('a', failing)])).rejects.toBe(error);
  });

  it('passes on an error from the entries', async () => {
    const error = new Error('from entries');
    async function* entries() {
      yield file('a', chunksOf('a'));
      throw error;
    }
    await expect(zipOf(entries())).rejects.toBe(error);
  });
});
