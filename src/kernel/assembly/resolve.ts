// The resolve stage: splits each link into its parts, and finds its site and its path on the wire.
//
//     https://host/../   a/b.ts   ?query   #fragment
//     prefix             name
//
// Links share prefixes, so TypeScript resolves each prefix once (pipeline/resolve.ts), and the name is only appended.

import { BACKSLASH, COLON, DOT, HASH, PERCENT, QUESTION_MARK, SLASH } from '../ascii';
import {
  BATCH_BYTES,
  LONGEST_LINK,
  MESSAGES,
  NO_SITE,
  PathFault,
  PREFIX_SLOT_COUNT,
  PREFIX_SLOTS,
  Row,
  RowFlag,
} from '../layout';
import { byteAt, byteSet, bytesEqual, copy, equal, find, findByte, findEither, members, mixBytes } from './bytes';
import { addPrefix, refuse, toUtf8 } from './callbacks';
import { HEX_DIGITS, isEscapeAt, NEEDS_ESCAPE, percentEncode } from './percent-encoding';
import { mayStartWithToken } from './read-tokens';
import { batch, prefixAt, rowAt } from './table';

const NOT_IN_PROTOCOL = byteSet(
  memory.data(32, 16),
  'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+.-',
  true,
);
const AFTER_AUTHORITY = byteSet(memory.data(32, 16), '/?#', false);
const TWO = 0x32;
const LOWER_E = 0x65;

/** The prefix of the link before, which the next most likely has too. */
let recentPrefix = 0;

/** Makes a batch of the rows from `first` on, as many of those before `last` as fit, and resolves them. */
export function resolve(first: i32, last: i32): void {
  batch().first = first;
  batch().queries = batch().tokenLikePaths = recentPrefix = 0;
  let index = first;
  for (let size: usize = 0; index < last && size < BATCH_BYTES; index++) {
    const row = rowAt(index);
    row.site = NO_SITE;
    row.prefix = row.match = row.oldToken = 0;
    row.keptEnd = row.newEnd = 0;
    const isLink = row.textStart < row.textEnd && byteAt(row.textStart) !== HASH;
    if (isLink && (row.flags & RowFlag.unreadable) === 0) resolveLink(row, index);
    const prefix = prefixAt(row.prefix);
    size +=
      row.textEnd - row.textStart + (prefix.folderEnd - prefix.folderStart) + (prefix.addedEnd - prefix.addedStart);
  }
  batch().last = index;
}

function resolveLink(row: Row, index: i32): void {
  const originLength = endOfOrigin(row.textStart, row.textEnd) - row.textStart;
  if (!takePrefix(row, index, row.textStart + originLength)) return;
  if (!splitPath(row, index, originLength)) {
    row.prefix = 0;
    return;
  }
  // A link that is only a query names the document itself, and has its `?` for a prefix.
  const prefixEnd = row.pathEnd === row.textStart ? row.textStart + 1 : row.nameStart;
  if (prefixEnd > row.textStart + originLength && !takePrefix(row, index, prefixEnd)) return;

  const prefix = prefixAt(row.prefix);
  row.site = prefix.site;
  row.folderStart = prefix.folderStart;
  row.folderEnd = prefix.folderEnd;
  row.nameEnd = row.queryStart = row.pathEnd;
  row.queryEnd = row.fragmentStart = findByte(HASH, row.pathEnd, row.textEnd);
  batch().queries += i32(row.queryEnd > row.queryStart);
  batch().tokenLikePaths += i32(mayStartWithToken(row));
}

/** The end of a link's protocol and host, if it has them, and of the slash that starts its path. */
function endOfOrigin(start: usize, end: usize): usize {
  const colon = find(NOT_IN_PROTOCOL, start, end);
  const hasProtocol = colon < end && byteAt(colon) === COLON && u32((byteAt(start) | 0x20) - 0x61) < 26;
  let at = hasProtocol ? colon + 1 : start;
  if (at + 1 < end && byteAt(at) === SLASH && byteAt(at + 1) === SLASH) at = find(AFTER_AUTHORITY, at + 2, end);
  return at < end && byteAt(at) === SLASH ? at + 1 : at;
}

