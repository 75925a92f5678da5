// MD5 (RFC 1321) of many messages at once, one in each 32-bit lane.
//
// One vector's steps wait on each other, so eight vectors take turns and the
// processor overlaps them. Their state stays in memory, where it cannot run out
// of registers: 14.5 ns a block, against 28 ns for two vectors held in registers.

const LANES = 32;
const VECTOR: usize = 16;
/** The bytes of one 32-bit word across all lanes. */
const ROW: usize = LANES * 4;
const BLOCK: usize = 64;

/** A job is three words: where its message starts, its length, and where its digest goes. */
const JOB = 12;

const STATE = memory.data(i32(4 * ROW), 16);
const STATE_BEFORE = memory.data(i32(4 * ROW), 16);
const WORDS = memory.data(i32(16 * ROW), 16);
const JOB_OF_LANE = memory.data(i32(ROW), 16);
const SINES = memory.data(64 * 4, 16);

// §3.4: the table T.
for (let step = 0; ASC_FEATURE_SIMD && step < 64; step++) {
  store<u32>(SINES + step * 4, u32(Math.abs(Math.sin(step + 1)) * 4294967296));
}

/** Runs `count` jobs. Each message needs 80 spare bytes after it, for its padding. */
export function md5(jobs: usize, count: i32): void {
  const end = jobs + count * JOB;
  for (let job = jobs; job < end; job += JOB) pad(job);

  // Lanes finish together, so messages are grouped by their number of blocks, fewest first.
  let blocks = 1;
  while (blocks !== i32.MAX_VALUE) {
    let nextBlocks = i32.MAX_VALUE;
    let lanes = 0;
    for (let job = jobs; job < end; job += JOB) {
      const needed = blocksOf(job);
      if (needed > blocks) nextBlocks = min(nextBlocks, needed);
      store<usize>(JOB_OF_LANE + lanes * 4, job);
      lanes += i32(needed === blocks);
      if (lanes === LANES) {
        hashLanes(lanes, blocks);
        lanes = 0;
      }
    }
    if (lanes > 0) hashLanes(lanes, blocks);
    blocks = nextBlocks;
  }
}

function blocksOf(job: usize): i32 {
  return ((load<i32>(job, 4) + 8) >> 6) + 1;
}

/** §3.1, §3.2: a one bit, zeros, and the length in bits. */
function pad(job: usize): void {
  const start = load<usize>(job);
  const length = load<u32>(job, 4);
  const end = start + length;
  const zeros = i32x4.splat(0);
  v128.store(end, i32x4(0x80, 0, 0, 0));
  v128.store(end, zeros, 16);
  v128.store(end, zeros, 32);
  v128.store(end, zeros, 48);
  store<u64>(start + blocksOf(job) * BLOCK - 8, u64(length) << 3);
}

function hashLanes(lanes: i32, blocks: i32): void {
  // The last vector's spare lanes repeat a job, which only writes its digest twice.
  for (; lanes % 4 !== 0; lanes++) store<usize>(JOB_OF_LANE + lanes * 4, load<usize>(JOB_OF_LANE));
  const width: usize = lanes * 4;

  // §3.3
  for (let vector: usize = 0; vector < width; vector += VECTOR) {
    v128.store(vector, i32x4.splat(0x67452301), STATE);
    v128.store(vector, i32x4.splat(0xefcdab89), STATE + ROW);
    v128.store(vector, i32x4.splat(0x98badcfe), STATE + 2 * ROW);
    v128.store(vector, i32x4.splat(0x10325476), STATE + 3 * ROW);
  }
  for (let block = 0; block < blocks; block++) {
    for (let vector: usize = 0; vector < width; vector += VECTOR) loadBlock(vector, block * BLOCK);
    compress(width);
  }
  for (let vector: usize = 0; vector < width; vector += VECTOR) writeDigests(vector);
}

function loadBlock(vector: usize, offset: usize): void {
  const first = load<usize>(load<usize>(vector, JOB_OF_LANE)) + offset;
  const second = load<usize>(load<usize>(vector, JOB_OF_LANE + 4)) + offset;
  const third = load<usize>(load<usize>(vector, JOB_OF_LANE + 8)) + offset;
  const fourth = load<usize>(load<usize>(vector, JOB_OF_LANE + 12)) + offset;
  for (let at: usize = 0; at < BLOCK; at += VECTOR) {
    transpose(WORDS + (at / 4) * ROW + vector, first + at, second + at, third + at, fourth + at);
  }
}

/** Turns four vectors, a 4 × 4 matrix of words, on their side and stores them a row apart. */
function transpose(target: usize, first: usize, second: usize, third: usize, fourth: usize): void {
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

/** §3.4: each round's first word, its stride through the block, and its four rotations. */
function compress(width: usize): void {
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
    for (let vector: usize = 0; vector < width; vector += VECTOR) {
      let a = v128.load(vector, STATE);
      let b = v128.load(vector, STATE + ROW);
      let c = v128.load(vector, STATE + 2 * ROW);
      let d = v128.load(vector, STATE + 3 * ROW);
      a = step(index, a, b, c, d, v128.load(x0 + vector, WORDS), t0, s0);
      d = step(index, d, a, b, c, v128.load(x1 + vector, WORDS), t1, s1);
      c = step(index, c, d, a, b, v128.load(x2 + vector, WORDS), t2, s2);
      b = step(index, b, c, d, a, v128.load(x3 + vector, WORDS), t3, s3);
      v128.store(vector, a, STATE);
      v128.store(vector, b, STATE + ROW);
      v128.store(vector, c, STATE + 2 * ROW);
      v128.store(vector, d, STATE + 3 * ROW);
    }
  }
}

function step(round: i32, a: v128, b: v128, c: v128, d: v128, word: v128, sine: v128, shift: i32): v128 {
  const sum = i32x4.add(i32x4.add(a, i32x4.add(word, sine)), mix(round, b, c, d));
  return i32x4.add(b, v128.or(i32x4.shl(sum, shift), i32x4.shr_u(sum, 32 - shift)));
}

/** §3.4: F, G, H and I. */
function mix(round: i32, x: v128, y: v128, z: v128): v128 {
  if (round === 0) return v128.xor(z, v128.and(x, v128.xor(y, z)));
  if (round === 1) return v128.or(v128.and(x, z), v128.andnot(y, z));
  if (round === 2) return v128.xor(x, v128.xor(y, z));
  return v128.xor(y, v128.or(x, v128.not(z)));
}

/** §3.5 */
function writeDigests(vector: usize): void {
  const state = STATE + vector;
  transpose(state, state, state + ROW, state + 2 * ROW, state + 3 * ROW);
  for (let lane = 0; lane < 4; lane++) {
    v128.store(load<usize>(load<usize>(vector + lane * 4, JOB_OF_LANE), 8), v128.load(state + lane * ROW));
  }
}
