// What MD5, SHA-256 and HMAC (RFC 2104) share: padding messages, dealing them out to lanes, and collecting digests.

import { Algorithm } from '../layout';
import { BLOCK, LANES, ROW, STATE, swapBytes, transpose, VECTOR, WORDS } from './lanes';
import { compressMd5, MD5_START } from './md5';
import { compressSha256, SHA256_START } from './sha256';

/** One message to hash, and where its digest goes. The message needs PADDING_ROOM after it. */
@unmanaged
export class Job {
  start: usize;
  length: usize;
  target: usize;
}

export const PADDING_ROOM = 80;

const JOB_OF_LANE = memory.data(i32(ROW), 16);
/** SHA-256's states after HMAC's two padded keys. */
const INNER_START = memory.data(32, 16);
const OUTER_START = memory.data(32, 16);

/** Takes the key for the HMACs that follow, as a whole block. */
export function keepPadStates(key: usize): void {
  keepPadState(INNER_START, key, 0x36363636);
  keepPadState(OUTER_START, key, 0x5c5c5c5c);
}

function keepPadState(target: usize, key: usize, pad: u32): void {
  startFrom(SHA256_START, 8, VECTOR);
  for (let word: usize = 0; word < 16; word++) store<u32>(word * ROW, bswap(load<u32>(key + word * 4)) ^ pad, WORDS);
  compressSha256(VECTOR);
  for (let word: usize = 0; word < 8; word++) store<u32>(target + word * 4, load<u32>(word * ROW, STATE));
}

export function runJobs(algorithm: Algorithm, jobs: usize, count: i32): void {
  const end = jobs + count * offsetof<Job>();
  for (let job = jobs; job < end; job += offsetof<Job>()) pad(algorithm, changetype<Job>(job));

  // Lanes finish together, so messages are grouped by their number of blocks, fewest first.
  let blocks = 1;
  while (blocks !== i32.MAX_VALUE) {
    let nextBlocks = i32.MAX_VALUE;
    let lanes = 0;
    for (let job = jobs; job < end; job += offsetof<Job>()) {
      const needed = blocksOf(changetype<Job>(job));
      if (needed > blocks) nextBlocks = min(nextBlocks, needed);
      store<usize>(JOB_OF_LANE + lanes * 4, job);
      lanes += i32(needed === blocks);
      if (lanes === LANES) {
        hashLanes(algorithm, lanes, blocks);
        lanes = 0;
      }
    }
    if (lanes > 0) hashLanes(algorithm, lanes, blocks);
    blocks = nextBlocks;
  }
}

function blocksOf(job: Job): i32 {
  return i32((job.length + 8) >> 6) + 1;
}

/** A one bit, zeros, and the length in bits. */
function pad(algorithm: Algorithm, job: Job): void {
  const end = job.start + job.length;
  const zeros = i32x4.splat(0);
  v128.store(end, zeros);
  v128.store(end, zeros, 16);
  v128.store(end, zeros, 32);
  v128.store(end, zeros, 48);
  store<u8>(end, 0x80);
  let bits = u64(job.length) << 3;
  if (algorithm !== Algorithm.md5) bits = bswap(algorithm === Algorithm.hmacSha256 ? bits + 8 * BLOCK : bits);
  store<u64>(job.start + blocksOf(job) * BLOCK - 8, bits);
}

function hashLanes(algorithm: Algorithm, lanes: i32, blocks: i32): void {
  // The last vector's spare lanes repeat a job, which only writes its digest twice.
  for (; lanes % 4 !== 0; lanes++) store<usize>(JOB_OF_LANE + lanes * 4, load<usize>(JOB_OF_LANE));
  const width: usize = lanes * 4;
  const isMd5 = algorithm === Algorithm.md5;
  const stateWords: usize = isMd5 ? 4 : 8;

  startFrom(isMd5 ? MD5_START : algorithm === Algorithm.sha256 ? SHA256_START : INNER_START, stateWords, width);
  for (let block = 0; block < blocks; block++) {
    for (let vector: usize = 0; vector < width; vector += VECTOR) loadBlock(vector, block * BLOCK);
    if (isMd5) {
      compressMd5(width);
    } else {
      toOtherByteOrder(WORDS, 16);
      compressSha256(width);
    }
  }
  if (algorithm === Algorithm.hmacSha256) hashInnerDigests(width);
  if (!isMd5) toOtherByteOrder(STATE, 8);
  for (let word: usize = 0; word < stateWords; word += 4) {
    for (let vector: usize = 0; vector < width; vector += VECTOR) writeDigests(vector, word);
  }
}

function startFrom(start: usize, stateWords: usize, width: usize): void {
  for (let word: usize = 0; word < stateWords; word++) {
    const words = v128.load32_splat(start + word * 4);
    for (let at = word * ROW; at < word * ROW + width; at += VECTOR) v128.store(at, words, STATE);
  }
}

function jobOfLane(vector: usize, lane: usize): Job {
  return changetype<Job>(load<usize>(vector + lane * 4, JOB_OF_LANE));
}

function loadBlock(vector: usize, offset: usize): void {
  const first = jobOfLane(vector, 0).start + offset;
  const second = jobOfLane(vector, 1).start + offset;
  const third = jobOfLane(vector, 2).start + offset;
  const fourth = jobOfLane(vector, 3).start + offset;
  const target = WORDS + vector;
  transpose(target, first, second, third, fourth);
  transpose(target + 4 * ROW, first + 16, second + 16, third + 16, fourth + 16);
  transpose(target + 8 * ROW, first + 32, second + 32, third + 32, fourth + 32);
  transpose(target + 12 * ROW, first + 48, second + 48, third + 48, fourth + 48);
}

function toOtherByteOrder(rows: usize, count: usize): void {
  for (let at = rows; at < rows + count * ROW; at += VECTOR) v128.store(at, swapBytes(v128.load(at)));
}

/** HMAC's second hash. Its one block is the inner digest and its padding, so the lanes stay as they are. */
function hashInnerDigests(width: usize): void {
  memory.copy(WORDS, STATE, 8 * ROW);
  memory.fill(WORDS + 8 * ROW, 0, 8 * ROW);
  for (let vector: usize = 0; vector < width; vector += VECTOR) {
    v128.store(vector, i32x4.splat(0x80000000), WORDS + 8 * ROW);
    v128.store(vector, i32x4.splat(8 * (i32(BLOCK) + 32)), WORDS + 15 * ROW);
  }
  startFrom(OUTER_START, 8, width);
  compressSha256(width);
}

/** Writes four words of four lanes' digests. */
function writeDigests(vector: usize, word: usize): void {
  const state = STATE + word * ROW + vector;
  transpose(state, state, state + ROW, state + 2 * ROW, state + 3 * ROW);
  for (let lane: usize = 0; lane < 4; lane++) {
    v128.store(jobOfLane(vector, lane).target + word * 4, v128.load(state + lane * ROW));
  }
}
