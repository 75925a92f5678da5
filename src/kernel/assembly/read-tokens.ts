// Finds the tokens that links already have, proves them against a key, and takes them out.
// Each function works on the batch's rows of one site, by the form that pipeline/token-form.ts has selected.

import { AMPERSAND, EQUALS, QUESTION_MARK, SLASH } from '../ascii';
import { Encoding, Field, MESSAGES, Row, RowFlag, TokenState, UrlPrefix } from '../layout';
import { byteAt, copy, equal, find, findByte, isLetter, putByte, wordAt } from './bytes';
import { choose, chosenAt, hashMessages, putDigest } from './digests';
import { NOT_HEX } from './percent-encoding';
import { batch, copyFields, expiryOf, fieldOf, form, prefixAt, Range, rowAt, setExpiry } from './table';
import { nextPart, nextTemplate, partAt, readTemplate, textOf } from './template';
import { timeAt } from './time';

/** `token=` as one little-endian word. */
const TOKEN_NAME: u64 = (u64(0x3d6e) << 32) | 0x656b6f74;
const SHORTEST_TIME: usize = 8;
const SHORTEST_HASH: usize = 32;

/** Whether the path may start with a hash and a time, in either order. A cheap test that spares most links a reading. */
export function mayStartWithToken(row: Row, prefix: UrlPrefix): bool {
  // Dot segments after a token leave the token in the link's folder.
  if (row.folderEnd - row.folderStart > 1) return prefix.isRooted !== 0;
  if (row.nameEnd - row.nameStart <= SHORTEST_HASH + SHORTEST_TIME) return false;
  const firstEnd = find(NOT_HEX, row.nameStart, row.nameEnd);
  const secondEnd = find(NOT_HEX, firstEnd + 1, row.nameEnd);
  return secondEnd < row.nameEnd && byteAt(firstEnd) === SLASH && byteAt(secondEnd) === SLASH;
}

/** Whether the text has `token=`, as every computed token in a path does. */
export function namesToken(from: usize, to: usize): bool {
  for (let at = findByte(EQUALS, from, to); at < to; at = findByte(EQUALS, at + 1, to)) {
    if (wordAt(at - 7) >> 16 === TOKEN_NAME) return true;
  }
  return false;
}

/** A link has at most one token of its scheme's own. */
function isToBeRead(row: Row): bool {
  return bool(i32(row.site === form().site) & (i32(form().isOwn === 0) | i32(row.oldToken === TokenState.absent)));
}

/** Sets each row's `match` and fields, and the expiry of an own token. Returns how many rows have any sign of one. */
export function readTokens(): i32 {
  let found = 0;
  for (let index = batch().first; index < batch().last; index++) {
    const row = rowAt(index);
    if (!isToBeRead(row)) continue;
    row.coveredStart = row.nameStart;
    row.match = form().isInPath ? readInPath(row, index) : readInQuery(row, index);
    if (row.match === TokenState.wellFormed && !readTime(index)) row.match = TokenState.malformed;
    found += i32(row.match !== TokenState.absent);
    if (row.match !== TokenState.wellFormed || form().isInPath) continue;
    const last = readLike(index);
    found += last - index;
    index = last;
  }
  return found;
}

/**
 * Neighbours mostly have the same token but for the hash and the time. The rows after `model` that do take their
 * fields from it. Returns the last of them.
 */
function readLike(model: i32): i32 {
  const like = rowAt(model);
  // A token that does not end its query is compared along with all of that.
  const start = like.tokenStart === 0 ? like.queryStart + 1 : like.tokenStart;
  const hash = fieldOf(model, Field.hash);
  const time = fieldOf(model, Field.time);
  let index = model + 1;
  for (; index < batch().last; index++) {
    const row = rowAt(index);
    if (!isToBeRead(row)) break;
    const shift = row.queryEnd - like.queryEnd;
    if (row.queryStart + 1 !== start + shift) if (!followsOtherParameters(row, start + shift, index)) break;
    if (findByte(AMPERSAND, hash.start + shift, hash.end + shift) < hash.end + shift) break;
    copyFields(model, index);
    fieldOf(index, Field.hash).start = hash.start + shift;
    fieldOf(index, Field.hash).end = hash.end + shift;
    if (i32(isRepeated(start, hash.start, shift)) & i32(isRepeated(hash.end, like.queryEnd, shift))) {
      if (form().isOwn) setExpiry(index, expiryOf(model));
    } else {
      if (!form().isOwn || !isRepeatedAround(hash, time, start, like.queryEnd, shift)) break;
      fieldOf(index, Field.time).start = time.start + shift;
      fieldOf(index, Field.time).end = time.end + shift;
      if (!noteExpiry(index)) break;
    }
    row.coveredStart = row.nameStart;
    row.tokenStart = like.tokenStart === 0 ? 0 : like.tokenStart + shift;
    row.match = TokenState.wellFormed;
  }
  return index - 1;
}

