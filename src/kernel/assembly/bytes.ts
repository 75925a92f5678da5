// Searching, copying and comparing, sixteen bytes at a step. AssemblyScript.

// Vector constants are loaded from memory: V8 builds a literal one in four instructions, at every use.
const SPLATS = memory.data(128 * 16, 16);
const COLUMN_BITS = memory.data<u8>([1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0], 16);
for (let byte: u8 = 0; byte < 128; byte++) v128.store(SPLATS + usize(byte) * 16, i8x16.splat(byte));

/** Sixteen copies of an ASCII byte. */
export function splat(byte: u8): v128 {
  return v128.load(SPLATS + usize(byte) * 16);
}

/** A bit for each of the 16 bytes at `at` that equals the ASCII `byte`. */
export function bytesEqual(at: usize, byte: u8): i32 {
  return i8x16.bitmask(i8x16.eq(v128.load(at), splat(byte)));
}

/**
 * A bit for each of the 16 bytes at `at` that belongs to the set. A set is two vectors:
 * for each low nibble, a bit per ASCII high nibble; then all ones if bytes above 0x7f belong.
 */
export function members(set: usize, at: usize): i32 {
  const bytes = v128.load(at);
  const nibble = splat(0x0f);
  const row = i8x16.swizzle(v128.load(set), v128.and(bytes, nibble));
  const column = i8x16.swizzle(v128.load(COLUMN_BITS), v128.and(i16x8.shr_u(bytes, 4), nibble));
  const isOther = i8x16.eq(v128.and(row, column), i8x16.splat(0));
  return i8x16.bitmask(v128.andnot(isOther, v128.and(bytes, v128.load(set, 16)))) ^ 0xffff;
}

/** The first byte in [from, to) that belongs to the set, or `to`. */
export function find(set: usize, from: usize, to: usize): usize {
  for (let at = from; at < to; at += 16) {
    const hits = members(set, at);
    if (hits !== 0) return min(at + ctz(hits), to);
  }
  return to;
}

/** Copies [from, to) to `target` and returns the copy's end. Overwrites up to 32 bytes after it. */
export function copy(target: usize, from: usize, to: usize): usize {
  const end = target + (to - from);
  do {
    v128.store(target, v128.load(from));
    v128.store(target, v128.load(from, 16), 16);
    target += 32;
    from += 32;
  } while (from < to);
  return end;
}

export function equal(left: usize, right: usize, length: i32): bool {
  for (; length > 0; length -= 16) {
    const differing = i8x16.bitmask(i8x16.ne(v128.load(left), v128.load(right)));
    if (differing !== 0) return ctz(differing) >= length;
    left += 16;
    right += 16;
  }
  return true;
}
