// Searching, copying and comparing, sixteen bytes at a step.
// The `else` branches are for the build without SIMD, which becomes plain JavaScript.

// Vector constants are loaded from memory: V8 builds a literal one in four instructions, at every use.
const SPLATS = memory.data(128 * 16, 16);
const COLUMN_BITS = memory.data<u8>([1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0], 16);
for (let at: usize = 0; at < 128 * 16; at++) store<u8>(at, u8(at >> 4), SPLATS);

export function byteAt(at: usize): i32 {
  return load<u8>(at);
}

export function putByte(target: usize, byte: i32): usize {
  store<u8>(target, byte);
  return target + 1;
}

export function isLetter(byte: i32): bool {
  return u32((byte | 0x20) - 0x61) < 26;
}

/** Eight bytes from any address. */
export function wordAt(at: usize): u64 {
  return load<u64>(at, 0, 1);
}

/** Fewer than eight bytes, as a word that is filled up with zeros. */
export function firstBytes(at: usize, count: usize): u64 {
  return wordAt(at) & ((u64(1) << u64(count * 8)) - 1);
}

/** A bit for each of the 16 bytes at `at` that equals the ASCII `byte`. */
export function bytesEqual(at: usize, byte: i32): i32 {
  if (ASC_FEATURE_SIMD) return i8x16.bitmask(i8x16.eq(v128.load(at), splatOf(byte)));
  let hits = 0;
  for (let offset = 0; offset < 16; offset++) hits |= i32(byteAt(at + offset) === byte) << offset;
  return hits;
}

/** A bit for each of the 16 bytes at `at` that lies in [first, first + count). Both numbers are below 128. */
export function bytesWithin(at: usize, first: i32, count: i32): i32 {
  if (ASC_FEATURE_SIMD) {
    const offsets = i8x16.sub(v128.load(at), splatOf(first));
    return i8x16.bitmask(i8x16.eq(i8x16.min_u(offsets, splatOf(count - 1)), offsets));
  }
  let hits = 0;
  for (let offset = 0; offset < 16; offset++) hits |= i32(u32(byteAt(at + offset) - first) < u32(count)) << offset;
  return hits;
}

/**
 * Fills the 32 bytes at `set` with a set of bytes: for each low nibble, a bit per ASCII high nibble; then all ones
 * if bytes above 0x7f belong. With `isComplement`, it holds all bytes but those listed.
 */
export function fillSet(set: usize, listed: string, isComplement: bool): void {
  memory.fill(set, isComplement ? 0xff : 0, 32);
  flipMembers(set, listed);
}

export function flipMembers(set: usize, listed: string): void {
  for (let index = 0; index < listed.length; index++) {
    const byte = listed.charCodeAt(index);
    store<u8>(set + (byte & 15), byteAt(set + (byte & 15)) ^ (1 << (byte >> 4)));
  }
}

export function isMember(set: usize, byte: i32): bool {
  return (byte > 0x7f ? byteAt(set + 16) : byteAt(set + (byte & 15)) & (1 << (byte >> 4))) !== 0;
}

/** A bit for each of the 16 bytes at `at` that belongs to the set. */
export function members(set: usize, at: usize): i32 {
  if (ASC_FEATURE_SIMD) {
    const bytes = v128.load(at);
    const nibble = splatOf(0x0f);
    const row = i8x16.swizzle(v128.load(set), v128.and(bytes, nibble));
    const column = i8x16.swizzle(v128.load(COLUMN_BITS), v128.and(i16x8.shr_u(bytes, 4), nibble));
    const isOther = i8x16.eq(v128.and(row, column), i8x16.splat(0));
    return i8x16.bitmask(v128.andnot(isOther, v128.and(bytes, v128.load(set, 16)))) ^ 0xffff;
  }
  let hits = 0;
  for (let offset = 0; offset < 16; offset++) hits |= i32(isMember(set, byteAt(at + offset))) << offset;
  return hits;
}

// In the functions below the first step stands before the loop. It is mostly the last, and a loop checks the stack.

