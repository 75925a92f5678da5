// Hashing messages many at a time, and spelling their digests.

import { Algorithm, Encoding, Field, MESSAGES, MOST_ROWS } from '../layout';
import { byteAt, copy, putByte } from './bytes';
import { digest } from './callbacks';
import { Job, keepPadStates, PADDING_ROOM, runJobs } from './hashing';
import { hexDigit } from './percent-encoding';
import { fieldOf, Range } from './table';
import { lastPathEnd, lastPathStart, putCoveredPath, putTemplate } from './template';

const DIGEST_ROOM = 32;
/** Enough to fill the lanes several times, and few enough to stay in the processor's nearest cache. */
const MOST_JOBS = 128;
const JOBS = memory.data(MOST_JOBS * i32(offsetof<Job>()), 16);
const DIGESTS = memory.data(MOST_ROWS * DIGEST_ROOM + 16, 16);
const BASE64URL = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_';

let algorithm = Algorithm.md5;
let hmacKey: usize = 0;
let jobCount = 0;
/** Where the next message is to be written. */
let nextMessage: usize = MESSAGES;
/** The last message that was written from its template, where its path stands, and the text of its time. */
let model: usize = 0;
let modelEnd: usize = 0;
let modelPathStart: usize = 0;
let modelPathEnd: usize = 0;
let modelTime: usize = 0;

/** For the messages that follow. `key` is an HMAC's, as a whole block. */
export function useAlgorithm(chosen: Algorithm, key: usize): void {
  algorithm = chosen;
  hmacKey = key;
  if (ASC_FEATURE_SIMD && chosen === Algorithm.hmacSha256) keepPadStates(key);
}

/** Queues a row's message. Rows that share the text of their time share all of it but the path. */
export function queueMessageOf(index: i32, template: usize): void {
  if (fieldOf(index, Field.time).start === modelTime) {
    const pathEnd = putCoveredPath(copy(nextMessage, model, modelPathStart), index);
    queueMessage(copy(pathEnd, modelPathEnd, modelEnd), index);
    return;
  }
  model = nextMessage;
  modelEnd = putTemplate(model, template, index);
  modelPathStart = lastPathStart;
  modelPathEnd = lastPathEnd;
  modelTime = fieldOf(index, Field.time).start;
  queueMessage(modelEnd, index);
}

/** Queues the message from `nextMessage` to `end`. After `hashQueued`, `putDigest` knows it by the row's index. */
function queueMessage(end: usize, index: i32): void {
  const job = changetype<Job>(JOBS + jobCount * offsetof<Job>());
  job.start = nextMessage;
  job.length = end - nextMessage;
  job.target = DIGESTS + index * DIGEST_ROOM;
  nextMessage = end + PADDING_ROOM;
  if (++jobCount === MOST_JOBS) hashQueued();
}

export function hashQueued(): void {
  if (ASC_FEATURE_SIMD) {
    runJobs(algorithm, JOBS, jobCount);
  } else {
    for (let index = 0; index < jobCount; index++) {
      const job = changetype<Job>(JOBS + index * offsetof<Job>());
      digest(algorithm, hmacKey, job.start, job.start + job.length, job.target);
    }
  }
  jobCount = 0;
  modelTime = 0;
  nextMessage = MESSAGES;
}

/** Writes a row's digest at `target`, and returns the text's end. */
export function putDigest(target: usize, index: i32, encoding: Encoding): usize {
  const from = DIGESTS + index * DIGEST_ROOM;
  const isShort = algorithm === Algorithm.md5;
  if (encoding !== Encoding.hex) return putBase64(target, from, isShort ? 16 : 32);
  const end = putHex(target, from);
  return isShort ? end : putHex(end, from + 16);
}

/** Sixteen bytes in lower-case hex. */
function putHex(target: usize, from: usize): usize {
  if (ASC_FEATURE_SIMD) {
    const digits = i8x16(48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 97, 98, 99, 100, 101, 102);
    const nibble = i8x16.splat(15);
    const high = i8x16.swizzle(digits, v128.and(i16x8.shr_u(v128.load(from), 4), nibble));
    const low = i8x16.swizzle(digits, v128.and(v128.load(from), nibble));
    v128.store(target, i8x16.shuffle(high, low, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23));
    v128.store(target, i8x16.shuffle(high, low, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31), 16);
  } else {
    for (let at = 0; at < 32; at++)
      putByte(target + at, hexDigit((byteAt(from + at / 2) >> (at & 1 ? 0 : 4)) & 15, false));
  }
  return target + 32;
}

/** In base64url, without padding. */
function putBase64(target: usize, from: usize, length: i32): usize {
  const end = target + (length * 4 + 2) / 3;
  for (let at = from; target < end; at += 3, target += 4) {
    const bits = (byteAt(at) << 16) | (byteAt(at + 1) << 8) | byteAt(at + 2);
    const word = base64Digit(bits >> 18) | (base64Digit(bits >> 12) << 8) | (base64Digit(bits >> 6) << 16);
    store<i32>(target, word | (base64Digit(bits) << 24), 0, 1);
  }
  // The last digit has no bits from past the digest's end.
  putByte(end - 1, base64Digit(byteAt(from + length - 1) << (length % 3 === 1 ? 4 : 2)));
  return end;
}

function base64Digit(bits: i32): i32 {
  return load<u16>(changetype<usize>(BASE64URL) + (bits & 63) * 2);
}

/** Hashes up to MOST_ROWS texts as a run does its messages, and writes their digests in hex, one after another. */
export function hashTexts(ranges: usize, count: i32, target: usize): void {
  for (let index = 0; index < count; index++) {
    const text = changetype<Range>(ranges + index * offsetof<Range>());
    queueMessage(copy(nextMessage, text.start, text.end), index);
  }
  hashQueued();
  for (let index = 0; index < count; index++) target = putDigest(target, index, Encoding.hex);
}
