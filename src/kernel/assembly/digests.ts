// Hashing messages many at a time, and spelling their digests.

import { Algorithm, Encoding, Field, MESSAGES, MOST_ROWS } from '../layout';
import { byteAt, copy, putByte, splatOf } from './bytes';
import { digest } from './callbacks';
import { addMessage, hashWaiting, keepPadStates, PADDING_ROOM } from './hashing';
import { hexDigit } from './percent-encoding';
import { fieldOf, Range } from './table';
import { putCoveredPath, putTemplate, written } from './template';

const DIGEST_ROOM = 32;
/** Enough to fill the lanes several times, and few enough to stay in the processor's nearest cache. */
const MOST_WAITING = 128;
const DIGESTS = memory.data(MOST_ROWS * DIGEST_ROOM + 16, 16);
const LOWER_HEX = memory.data(16, 16);
for (let value = 0; value < 16; value++) store<u8>(value, hexDigit(value, false), LOWER_HEX);
const BASE64URL = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_';
const DIGIT_PAIRS = memory.data(2 * 64 * 64, 2);
for (let bits = 0; bits < 64 * 64; bits++) {
  store<u16>(bits * 2, BASE64URL.charCodeAt(bits >> 6) | (BASE64URL.charCodeAt(bits & 63) << 8), DIGIT_PAIRS);
}

let algorithm = Algorithm.md5;
let hmacKey: usize = 0;

/** For the messages that follow. `key` is an HMAC's, as a whole block. */
export function useAlgorithm(chosen: Algorithm, key: usize): void {
  algorithm = chosen;
  hmacKey = key;
  if (ASC_FEATURE_SIMD && chosen === Algorithm.hmacSha256) keepPadStates(key);
}

/** The rows that `hashMessages` is to work on. */
const CHOSEN = memory.data(MOST_ROWS * 2, 2);

/** Makes the row the one after `count` others that are chosen, and returns their new number. */
export function choose(count: i32, index: i32): i32 {
  store<u16>(count * 2, index, CHOSEN);
  return count + 1;
}

export function chosenAt(place: i32): i32 {
  return load<u16>(place * 2, CHOSEN);
}

/** Hashes the messages of the chosen rows. `putDigest` then knows each digest by its row's index. */
export function hashMessages(template: usize, count: i32): void {
  for (let first = 0; first < count; first += MOST_WAITING) {
    addMessages(template, first, min(first + MOST_WAITING, count));
    if (ASC_FEATURE_SIMD) hashWaiting(algorithm);
  }
}

/** Rows that share the text of their time share all of their messages but the path, so that is copied from a model. */
function addMessages(template: usize, first: i32, last: i32): void {
  let start = MESSAGES;
  for (let place = first; place < last; ) {
    const model = start;
    const time = fieldOf(chosenAt(place), Field.time).start;
    const modelEnd = putTemplate(model, template, chosenAt(place));
    const pathStart = written().start;
    const pathEnd = written().end;
    start = queue(model, modelEnd, chosenAt(place));
    for (place++; place < last; place++) {
      const index = chosenAt(place);
      if (fieldOf(index, Field.time).start !== time) break;
      const headEnd = pathStart === model ? start : copy(start, model, pathStart);
      start = queue(start, copy(putCoveredPath(headEnd, index), pathEnd, modelEnd), index);
    }
  }
}

/** Returns where the next message may start. */
function queue(start: usize, end: usize, index: i32): usize {
  if (ASC_FEATURE_SIMD) addMessage(algorithm, start, end, DIGESTS + index * DIGEST_ROOM);
  else digest(algorithm, hmacKey, start, end, DIGESTS + index * DIGEST_ROOM);
  return end + PADDING_ROOM;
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
    const digits = v128.load(LOWER_HEX);
    const nibble = splatOf(0x0f);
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
    const bits = bswap(load<u32>(at, 0, 1));
    store<u32>(target, digitPair(bits >> 20) | (digitPair((bits >> 8) & 0xfff) << 16), 0, 1);
  }
  // The last digit has no bits from past the digest's end.
  putByte(end - 1, digitPair((byteAt(from + length - 1) << (length % 3 === 1 ? 4 : 2)) & 63) >> 8);
  return end;
}

function digitPair(twelveBits: u32): u32 {
  return load<u16>(twelveBits * 2, DIGIT_PAIRS);
}

/** Hashes up to MOST_ROWS texts as a run does its messages, and writes their digests in hex, one after another. */
export function hashTexts(ranges: usize, count: i32, target: usize): void {
  for (let first = 0; first < count; first += MOST_WAITING) {
    let start = MESSAGES;
    for (let index = first; index < min(first + MOST_WAITING, count); index++) {
      const text = changetype<Range>(ranges + index * offsetof<Range>());
      start = queue(start, copy(start, text.start, text.end), index);
    }
    if (ASC_FEATURE_SIMD) hashWaiting(algorithm);
  }
  for (let index = 0; index < count; index++) target = putDigest(target, index, Encoding.hex);
}
