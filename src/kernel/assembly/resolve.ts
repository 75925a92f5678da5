// The resolve stage: splits each link into its parts, and finds its site and its path on the wire.
//
//     https://host/../   a/b.ts   ?query   #fragment
//     prefix             name
//
// Links share prefixes, so TypeScript resolves each prefix once (pipeline/resolve.ts), and the name is only appended.

import { BACKSLASH, COLON, DOT, HASH, PERCENT, QUESTION_MARK, SLASH } from '../ascii';
import {
  BATCH_BYTES,
  EXPIRIES,
  LONGEST_LINK,
  MESSAGES,
  NO_SITE,
  PathFault,
  PREFIX_SLOT_COUNT,
  PREFIX_SLOTS,
  Row,
  RowFlag,
  TextReading,
  UrlPrefix,
} from '../layout';
import {
  byteAt,
  bytesEqual,
  copy,
  equal,
  fillSet,
  find,
  findByte,
  findEither,
  flipMembers,
  isLetter,
  members,
  mixBytes,
} from './bytes';
import { addPrefix, refuse, toUtf8 } from './callbacks';
import { putAsUtf8 } from './characters';
import { HEX_DIGITS, isEscapeAt, NEEDS_ESCAPE, PLAIN_IN_NAME, percentEncode } from './percent-encoding';
import { mayStartWithToken, namesToken } from './read-tokens';
import { batch, prefixAt, rowAt } from './table';