/** The first byte in [from, to) that belongs to the set, or `to`. */
export function find(set: usize, from: usize, to: usize): usize {
  let hits = members(set, from);
  if (hits === 0) {
    while (from + 16 < to) {
      from += 16;
      hits = members(set, from);
      if (hits !== 0) break;
    }
  }
  return min(from + ctz(hits), to);
}

/** The first of three ASCII bytes in [from, to), or `to`. */
export function findAny(first: i32, second: i32, third: i32, from: usize, to: usize): usize {
  let hits = bytesAmong(from, first, second, third);
  if (hits === 0) {
    while (from + 16 < to) {
      from += 16;
      hits = bytesAmong(from, first, second, third);
      if (hits !== 0) break;
    }
  }
  return min(from + ctz(hits), to);
}

export function findEither(first: i32, second: i32, from: usize, to: usize): usize {
  return findAny(first, second, second, from, to);
}

function bytesAmong(at: usize, first: i32, second: i32, third: i32): i32 {
  if (ASC_FEATURE_SIMD) {
    const bytes = v128.load(at);
    const hits = v128.or(i8x16.eq(bytes, splatOf(first)), i8x16.eq(bytes, splatOf(second)));
    return i8x16.bitmask(second === third ? hits : v128.or(hits, i8x16.eq(bytes, splatOf(third))));
  }
  return bytesEqual(at, first) | bytesEqual(at, second) | bytesEqual(at, third);
}

export function splatOf(byte: i32): v128 {
  return v128.load(byte * 16, SPLATS);
}

export function findByte(byte: i32, from: usize, to: usize): usize {
  for (let at = from; at < to; at += 32) {
    const hits = bytesEqual(at, byte) | (bytesEqual(at + 16, byte) << 16);
    if (hits !== 0) return min(at + ctz(hits), to);
  }
  return to;
}

/** Copies [from, to) to `target` and returns the copy's end. Overwrites up to COPY_OVERRUN bytes after it. */
export function copy(target: usize, from: usize, to: usize): usize {
  const length = to - from;
  copy32(target, from);
  if (length > 32) for (let offset: usize = 32; offset < length; offset += 32) copy32(target + offset, from + offset);
  return target + length;
}

export function copy32(target: usize, from: usize): void {
  if (ASC_FEATURE_SIMD) {
    v128.store(target, v128.load(from));
    v128.store(target, v128.load(from, 16), 16);
  } else {
    memory.copy(target, from, 32);
  }
}

export function equal(left: usize, right: usize, length: i32): bool {
  if (length <= 16) return ctz(differences(left, right)) >= length;
  // The last sixteen overlap those before, so that no byte past the end need be masked out.
  let differing = differences(left, right) | differences(left + length - 16, right + length - 16);
  if (length > 32) {
    for (let offset = 16; offset < length - 16; offset += 16) differing |= differences(left + offset, right + offset);
  }
  return differing === 0;
}

/** A bit for each of 16 bytes that differs. */
function differences(left: usize, right: usize): i32 {
  if (ASC_FEATURE_SIMD) return i8x16.bitmask(i8x16.eq(v128.load(left), v128.load(right))) ^ 0xffff;
  let differing = 0;
  for (let offset = 0; offset < 16; offset++)
    differing |= i32(byteAt(left + offset) !== byteAt(right + offset)) << offset;
  return differing;
}

/** Mixes the whole words of [from, to) into a hash. Changing any one word changes the result. */
export function mixWords(hash: u64, from: usize, to: usize): u64 {
  for (let at = from; at + 8 <= to; at += 8) hash = mixWord(hash, wordAt(at));
  return hash;
}

export function mixWord(hash: u64, word: u64): u64 {
  const goldenRatio: u64 = (u64(0x9e3779b9) << 32) | 0x7f4a7c15;
  return (rotl<u64>(hash, 23) ^ word) * goldenRatio;
}

/** A hash of all of [from, to). */
export function mixBytes(hash: u64, from: usize, to: usize): u64 {
  return mixToEnd(hash + u64(to - from), from, to);
}

/** Mixes in the whole words of [from, to), and then the bytes that are left. */
export function mixToEnd(hash: u64, from: usize, to: usize): u64 {
  const rest = (to - from) & 7;
  return mixWord(mixWords(hash, from, to), firstBytes(to - rest, rest));
}