/** Whether a parameter of the row's query starts at `start`, and none before it has one of the token's names. */
function followsOtherParameters(row: Row, start: usize, index: i32): bool {
  let at = row.queryStart + 1;
  while (at < start) {
    at = readParameter(at, row.queryEnd, index) + 1;
    if (patternBit !== 0) return false;
  }
  return at === start;
}

/** Whether the bytes in [from, to) stand `shift` bytes further on too. */
function isRepeated(from: usize, to: usize, shift: usize): bool {
  return equal(from, from + shift, i32(to - from));
}

/** The same, but for two fields within [from, to). */
function isRepeatedAround(one: Range, other: Range, from: usize, to: usize, shift: usize): bool {
  const first = one.start < other.start ? one : other;
  const last = one.start < other.start ? other : one;
  return (
    isRepeated(from, first.start, shift) && isRepeated(first.end, last.start, shift) && isRepeated(last.end, to, shift)
  );
}

function readTime(index: i32): bool {
  return form().isOwn ? noteExpiry(index) : fieldOf(index, Field.time).start < fieldOf(index, Field.time).end;
}

/** False if the token's time cannot be read. */
function noteExpiry(index: i32): bool {
  const field = fieldOf(index, Field.time);
  const time = timeAt(field.start, field.end, form().timeFormat);
  if (time >= 0) setExpiry(index, f64(time + form().edgeTtl));
  return time >= 0;
}

function readInPath(row: Row, index: i32): TokenState {
  if (row.folderEnd - row.folderStart > 1) {
    if (!mayStartWithToken(row, prefixAt(row.prefix))) return TokenState.absent;
    moveFolderIntoName(row);
  }
  const end = readTemplate(form().patterns, row.nameStart, row.nameEnd, index);
  const time = fieldOf(index, Field.time);
  const isToken = end !== 0 && hasHashLength(index) && time.end - time.start >= SHORTEST_TIME;
  if (!isToken || !isHex(index, Field.time) || !isHex(index, Field.hash)) return TokenState.absent;
  row.tokenStart = row.nameStart;
  row.coveredStart = end;
  return TokenState.wellFormed;
}

function moveFolderIntoName(row: Row): void {
  const start = batch().scratchEnd;
  batch().scratchEnd = copy(copy(start, row.folderStart, row.folderEnd), row.nameStart, row.nameEnd);
  row.folderStart = start;
  row.folderEnd = row.nameStart = row.coveredStart = start + 1;
  row.nameEnd = batch().scratchEnd;
}

function isHex(index: i32, field: Field): bool {
  return find(NOT_HEX, fieldOf(index, field).start, fieldOf(index, field).end) === fieldOf(index, field).end;
}

/** Base64 may come with its padding, which is then left out of the field. */
function hasHashLength(index: i32): bool {
  const hash = fieldOf(index, Field.hash);
  const end = hash.start + form().hashLength;
  const mayBePadded = form().encoding !== Encoding.hex && hash.end <= end + 2;
  while (mayBePadded && hash.end > end && byteAt(hash.end - 1) === EQUALS) hash.end--;
  return hash.end === end;
}

// What `readParameter` found out about the last parameter.
let patternBit = 0;
let fitsPattern = false;
let isSpelledAlike = false;

