// What MD5, SHA-256 and HMAC (RFC 2104) share: padding messages, dealing them out to lanes, and collecting digests.

import { Algorithm } from '../layout';
import { BLOCK, ROW, STATE, swapBytes, transpose, VECTOR, WORDS } from './lanes';
import { compressMd5, MD5_START } from './md5';
import { compressSha256, SHA256_START } from './sha256';

/** Lanes finish together, so messages wait in groups with the same number of blocks. */
@unmanaged
class Group {
  blocks: i32;
  /** Four bytes for each lane that is taken. The rows of the messages' starts and of their digests' places follow. */
  width: usize;
}

export const PADDING_ROOM = 80;

const GROUP_COUNT = 8;
const STARTS: usize = offsetof<Group>();
const TARGETS = STARTS + ROW;
const GROUP_SIZE = TARGETS + ROW;
const GROUPS = memory.data(GROUP_COUNT * i32(GROUP_SIZE), 16);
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

/** The message needs PADDING_ROOM after it. Its digest is at `target` once `hashWaiting` has been called. */
export function addMessage(algorithm: Algorithm, start: usize, end: usize, target: usize): void {
  const blocks = i32((end - start + 8) >> 6) + 1;
  pad(algorithm, start, end, blocks);
  const group = groupAt(blocks & (GROUP_COUNT - 1));
  if (i32(group.blocks !== blocks) | i32(group.width === ROW)) hashGroup(algorithm, group);
  group.blocks = blocks;
  takeLane(group, start, target);
}

export function hashWaiting(algorithm: Algorithm): void {
  for (let index = 0; index < GROUP_COUNT; index++) if (groupAt(index).width > 0) hashGroup(algorithm, groupAt(index));
}

function groupAt(index: i32): Group {
  return changetype<Group>(GROUPS + index * GROUP_SIZE);
}

function takeLane(group: Group, start: usize, target: usize): void {
  const lane = changetype<usize>(group) + group.width;
  group.width += 4;
  store<usize>(lane, start, STARTS);
  store<usize>(lane, target, TARGETS);
}

/** A one bit, zeros, and the length in bits. */
function pad(algorithm: Algorithm, start: usize, end: usize, blocks: i32): void {
  const zeros = i32x4.splat(0);
  v128.store(end, zeros);
  v128.store(end, zeros, 16);
  v128.store(end, zeros, 32);
  v128.store(end, zeros, 48);
  store<u8>(end, 0x80);
  const bits = u64(end - start) << 3;
  const place = start + blocks * BLOCK - 8;
  if (algorithm === Algorithm.md5) store<u64>(place, bits);
  else store<u64>(place, bswap(algorithm === Algorithm.hmacSha256 ? bits + 8 * BLOCK : bits));
}

function hashGroup(algorithm: Algorithm, group: Group): void {
  const lanes = changetype<usize>(group);
  // The last vector's spare lanes repeat a message, which only writes its digest twice.
  while (group.width % VECTOR !== 0) takeLane(group, load<usize>(lanes, STARTS), load<usize>(lanes, TARGETS));
  const width = group.width;
  if (width === 0) return;
  const isMd5 = algorithm === Algorithm.md5;
  const stateWords: usize = isMd5 ? 4 : 8;

  startFrom(isMd5 ? MD5_START : algorithm === Algorithm.sha256 ? SHA256_START : INNER_START, stateWords, width);
  for (let block = 0; block < group.blocks; block++) {
    for (let vector: usize = 0; vector < width; vector += VECTOR) loadBlock(lanes, vector, block * BLOCK);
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
    for (let vector: usize = 0; vector < width; vector += VECTOR) writeDigests(lanes, vector, word);
  }
  group.width = 0;
}

function startFrom(start: usize, stateWords: usize, width: usize): void {
  for (let word: usize = 0; word < stateWords; word++) {
    const words = v128.load32_splat(start + word * 4);
    for (let at = word * ROW; at < word * ROW + width; at += VECTOR) v128.store(at, words, STATE);
  }
}

function loadBlock(lanes: usize, vector: usize, offset: usize): void {
  const first = load<usize>(lanes + vector, STARTS) + offset;
  const second = load<usize>(lanes + vector, STARTS + 4) + offset;
  const third = load<usize>(lanes + vector, STARTS + 8) + offset;
  const fourth = load<usize>(lanes + vector, STARTS + 12) + offset;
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
function writeDigests(lanes: usize, vector: usize, word: usize): void {
  const state = STATE + word * ROW + vector;
  transpose(state, state, state + ROW, state + 2 * ROW, state + 3 * ROW);
  v128.store(load<usize>(lanes + vector, TARGETS) + word * 4, v128.load(state));
  v128.store(load<usize>(lanes + vector, TARGETS + 4) + word * 4, v128.load(state, ROW));
  v128.store(load<usize>(lanes + vector, TARGETS + 8) + word * 4, v128.load(state, 2 * ROW));
  v128.store(load<usize>(lanes + vector, TARGETS + 12) + word * 4, v128.load(state, 3 * ROW));
}
