// Works on all the links of a table that fit one stencil. kernel/stencil.ts says what a stencil is,
// and kernel/kernel.ts what each function takes. AssemblyScript.

import { bytesEqual, copy, equal } from './bytes';
import { md5 } from './md5';
import { encodeName, endOfName, hexDigits, mayHoldToken, QUESTION_MARK } from './name';
import { Row, rowAt } from './row';

/** A row that fits, with the parts in which it differs from the stencil. */
@unmanaged
class Match {
  row: Row;
  nameStart: usize;
  nameEnd: usize;
  queryStart: usize;
  queryEnd: usize;
}

const MOST_ROWS = 1024;
const LONGEST_LINK: usize = 512;
const HASH_LENGTH: usize = 32;
const PADDING_ROOM: usize = 80;
const MESSAGES_AT_ONCE = 128;
const MAY_ENCODE = 1;
const AVOIDS_PATH_TOKENS = 2;
const HASH_SIGN: u8 = 0x23;
const AMPERSAND: u8 = 0x26;
const SLASH: u8 = 0x2f;

const MATCHES = memory.data(MOST_ROWS * i32(offsetof<Match>()), 16);
const JOBS = memory.data(MESSAGES_AT_ONCE * 12, 16);
const DIGESTS = memory.data(MOST_ROWS * i32(HASH_LENGTH), 16);
let matchCount = 0;

function matchAt(index: i32): Match {
  return changetype<Match>(MATCHES + index * offsetof<Match>());
}

// A form is a text with its length in the four bytes before it.
function lengthOf(form: usize): usize {
  return load<usize>(form - 4);
}

function putForm(target: usize, form: usize): usize {
  return copy(target, form, form + lengthOf(form));
}

/** Whether the text at `at` is the form's, with hex digits where the form has zero bytes. */
function fits(form: usize, at: usize): bool {
  const length = i32(lengthOf(form));
  for (let offset = 0; offset < length; offset += 16) {
    let same = i8x16.bitmask(i8x16.eq(v128.load(form + offset), v128.load(at + offset)));
    const holes = bytesEqual(form + offset, 0);
    if (holes !== 0) same = (same & ~holes) | (holes & hexDigits(at + offset));
    if (same !== 0xffff) return ctz(~same) >= length - offset;
  }
  return true;
}

export function select(
  rows: usize,
  count: i32,
  kind: i32,
  ttl: i32,
  expires: i32,
  before: usize,
  after: usize,
  firstReserved: usize,
  secondReserved: usize,
  special: usize,
  flags: i32,
  free: usize,
): usize {
  matchCount = 0;
  const fixedLength = lengthOf(before) + lengthOf(after);
  for (let index = 0; index < count; index++) {
    const row = rowAt(rows, index);
    if (row.claimedBy !== 0 || row.kind !== kind || row.ttl !== ttl || row.expires !== expires) continue;
    if (row.end - row.start <= fixedLength || row.end - row.start > LONGEST_LINK) continue;
    const start = row.start + lengthOf(before);
    const end = row.end - lengthOf(after);
    if (!fits(after, end) || !fits(before, row.start)) continue;

    const match = matchAt(matchCount);
    match.row = row;
    match.nameStart = start;
    match.nameEnd = match.queryStart = endOfName(special, start, end);
    if (match.queryStart < end && load<u8>(match.queryStart) !== QUESTION_MARK) {
      if ((flags & MAY_ENCODE) === 0) continue;
      while (match.queryStart < end && load<u8>(match.queryStart) !== QUESTION_MARK) match.queryStart++;
      match.nameStart = free;
      match.nameEnd = encodeName(free, start, match.queryStart);
      if (endOfName(special, match.nameStart, match.nameEnd) < match.nameEnd) continue;
    }
    if (match.queryStart === start || load<u8>(start) === SLASH) continue;
    if ((flags & AVOIDS_PATH_TOKENS) !== 0 && mayHoldToken(match.nameStart, match.nameEnd, HASH_LENGTH)) continue;
    if (!takeQuery(match, end, end < row.end, firstReserved, secondReserved)) continue;
    if (match.nameStart === free) free = match.nameEnd;
    matchCount++;
  }
  return free;
}

