// A zip builder and reader that share nothing with src/ or its libraries, written from PKWARE's APPNOTE.
import { crc32, deflateRawSync, inflateRawSync } from 'node:zlib';

export const ENCRYPTED = 1;
export const DESCRIPTOR = 1 << 3;
export const UTF8 = 1 << 11;

const IN_ZIP64 = 0xffffffff;
const NOTHING = Buffer.alloc(0);

export const u16 = (value) => u64(value).subarray(0, 2);
export const u32 = (value) => u64(value).subarray(0, 4);
export function u64(value) {
  const bytes = Buffer.allocUnsafe(8);
  bytes.writeBigUInt64LE(BigInt.asUintN(64, BigInt(value)));
  return bytes;
}

const join = (...parts) => Buffer.concat(parts.map((part) => (Buffer.isBuffer(part) ? part : Buffer.from(part))));

export function extraField(id, ...parts) {
  const body = join(...parts);
  return join(u16(id), u16(body.length), body);
}

/**
 * Only an entry's `name` is needed. A string is written as UTF-8 and flagged so; a Buffer is written as it is.
 * The UTC fields of `date` become the DOS date and time. `mode` marks the entry as made on Unix.
 * `crc`, `size`, `compressedSize`, `offset` and `packed` (the bytes as stored) replace the true values.
 * Also: `data`, `flags`, `method`, `descriptor`, `zip64`, `dosDate`, `dosTime`, `unixSeconds`, `extra`, `comment`.
 */
export function buildZip(entries, { comment = '', zip64 = entries.some((entry) => entry.zip64) } = {}) {
  const bodies = [];
  const records = [];
  let offset = 0;
  for (const entry of entries) {
    const { body, record } = buildEntry({ offset, ...entry });
    bodies.push(body);
    records.push(record);
    offset += body.length;
  }
  const directory = Buffer.concat(records);
  const end = buildEnd(entries.length, offset, directory.length, join(comment), zip64 || entries.length > 0xffff);
  return Buffer.concat([...bodies, directory, end]);
}

function buildEntry(entry) {
  const name = join(entry.name);
  const data = join(entry.data ?? '');
  const comment = join(entry.comment ?? '');
  const { method = data.length > 0 ? 8 : 0, packed = method === 8 ? deflateRawSync(data) : data } = entry;
  const { crc = crc32(data), size = data.length, compressedSize = packed.length } = entry;
  const { descriptor, zip64, offset, mode, unixSeconds, date = new Date('2024-05-06T07:08:10Z') } = entry;
  const {
    flags = typeof entry.name === 'string' ? UTF8 : 0,
    dosDate = ((date.getUTCFullYear() - 1980) << 9) | ((date.getUTCMonth() + 1) << 5) | date.getUTCDate(),
    dosTime = (date.getUTCHours() << 11) | (date.getUTCMinutes() << 5) | (date.getUTCSeconds() >> 1),
  } = entry;

  const extraWith = (...wideValues) =>
    join(
      zip64 ? extraField(1, ...wideValues.map(u64)) : NOTHING,
      unixSeconds === undefined ? NOTHING : extraField(0x5455, [1], u32(unixSeconds)),
      entry.extra ?? NOTHING,
    );
  const narrow = (value) => u32(zip64 ? IN_ZIP64 : value);
  const common = join(...[zip64 ? 45 : 20, flags | (descriptor ? DESCRIPTOR : 0), method, dosTime, dosDate].map(u16));
  const sums = join(u32(crc), narrow(compressedSize), narrow(size));

  const localExtra = extraWith(size, compressedSize);
  const body = join(
    ...['PK\x03\x04', common, descriptor ? Buffer.alloc(12) : sums, u16(name.length), u16(localExtra.length)],
    ...[name, localExtra, packed],
    descriptor ? join('PK\x07\x08', u32(crc), ...[compressedSize, size].map(zip64 ? u64 : u32)) : NOTHING,
  );
  const extra = extraWith(size, compressedSize, offset);
  const record = join(
    ...['PK\x01\x02', [45, mode === undefined ? 0 : 3], common, sums],
    ...[name.length, extra.length, comment.length, 0, 0].map(u16),
    ...[u16(0), u16(mode ?? 0), narrow(offset), name, extra, comment],
  );
  return { body, record };
}

function buildEnd(count, offset, length, comment, zip64) {
  const classic = (entries, ...extent) =>
    join('PK\x05\x06', u32(0), u16(entries), u16(entries), ...extent.map(u32), u16(comment.length), comment);
  if (!zip64) return classic(count, length, offset);
  return join(
    join('PK\x06\x06', u64(44), u16(45), u16(45), u64(0), ...[count, count, length, offset].map(u64)),
    join('PK\x06\x07', u32(0), u64(offset + length), u32(1)),
    classic(0xffff, IN_ZIP64, IN_ZIP64),
  );
}

/**
 * Gives `{ name, data, dosTime, dosDate, mode, method, flags, unixSeconds, comment }` for each entry, and throws on a
 * wrong size or CRC. Names are read as UTF-8, and a folder's keeps its final slash.
 */
export function readZip(zip) {
  const end = zip.lastIndexOf('PK\x05\x06');
  if (end < 0) throw new Error('not a zip');
  const isZip64 = end >= 20 && zip.toString('latin1', end - 20, end - 16) === 'PK\x06\x07';
  const wide = (at) => Number(zip.readBigUInt64LE(at));
  const count = isZip64 ? wide(wide(end - 12) + 32) : zip.readUInt16LE(end + 10);
  let at = isZip64 ? wide(wide(end - 12) + 48) : zip.readUInt32LE(end + 16);
  const take = (length) => {
    at += length;
    return zip.subarray(at - length, at);
  };
  return Array.from({ length: count }, () => {
    const header = take(46);
    const [name, extra, comment] = [28, 30, 32].map((field) => take(header.readUInt16LE(field)));
    return { name: name.toString(), comment: comment.toString(), ...readEntry(zip, header, splitFields(extra)) };
  });
}

function readEntry(zip, header, fields) {
  let wideValues = 0;
  const [size, compressedSize, offset] = [24, 20, 42]
    .map((field) => header.readUInt32LE(field))
    .map((value) => (value === IN_ZIP64 ? Number(fields.get(1).readBigUInt64LE(8 * wideValues++)) : value));
  const [flags, method, dosTime, dosDate] = [8, 10, 12, 14].map((field) => header.readUInt16LE(field));
  if (!zip.subarray(offset + 6, offset + 14).equals(header.subarray(8, 16))) throw new Error('headers disagree');

  const start = offset + 30 + zip.readUInt16LE(offset + 26) + zip.readUInt16LE(offset + 28);
  const packed = zip.subarray(start, start + compressedSize);
  const data = method === 8 ? inflateRawSync(packed) : packed;
  if (data.length !== size || crc32(data) !== header.readUInt32LE(16)) throw new Error('wrong size or CRC');

  const mode = header[5] === 3 ? header.readUInt16LE(40) : undefined;
  return { data, dosTime, dosDate, mode, method, flags, unixSeconds: fields.get(0x5455)?.readInt32LE(1) };
}

function splitFields(extra) {
  const fields = new Map();
  for (let at = 0; at < extra.length; at += 4 + extra.readUInt16LE(at + 2)) {
    fields.set(extra.readUInt16LE(at), extra.subarray(at + 4, at + 4 + extra.readUInt16LE(at + 2)));
  }
  return fields;
}
