// MD5's compression function (RFC 1321), on all lanes.
//
// One vector's steps wait on each other, so eight vectors take turns, two at a time, and the processor overlaps them.
// Their state stays in memory between turns, where it cannot run out of registers, which makes it twice as fast.

import { ROW, STATE, VECTOR, WORDS } from './lanes';

/** §3.3 */
export const MD5_START = memory.data<u32>([0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476]);
const STATE_BEFORE = memory.data(i32(4 * ROW), 16);
const SINES = memory.data(64 * 4, 16);

// §3.4: the table T. The last round's are one less, as `withMix` says.
for (let step = 0; ASC_FEATURE_SIMD && step < 64; step++) {
  store<u32>(SINES + step * 4, u32(Math.abs(Math.sin(step + 1)) * 4294967296) - u32(step >= 48));
}

/** §3.4: each round's first word, its stride through the block, and its four rotations. */
export function compressMd5(width: usize): void {
  memory.copy(STATE_BEFORE, STATE, 4 * ROW);
  round(width, 0, 0, 1, 7, 12, 17, 22);
  round(width, 1, 1, 5, 5, 9, 14, 20);
  round(width, 2, 5, 3, 4, 11, 16, 23);
  round(width, 3, 0, 7, 6, 10, 15, 21);
  for (let at: usize = 0; at < 4 * ROW; at += VECTOR) {
    v128.store(at, i32x4.add(v128.load(at, STATE), v128.load(at, STATE_BEFORE)), STATE);
  }
}

function round(width: usize, index: i32, first: i32, stride: i32, s0: i32, s1: i32, s2: i32, s3: i32): void {
  for (let at = 0; at < 16; at += 4) {
    const sines = SINES + (index * 16 + at) * 4;
    const t0 = v128.load32_splat(sines);
    const t1 = v128.load32_splat(sines, 4);
    const t2 = v128.load32_splat(sines, 8);
    const t3 = v128.load32_splat(sines, 12);
    const x0 = ((first + stride * at) & 15) * ROW;
    const x1 = ((first + stride * (at + 1)) & 15) * ROW;
    const x2 = ((first + stride * (at + 2)) & 15) * ROW;
    const x3 = ((first + stride * (at + 3)) & 15) * ROW;
    for (let vector: usize = 0; vector < width; vector += 2 * VECTOR) {
      let a = v128.load(vector, STATE);
      let b = v128.load(vector, STATE + ROW);
      let c = v128.load(vector, STATE + 2 * ROW);
      let d = v128.load(vector, STATE + 3 * ROW);
      let a2 = v128.load(vector, STATE + VECTOR);
      let b2 = v128.load(vector, STATE + ROW + VECTOR);
      let c2 = v128.load(vector, STATE + 2 * ROW + VECTOR);
      let d2 = v128.load(vector, STATE + 3 * ROW + VECTOR);
      a = step(index, a, b, c, d, v128.load(x0 + vector, WORDS), t0, s0);
      a2 = step(index, a2, b2, c2, d2, v128.load(x0 + vector, WORDS + VECTOR), t0, s0);
      d = step(index, d, a, b, c, v128.load(x1 + vector, WORDS), t1, s1);
      d2 = step(index, d2, a2, b2, c2, v128.load(x1 + vector, WORDS + VECTOR), t1, s1);
      c = step(index, c, d, a, b, v128.load(x2 + vector, WORDS), t2, s2);
      c2 = step(index, c2, d2, a2, b2, v128.load(x2 + vector, WORDS + VECTOR), t2, s2);
      b = step(index, b, c, d, a, v128.load(x3 + vector, WORDS), t3, s3);
      b2 = step(index, b2, c2, d2, a2, v128.load(x3 + vector, WORDS + VECTOR), t3, s3);
      v128.store(vector, a, STATE);
      v128.store(vector, b, STATE + ROW);
      v128.store(vector, c, STATE + 2 * ROW);
      v128.store(vector, d, STATE + 3 * ROW);
      v128.store(vector, a2, STATE + VECTOR);
      v128.store(vector, b2, STATE + ROW + VECTOR);
      v128.store(vector, c2, STATE + 2 * ROW + VECTOR);
      v128.store(vector, d2, STATE + 3 * ROW + VECTOR);
    }
  }
}

function step(round: i32, a: v128, b: v128, c: v128, d: v128, word: v128, sine: v128, shift: i32): v128 {
  const sum = withMix(round, i32x4.add(a, i32x4.add(word, sine)), b, c, d);
  return i32x4.add(b, v128.or(i32x4.shl(sum, shift), i32x4.shr_u(sum, 32 - shift)));
}

/** §3.4: adds F, G, H or I. `x` has only just been computed, so as little as possible waits for it. */
function withMix(round: i32, sum: v128, x: v128, y: v128, z: v128): v128 {
  if (round === 0) return i32x4.add(sum, v128.xor(z, v128.and(x, v128.xor(y, z))));
  if (round === 1) return i32x4.add(i32x4.add(sum, v128.andnot(y, z)), v128.and(x, z));
  if (round === 2) return i32x4.add(sum, v128.xor(x, v128.xor(y, z)));
  // I is the complement of this, and adding a complement is subtracting one more.
  return i32x4.sub(sum, v128.xor(y, v128.andnot(z, x)));
}