/** The query runs up to `end`, less the separator before a token. It must have no fragment and no reserved parameter. */
function takeQuery(match: Match, end: usize, hasToken: bool, firstReserved: usize, secondReserved: usize): bool {
  const start = match.queryStart;
  if (hasToken) {
    if (start === end || (start < end - 1 && load<u8>(end - 1) !== AMPERSAND)) return false;
    end--;
  }
  match.queryEnd = end;
  if (end - start === 1) return false;
  for (let at = start; at < end; at += 16) {
    const inside = (1 << i32(min<usize>(end - at, 16))) - 1;
    if ((bytesEqual(at, HASH_SIGN) & inside) !== 0) return false;
    let separators = (bytesEqual(at, AMPERSAND) | i32(at === start)) & inside;
    for (; separators !== 0; separators &= separators - 1) {
      const parameter = at + ctz(separators) + 1;
      if (fits(firstReserved, parameter) || fits(secondReserved, parameter)) return false;
    }
  }
  return true;
}

/** Hashes `before`, the name and `after` for each match, into its new link or else into DIGESTS. */
function hashMatches(before: usize, after: usize, room: usize, isForLinks: bool, hashOffset: i32): void {
  for (let first = 0; first < matchCount; first += MESSAGES_AT_ONCE) {
    const count = min(matchCount - first, MESSAGES_AT_ONCE);
    let start = room;
    for (let index = 0; index < count; index++) {
      const match = matchAt(first + index);
      let end = putForm(start, before);
      end = copy(end, match.nameStart, match.nameEnd);
      end = putForm(end, after);
      const job = JOBS + index * 12;
      store<usize>(job, start);
      store<usize>(job, end - start, 4);
      store<usize>(
        job,
        isForLinks ? hashIn(match.row.newStart, match.row.newEnd, hashOffset) : DIGESTS + (first + index) * HASH_LENGTH,
        8,
      );
      start = end + PADDING_ROOM;
    }
    md5(JOBS, count);
  }
}

function hashIn(start: usize, end: usize, hashOffset: i32): usize {
  return (hashOffset >= 0 ? start : end) + hashOffset;
}

export function prove(messageBefore: usize, messageAfter: usize, hashOffset: i32, room: usize): void {
  hashMatches(messageBefore, messageAfter, room, false, 0);
  let proven = 0;
  for (let index = 0; index < matchCount; index++) {
    const match = matchAt(index);
    const written = hashIn(match.row.start, match.row.end, hashOffset);
    if (!equal(DIGESTS + index * HASH_LENGTH, written, i32(HASH_LENGTH))) continue;
    if (proven < index) memory.copy(changetype<usize>(matchAt(proven)), changetype<usize>(match), offsetof<Match>());
    proven++;
  }
  matchCount = proven;
}

export function rewrite(
  before: usize,
  after: usize,
  messageBefore: usize,
  messageAfter: usize,
  hashOffset: i32,
  room: usize,
  free: usize,
): usize {
  for (let index = 0; index < matchCount; index++) {
    const match = matchAt(index);
    const hasQuery = match.queryStart < match.queryEnd;
    match.row.newStart = free;
    free = putForm(free, before);
    free = copy(free, match.nameStart, match.nameEnd);
    if (hasQuery) free = copy(free, match.queryStart, match.queryEnd);
    if (lengthOf(after) > 0) {
      store<u8>(free, hasQuery ? AMPERSAND : QUESTION_MARK);
      free = putForm(free + 1, after);
    }
    match.row.newEnd = free;
  }
  hashMatches(messageBefore, messageAfter, room, true, hashOffset);
  return free;
}

export function claim(mark: i32): i32 {
  for (let index = 0; index < matchCount; index++) matchAt(index).row.claimedBy = mark;
  return matchCount;
}

export function splice(rows: usize, first: i32, last: i32, copied: usize, target: usize): usize {
  for (let index = first; index < last; index++) {
    const row = rowAt(rows, index);
    target = copy(target, copied, row.start);
    target = copy(target, row.newStart, row.newEnd);
    copied = row.end;
  }
  return target;
}