/** Reads the parameter at `at` if it has one of the token's names, and returns its end. */
function readParameter(at: usize, to: usize, index: i32): usize {
  let pattern = form().patterns;
  for (let number = 0; number < form().patternCount; number++) {
    if (number > 0) pattern = nextTemplate(nextPart(pattern));
    const length = partAt(pattern).textLength;
    if (at + length > to) continue;
    isSpelledAlike = equal(textOf(pattern), at, length);
    if (!isSpelledAlike && !(form().ignoresCase && equalInAnyCase(textOf(pattern), at, length))) continue;
    const end = readTemplate(nextPart(pattern), at + length, to, index);
    patternBit = 1 << number;
    fitsPattern = end !== 0 && (end === to || byteAt(end) === AMPERSAND);
    return fitsPattern ? end : findByte(AMPERSAND, at, to);
  }
  patternBit = 0;
  return findByte(AMPERSAND, at, to);
}

function equalInAnyCase(left: usize, right: usize, length: i32): bool {
  for (let offset = 0; offset < length; offset++) {
    const byte = byteAt(left + offset);
    const caseBit = isLetter(byte) ? 0x20 : 0;
    if ((byte | caseBit) !== (byteAt(right + offset) | caseBit)) return false;
  }
  return true;
}

function readInQuery(row: Row, index: i32): TokenState {
  let seen = 0;
  let hasRepeat = false;
  let allFit = true;
  let allSpelledAlike = true;
  row.tokenStart = 0;
  for (let at = row.queryStart + 1; at <= row.queryEnd; ) {
    const end = readParameter(at, row.queryEnd, index);
    if (patternBit === 0) {
      row.tokenStart = 0;
    } else {
      if (seen === 0) row.tokenStart = at;
      hasRepeat = hasRepeat || (seen & patternBit) !== 0;
      allFit = allFit && fitsPattern;
      allSpelledAlike = allSpelledAlike && isSpelledAlike;
      seen |= patternBit;
    }
    at = end + 1;
  }
  // The first parameter is the one with the hash.
  if ((seen & 1) === 0) return seen === 0 ? TokenState.absent : TokenState.blocked;
  const hasEachOnce = seen === (1 << form().patternCount) - 1 && !hasRepeat;
  if (hasEachOnce && allFit && hasHashLength(index)) return TokenState.wellFormed;
  return form().ignoresCase && !(hasEachOnce && allSpelledAlike) ? TokenState.clashing : TokenState.malformed;
}

/** Marks as proven the well-formed tokens whose hash is that of this message. Returns how many are still unproven. */
export function proveTokens(message: usize, key: i32): i32 {
  let count = 0;
  for (let index = batch().first; index < batch().last; index++) {
    if (rowAt(index).match === TokenState.wellFormed) if (isToBeRead(rowAt(index))) count = choose(count, index);
  }
  hashMessages(message, count);
  let unproven = 0;
  for (let place = 0; place < count; place++) {
    const index = chosenAt(place);
    putDigest(MESSAGES, index, form().encoding);
    if (form().isOwn) rowAt(index).key = key;
    if (equal(MESSAGES, fieldOf(index, Field.hash).start, form().hashLength)) rowAt(index).match = TokenState.proven;
    else unproven++;
  }
  return unproven;
}

/** Takes the tokens that were read as `least` or better out of their rows, which get `flag`. Returns how many. */
export function removeTokens(least: TokenState, flag: i32): i32 {
  let removed = 0;
  for (let index = batch().first; index < batch().last; index++) {
    const row = rowAt(index);
    if (row.match < least) continue;
    if (!isToBeRead(row)) continue;
    if (!form().isOwn) if (row.oldToken !== TokenState.proven) noteExpiry(index);
    if (form().isInPath) {
      row.nameStart = row.coveredStart;
      row.flags |= RowFlag.newPath;
    } else if (row.tokenStart !== 0) {
      row.queryEnd = row.tokenStart - 1;
    } else {
      copyOtherParameters(row, index);
    }
    if (form().isOwn) row.oldToken = row.match;
    row.flags |= flag;
    removed++;
  }
  return removed;
}

function copyOtherParameters(row: Row, index: i32): void {
  const start = batch().scratchEnd;
  let target = start;
  for (let at = row.queryStart + 1; at <= row.queryEnd; ) {
    const end = readParameter(at, row.queryEnd, index);
    if (patternBit === 0) target = copy(putByte(target, target === start ? QUESTION_MARK : AMPERSAND), at, end);
    at = end + 1;
  }
  row.queryStart = start;
  row.queryEnd = batch().scratchEnd = target;
}
