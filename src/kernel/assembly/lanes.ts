// Many messages are hashed at once, one in each 32-bit lane. Their states and blocks lie in rows, a word a row.

const LANES = 32;
export const VECTOR: usize = 16;
/** The bytes of one word across all lanes. */
export const ROW: usize = LANES * 4;
export const BLOCK: usize = 64;

export const STATE = memory.data(i32(8 * ROW), 16);
/** A block's sixteen words, and room for the rest of SHA-256's schedule. */
export const WORDS = memory.data(i32(64 * ROW), 16);

/** Turns four vectors, a 4 × 4 matrix of words, on their side and stores them a row apart. */
export function transpose(target: usize, first: usize, second: usize, third: usize, fourth: usize): void {
  const a = v128.load(first);
  const b = v128.load(second);
  const c = v128.load(third);
  const d = v128.load(fourth);
  const abLow = v128.shuffle<u32>(a, b, 0, 4, 1, 5);
  const abHigh = v128.shuffle<u32>(a, b, 2, 6, 3, 7);
  const cdLow = v128.shuffle<u32>(c, d, 0, 4, 1, 5);
  const cdHigh = v128.shuffle<u32>(c, d, 2, 6, 3, 7);
  v128.store(target, v128.shuffle<u64>(abLow, cdLow, 0, 2));
  v128.store(target, v128.shuffle<u64>(abLow, cdLow, 1, 3), ROW);
  v128.store(target, v128.shuffle<u64>(abHigh, cdHigh, 0, 2), 2 * ROW);
  v128.store(target, v128.shuffle<u64>(abHigh, cdHigh, 1, 3), 3 * ROW);
}

export function swapBytes(words: v128): v128 {
  return i8x16.shuffle(words, words, 3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12);
}
