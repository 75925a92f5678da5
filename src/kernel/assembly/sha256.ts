// SHA-256's compression function (FIPS 180-4), on all lanes. A round has work enough to keep the processor busy,
// so each vector is taken through its block alone, with its state in registers.

import { ROW, STATE, VECTOR, WORDS } from './lanes';

/** §5.3.3 */
export const SHA256_START = memory.data<u32>([
  0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19,
]);
/** §4.2.2 */
const ROUND_CONSTANTS = memory.data<u32>([
  0x428a2f98, 0x71374491, 0xb5c0fbcf, 0xe9b5dba5, 0x3956c25b, 0x59f111f1, 0x923f82a4, 0xab1c5ed5, 0xd807aa98,
  0x12835b01, 0x243185be, 0x550c7dc3, 0x72be5d74, 0x80deb1fe, 0x9bdc06a7, 0xc19bf174, 0xe49b69c1, 0xefbe4786,
  0x0fc19dc6, 0x240ca1cc, 0x2de92c6f, 0x4a7484aa, 0x5cb0a9dc, 0x76f988da, 0x983e5152, 0xa831c66d, 0xb00327c8,
  0xbf597fc7, 0xc6e00bf3, 0xd5a79147, 0x06ca6351, 0x14292967, 0x27b70a85, 0x2e1b2138, 0x4d2c6dfc, 0x53380d13,
  0x650a7354, 0x766a0abb, 0x81c2c92e, 0x92722c85, 0xa2bfe8a1, 0xa81a664b, 0xc24b8b70, 0xc76c51a3, 0xd192e819,
  0xd6990624, 0xf40e3585, 0x106aa070, 0x19a4c116, 0x1e376c08, 0x2748774c, 0x34b0bcb5, 0x391c0cb3, 0x4ed8aa4a,
  0x5b9cca4f, 0x682e6ff3, 0x748f82ee, 0x78a5636f, 0x84c87814, 0x8cc70208, 0x90befffa, 0xa4506ceb, 0xbef9a3f7,
  0xc67178f2,
]);

/** §6.2.2. The block's words are in WORDS, as numbers. */
export function compressSha256(width: usize): void {
  for (let vector: usize = 0; vector < width; vector += VECTOR) {
    extendSchedule(WORDS + vector);
    runRounds(STATE + vector, WORDS + vector);
  }
}

function extendSchedule(words: usize): void {
  for (let at = words; at < words + 48 * ROW; at += ROW) {
    const early = v128.load(at, ROW);
    const late = v128.load(at, 14 * ROW);
    const sigmas = i32x4.add(sigma(early, 7, 18, 3), sigma(late, 17, 19, 10));
    v128.store(at, i32x4.add(i32x4.add(v128.load(at), v128.load(at, 9 * ROW)), sigmas), 16 * ROW);
  }
}

/** The eight variables change roles in each round, so eight rounds are written out and none is moved. */
function runRounds(state: usize, words: usize): void {
  let a = v128.load(state);
  let b = v128.load(state, ROW);
  let c = v128.load(state, 2 * ROW);
  let d = v128.load(state, 3 * ROW);
  let e = v128.load(state, 4 * ROW);
  let f = v128.load(state, 5 * ROW);
  let g = v128.load(state, 6 * ROW);
  let h = v128.load(state, 7 * ROW);
  let sum: v128;
  for (let round: usize = 0; round < 64; round += 8) {
    const word = words + round * ROW;
    const constant = ROUND_CONSTANTS + round * 4;
    sum = firstSum(e, f, g, h, v128.load(word, 0 * ROW), v128.load32_splat(constant, 0));
    d = i32x4.add(d, sum);
    h = i32x4.add(sum, secondSum(a, b, c));
    sum = firstSum(d, e, f, g, v128.load(word, 1 * ROW), v128.load32_splat(constant, 4));
    c = i32x4.add(c, sum);
    g = i32x4.add(sum, secondSum(h, a, b));
    sum = firstSum(c, d, e, f, v128.load(word, 2 * ROW), v128.load32_splat(constant, 8));
    b = i32x4.add(b, sum);
    f = i32x4.add(sum, secondSum(g, h, a));
    sum = firstSum(b, c, d, e, v128.load(word, 3 * ROW), v128.load32_splat(constant, 12));
    a = i32x4.add(a, sum);
    e = i32x4.add(sum, secondSum(f, g, h));
    sum = firstSum(a, b, c, d, v128.load(word, 4 * ROW), v128.load32_splat(constant, 16));
    h = i32x4.add(h, sum);
    d = i32x4.add(sum, secondSum(e, f, g));
    sum = firstSum(h, a, b, c, v128.load(word, 5 * ROW), v128.load32_splat(constant, 20));
    g = i32x4.add(g, sum);
    c = i32x4.add(sum, secondSum(d, e, f));
    sum = firstSum(g, h, a, b, v128.load(word, 6 * ROW), v128.load32_splat(constant, 24));
    f = i32x4.add(f, sum);
    b = i32x4.add(sum, secondSum(c, d, e));
    sum = firstSum(f, g, h, a, v128.load(word, 7 * ROW), v128.load32_splat(constant, 28));
    e = i32x4.add(e, sum);
    a = i32x4.add(sum, secondSum(b, c, d));
  }
  addTo(state, a);
  addTo(state + ROW, b);
  addTo(state + 2 * ROW, c);
  addTo(state + 3 * ROW, d);
  addTo(state + 4 * ROW, e);
  addTo(state + 5 * ROW, f);
  addTo(state + 6 * ROW, g);
  addTo(state + 7 * ROW, h);
}

function addTo(target: usize, words: v128): void {
  v128.store(target, i32x4.add(v128.load(target), words));
}

/** T1 */
function firstSum(e: v128, f: v128, g: v128, h: v128, word: v128, constant: v128): v128 {
  const choice = v128.xor(g, v128.and(e, v128.xor(f, g)));
  return i32x4.add(i32x4.add(i32x4.add(h, i32x4.add(word, constant)), choice), bigSigma(e, 6, 11, 25));
}

/** T2 */
function secondSum(a: v128, b: v128, c: v128): v128 {
  const majority = v128.xor(b, v128.and(v128.xor(a, b), v128.xor(b, c)));
  return i32x4.add(bigSigma(a, 2, 13, 22), majority);
}

/** §4.1.2 */
function bigSigma(x: v128, first: i32, second: i32, third: i32): v128 {
  return v128.xor(v128.xor(rotated(x, first), rotated(x, second)), rotated(x, third));
}

function sigma(x: v128, first: i32, second: i32, shift: i32): v128 {
  return v128.xor(v128.xor(rotated(x, first), rotated(x, second)), i32x4.shr_u(x, shift));
}

function rotated(x: v128, bits: i32): v128 {
  return v128.or(i32x4.shr_u(x, bits), i32x4.shl(x, 32 - bits));
}
