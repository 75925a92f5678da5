import { isUtf8 } from 'node:buffer';
import { crc32 } from 'node:zlib';

// APPNOTE 4.5 and 4.6.
const NTFS_TIMES = 0x000a;
const EXTENDED_TIMESTAMP = 0x5455;
const UNICODE_PATH = 0x7075;

const NTFS_TICKS_PER_SECOND = 10_000_000n;
const SECONDS_FROM_1601_TO_1970 = 11_644_473_600;

/** The UTF-8 name that Info-ZIP and WinRAR put beside a legacy one, unless the entry was renamed since. */
export function unicodePath(extra: Buffer, rawName: Buffer): string | undefined {
  const field = findField(extra, UNICODE_PATH);
  if (field === undefined || field.length <= 5) return undefined;
  const [version, crcOfRawName, name] = [field[0], field.readUInt32LE(1), field.subarray(5)];
  return version === 1 && crcOfRawName === crc32(rawName) && isUtf8(name) ? name.toString() : undefined;
}

/** The time of modification in seconds since 1970, if the entry has one that is free of time zones. */
export function unixSeconds(extra: Buffer, dosYear: number): number | undefined {
  const extended = findField(extra, EXTENDED_TIMESTAMP);
  if (extended !== undefined && extended.length >= 5 && extended[0]! & 1) {
    // Writers disagree on the sign, so the DOS date decides between "before 1970" and "after 2038".
    return dosYear >= 2038 ? extended.readUInt32LE(1) : extended.readInt32LE(1);
  }
  const ntfs = findField(extra, NTFS_TIMES);
  if (ntfs !== undefined && ntfs.length >= 16 && ntfs.readUInt16LE(4) === 1) {
    const ticks = ntfs.readBigUInt64LE(8);
    if (ticks > 0n) return Number(ticks / NTFS_TICKS_PER_SECOND) - SECONDS_FROM_1601_TO_1970;
  }
  return undefined;
}

function findField(extra: Buffer, id: number): Buffer | undefined {
  for (let start = 0; start + 4 <= extra.length; ) {
    const end = start + 4 + extra.readUInt16LE(start + 2);
    if (extra.readUInt16LE(start) === id) return extra.subarray(start + 4, end);
    start = end;
  }
  return undefined;
}