const NOT_IN_PROTOCOL = memory.data(32, 16);
fillSet(NOT_IN_PROTOCOL, 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+.-', true);
const AFTER_AUTHORITY = memory.data(32, 16);
fillSet(AFTER_AUTHORITY, '/?#', false);
/** A colon could end a protocol, and an `=` could belong to a token. */
const NEEDS_CARE = memory.data(32, 16);
fillSet(NEEDS_CARE, PLAIN_IN_NAME, true);
flipMembers(NEEDS_CARE, '=');
const TWO = 0x32;
const LOWER_E = 0x65;

/** The prefix of the link before, which the next most likely has too. */
let recentPrefix = 0;
let roomPerLink: usize = 0;

/** Makes a batch of the rows from `first` on, as many of those before `last` as fit, and resolves them. */
export function resolve(first: i32, last: i32, tokenRoom: usize): void {
  roomPerLink = tokenRoom;
  batch().first = first;
  batch().size = batch().queries = batch().tokenLikePaths = batch().hasLifetimes = 0;
  recentPrefix = 0;
  let index = first;
  while (index < last && batch().size < BATCH_BYTES) {
    const row = rowAt(index);
    if (splitLink(row, index)) {
      finishRow(row, prefixAt(row.prefix), row.pathEnd);
      if (namesToken(row.textStart, row.pathEnd)) batch().tokenLikePaths++;
      index = resolvePlainLinks(index + 1, last);
    } else {
      row.match = row.oldToken = row.givenEnd = row.newEnd = 0;
      row.site = NO_SITE;
      batch().size += row.textEnd - row.textStart;
      index++;
    }
  }
  batch().last = index;
  memory.fill(EXPIRIES + 8 * first, 0, 8 * (index - first));
}

/**
 * Most links are a known prefix and a name with nothing to encode or resolve. Resolves such links from `first` on,
 * in a loop that calls nothing, and returns the index of the first other one.
 */
function resolvePlainLinks(first: i32, last: i32): i32 {
  let prefixIndex = recentPrefix;
  let prefix = prefixAt(prefixIndex);
  let length = prefix.textEnd - prefix.textStart;
  let index = first;
  for (; index < last; index++) {
    const row = rowAt(index);
    const end = row.textEnd;
    const start = row.textStart;
    if (batch().size >= BATCH_BYTES) break;
    if (end - start > LONGEST_LINK) break;
    if (length > 0) {
      if (!equal(prefix.textStart, start, i32(length))) {
        length = endOfOrigin(start, end) - start;
        prefixIndex = load<u16>(slotOfPrefix(row, start + length));
        prefix = prefixAt(prefixIndex);
      }
    }
    const nameStart = start + length;
    if (prefix.continuesInBase !== row.baseId) break;
    const pathEnd = endOfPlainPath(NEEDS_CARE, nameStart, end, true);
    if (pathEnd <= nameStart) break;
    if (byteAt(nameStart) === SLASH) break;
    if (pathEnd < end) if (byteAt(pathEnd) !== QUESTION_MARK) break;
    row.prefix = prefixIndex;
    row.nameStart = nameStart;
    row.pathEnd = pathEnd;
    finishRow(row, prefix, pathEnd);
  }
  return index;
}

/** Fills the rest of the columns of a link that has been split, and adds it to the batch's figures. */
function finishRow(row: Row, prefix: UrlPrefix, pathEnd: usize): void {
  const end = row.textEnd;
  let queryEnd = pathEnd;
  if (pathEnd < end) {
    queryEnd = findByte(HASH, pathEnd, end);
    if (queryEnd > pathEnd) batch().queries++;
  }
  batch().size += end - row.textStart + prefix.addedEnd - prefix.hostStart + roomPerLink;
  if ((row.ttlEnd - row.ttlStart) | (row.expiresEnd - row.expiresStart)) batch().hasLifetimes = 1;
  row.match = row.oldToken = row.givenEnd = row.newEnd = 0;
  row.site = prefix.site;
  row.folderStart = prefix.folderStart;
  row.folderEnd = prefix.folderEnd;
  row.nameEnd = row.queryStart = pathEnd;
  row.queryEnd = row.fragmentStart = queryEnd;
  if (mayStartWithToken(row, prefix)) batch().tokenLikePaths++;
}

/** Sets the row's prefix, and where its name starts and its path ends. False if it fails or is not on our hosts. */
function splitLink(row: Row, index: i32): bool {
  row.prefix = 0;
  if (row.textStart === row.textEnd || byteAt(row.textStart) === HASH) return false;
  const originLength = endOfOrigin(row.textStart, row.textEnd) - row.textStart;
  if (!takePrefix(row, index, row.textStart + originLength)) return false;
  if (!splitPath(row, index, originLength)) {
    row.prefix = 0;
    return false;
  }
  // A link that is only a query names the document itself, and has its `?` for a prefix.
  const prefixEnd = row.pathEnd === row.textStart ? row.textStart + 1 : row.nameStart;
  return prefixEnd === row.textStart + originLength || takePrefix(row, index, prefixEnd);
}

/** The end of a link's protocol and host, if it has them, and of the slash that starts its path. */
function endOfOrigin(start: usize, end: usize): usize {
  const colon = find(NOT_IN_PROTOCOL, start, end);
  const hasProtocol = colon < end && byteAt(colon) === COLON && isLetter(byteAt(start));
  let at = hasProtocol ? colon + 1 : start;
  if (at + 1 < end && byteAt(at) === SLASH && byteAt(at + 1) === SLASH) at = find(AFTER_AUTHORITY, at + 2, end);
  return at < end && byteAt(at) === SLASH ? at + 1 : at;
}

/** Gives the row the prefix that its text has up to `to`. False if that fails, or is not on one of our hosts. */
function takePrefix(row: Row, index: i32, to: usize): bool {
  if (!isPrefix(recentPrefix, row, to)) {
    const slot = slotOfPrefix(row, to);
    if (load<u16>(slot) === 0) store<u16>(slot, addPrefix(index, row.textStart, to));
    recentPrefix = load<u16>(slot);
  }
  row.prefix = recentPrefix;
  return prefixAt(recentPrefix).site !== NO_SITE;
}

/** Where the hash table has the index of the prefix that the row's text has up to `to`, or has room for it. */
function slotOfPrefix(row: Row, to: usize): usize {
  let place = i32(mixBytes(row.baseId, row.textStart, to) >> 40);
  let slot: usize;
  do {
    slot = PREFIX_SLOTS + 2 * (++place & (PREFIX_SLOT_COUNT - 1));
  } while (load<u16>(slot) !== 0 && !isPrefix(load<u16>(slot), row, to));
  return slot;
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
  let at = endOfPlainPath(NEEDS_ESCAPE, from, end, true);
  while (at < end && byteAt(at) !== QUESTION_MARK && byteAt(at) !== HASH) {
    if (byteAt(at) !== DOT && !isEscapeAt(at, end)) {
      return encodePath(row, index, from) && splitPath(row, index, originLength);
    }
    const dotsEnd = afterDot(afterDot(at, end), end);
    if (dotsEnd > at && find(AFTER_AUTHORITY, dotsEnd, end) === dotsEnd) {
      if (dotsEnd > at + 2) return refused(index, PathFault.encodedDots);
      row.nameStart = dotsEnd < end && byteAt(dotsEnd) === SLASH ? dotsEnd + 1 : dotsEnd;
    }
    at = endOfPlainPath(NEEDS_ESCAPE, at + 1, end, false);
  }
  row.pathEnd = at;
  return true;
}

/** The first byte that must be encoded or ends the path, or the start of a segment that could be a dot segment. */
function endOfPlainPath(special: usize, from: usize, to: usize, isSegmentStart: bool): usize {
  let startsSegment = i32(isSegmentStart);
  for (let at = from; at < to; at += 16) {
    const slashes = bytesEqual(at, SLASH);
    const segmentStarts = (slashes << 1) | startsSegment;
    startsSegment = slashes >> 15;
    let stops = members(special, at) | (segmentStarts & bytesEqual(at, DOT));
    if (stops === 0) continue;
    if (byteAt(at + ctz(stops)) === PERCENT) {
      const percents = bytesEqual(at, PERCENT);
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
  const reading = (row.flags & RowFlag.embedded) === 0 ? batch().reading : TextReading.unknown;
  if (reading !== TextReading.utf8) {
    from = MESSAGES;
    to = reading === TextReading.byTable ? putAsUtf8(MESSAGES, pathStart, pathEnd) : 0;
    if (to === 0) to = toUtf8(index, pathStart, pathEnd);
    if (to === 0) return false;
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