/** Gives the row the prefix that its text has up to `to`. False if that fails, or is not on one of our hosts. */
function takePrefix(row: Row, index: i32, to: usize): bool {
  if (!isPrefix(recentPrefix, row, to)) {
    let slot = i32(mixBytes(row.baseId, row.textStart, to) >> 40);
    do {
      slot = (slot + 1) & (PREFIX_SLOT_COUNT - 1);
      recentPrefix = load<u16>(slot * 2, PREFIX_SLOTS);
    } while (recentPrefix !== 0 && !isPrefix(recentPrefix, row, to));
    if (recentPrefix === 0) {
      recentPrefix = addPrefix(index, row.textStart, to);
      store<u16>(slot * 2, recentPrefix, PREFIX_SLOTS);
    }
  }
  row.prefix = recentPrefix;
  return prefixAt(recentPrefix).site !== NO_SITE;
}

function isPrefix(index: i32, row: Row, to: usize): bool {
  const prefix = prefixAt(index);
  const length = to - row.textStart;
  return (
    prefix.baseId === row.baseId &&
    prefix.textEnd - prefix.textStart === length &&
    equal(prefix.textStart, row.textStart, i32(length))
  );
}

/** Sets `pathEnd`, and `nameStart` past the last dot segment. False if the link is refused. */
function splitPath(row: Row, index: i32, originLength: usize): bool {
  if (row.textEnd - row.textStart > LONGEST_LINK) return refused(index, PathFault.tooLong);
  const from = row.textStart + originLength;
  const end = row.textEnd;
  row.nameStart = from;
  let at = endOfPlainPath(from, end, true);
  while (at < end && byteAt(at) !== QUESTION_MARK && byteAt(at) !== HASH) {
    if (byteAt(at) !== DOT && !isEscapeAt(at, end)) {
      return encodePath(row, index, from) && splitPath(row, index, originLength);
    }
    const dotsEnd = afterDot(afterDot(at, end), end);
    if (dotsEnd > at && find(AFTER_AUTHORITY, dotsEnd, end) === dotsEnd) {
      if (dotsEnd > at + 2) return refused(index, PathFault.encodedDots);
      row.nameStart = dotsEnd < end && byteAt(dotsEnd) === SLASH ? dotsEnd + 1 : dotsEnd;
    }
    at = endOfPlainPath(at + 1, end, false);
  }
  row.pathEnd = at;
  return true;
}

/** The first byte that must be encoded or ends the path, or the start of a segment that could be a dot segment. */
function endOfPlainPath(from: usize, to: usize, isSegmentStart: bool): usize {
  let startsSegment = i32(isSegmentStart);
  for (let at = from; at < to; at += 16) {
    const slashes = bytesEqual(at, SLASH);
    const segmentStarts = (slashes << 1) | startsSegment;
    startsSegment = slashes >> 15;
    let stops = members(NEEDS_ESCAPE, at) | (segmentStarts & bytesEqual(at, DOT));
    const percents = bytesEqual(at, PERCENT);
    if (percents !== 0) {
      const inside = (1 << i32(min<usize>(to - at, 18))) - 1;
      const escapes = percents & (inside >> 2) & members(HEX_DIGITS, at + 1) & members(HEX_DIGITS, at + 2);
      stops &= ~(escapes & ~(segmentStarts & bytesEqual(at + 1, TWO)));
    }
    if (stops !== 0) return min(at + ctz(stops), to);
  }
  return to;
}

/** Past a `.` or `%2e`, if one stands at `at`. */
function afterDot(at: usize, end: usize): usize {
  if (at < end && byteAt(at) === DOT) return at + 1;
  return isEscapeAt(at, end) && byteAt(at + 1) === TWO && (byteAt(at + 2) | 0x20) === LOWER_E ? at + 3 : at;
}

/** Moves the link to SCRATCH, with its path percent-encoded as UTF-8. False if the link is refused. */
function encodePath(row: Row, index: i32, pathStart: usize): bool {
  const pathEnd = findEither(QUESTION_MARK, HASH, pathStart, row.textEnd);
  let from = pathStart;
  let to = pathEnd;
  if (!batch().isUtf8 || (row.flags & RowFlag.embedded) !== 0) {
    const length = toUtf8(index, pathStart, pathEnd);
    if (length < 0) return false;
    from = MESSAGES;
    to = MESSAGES + length;
  }
  if (findByte(BACKSLASH, from, to) < to) return refused(index, PathFault.backslash);
  const start = batch().scratchEnd;
  const encodedEnd = percentEncode(copy(start, row.textStart, pathStart), from, to, true);
  row.textEnd = batch().scratchEnd = copy(encodedEnd, pathEnd, row.textEnd);
  row.textStart = start;
  row.flags |= RowFlag.encoded;
  return true;
}

function refused(index: i32, fault: PathFault): bool {
  refuse(index, fault);
  return false;
}
