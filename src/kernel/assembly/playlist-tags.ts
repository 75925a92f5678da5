// The lines of M3U and HLS that start with `#`. Each reader returns the table's new length, or NEEDS_CARE.

import { BAR, COMMA, DOT, EQUALS, OPENING_BRACE, QUESTION_MARK, QUOTE, SPACE, ZERO } from '../ascii';
import { LineSyntax, NameMeaning } from '../line-layout';
import { isQuoted, meaningOf, nameEnd, readAttribute, skipName, skipSpaces, valueEnd, valueStart } from './attributes';
import { byteAt, equal, fillSet, find, findByte, wordAt } from './bytes';
import { afterProtocol, isOrdinaryPath, lowerCaseAt, mayBePadded } from './entries';
import { addLink, lineRun, NEEDS_CARE, readComment } from './line-links';

// Texts as little-endian words: `#EXTINF:`, `#KODIPRO`, `#EXT`, `ext`, `kod`, `-X-`, `m3u` and `uri=`.
const EXTINF: u64 = (u64(0x3a464e49) << 32) | 0x54584523;
const KODIPRO: u64 = (u64(0x4f525049) << 32) | 0x444f4b23;
const EXT = 0x54584523;
const LOWER_EXT = 0x747865;
const LOWER_KOD = 0x646f6b;
const DASH_X = 0x2d582d;
const M3U = 0x75336d;
const URI = 0x3d697275;
const CAPITAL_P = 0x50;
const MOST_SECONDS: u32 = 2_000_000;
const NOT_IN_DURATION = memory.data(32, 16);
fillSet(NOT_IN_DURATION, '0123456789.-', true);

/** Where the duration that `durationAt` last read ends. */
let durationEnd: usize = 0;
/** The last `#EXTINF` line, with the byte that ends it, if it had no attributes. Most segments repeat it. */
let recentInfo: usize = 0;
let recentLength = 0;
let recentDuration = 0;

export function forgetInfo(): void {
  recentLength = 0;
}

/** Reads the line at `start` if it repeats the last `#EXTINF`, and returns its end; else 0. */
export function readRepeatedInfo(start: usize, to: usize): usize {
  if (recentLength === 0) return 0;
  if (start + recentLength >= to) return 0;
  if (!equal(recentInfo, start, recentLength)) return 0;
  noteInfo();
  return start + recentLength - 1;
}

export function readTag(start: usize, end: usize, count: i32): i32 {
  return wordAt(start) === EXTINF ? readInfo(start, end, count) : readOtherTag(start, end, count);
}

/** `#EXTINF:duration attributes,title` */
function readInfo(start: usize, end: usize, count: i32): i32 {
  const run = lineRun();
  if (run.ttlEnd !== 0) return NEEDS_CARE;
  recentDuration = run.isHls ? durationAt(start + 8, end) : 0;
  recentInfo = start;
  recentLength = i32(end + 1 - start);
  if (!run.isHls || byteAt(durationEnd) !== COMMA) {
    forgetInfo();
    count = readInfoAttributes(start + 8, end, count);
  }
  if (count !== NEEDS_CARE) noteInfo();
  return count;
}

function noteInfo(): void {
  const run = lineRun();
  run.playback += min(recentDuration, i32.MAX_VALUE - run.playback);
  run.awaitsLink = 1;
}

/** Only names that the scanner has met are known here, as a new one may draw a warning. */
function readInfoAttributes(start: usize, end: usize, count: i32): i32 {
  let at = skipSpaces(find(NOT_IN_DURATION, start, end));
  // Some lists put a comma before the attributes too.
  if (at === end || byteAt(at) === COMMA) return findByte(EQUALS, at, end) === end ? count : NEEDS_CARE;
  if (byteAt(at - 1) !== SPACE) return NEEDS_CARE;
  let ttlStart: usize = 0;
  let ttlEnd: usize = 0;
  while (byteAt(at) !== COMMA) {
    const next = readAttribute(at, end);
    if (next === 0 || byteAt(valueEnd - 1) === EQUALS) return NEEDS_CARE;
    const meaning = meaningOf(lineRun().infoAttributes, at, nameEnd, NameMeaning.needsCare);
    if (meaning === NameMeaning.needsCare) return NEEDS_CARE;
    if (meaning === NameMeaning.ttl) {
      if (ttlEnd !== 0 || mayBePadded(lineRun().paddingBytes, valueStart, valueEnd)) return NEEDS_CARE;
      ttlStart = valueStart;
      ttlEnd = valueEnd;
    } else if (meaning === NameMeaning.catchUp) {
      count = addCatchUp(count);
    } else if (meaning !== NameMeaning.nothing && valueStart < valueEnd) {
      const isLink = afterProtocol(valueStart, valueEnd) > valueStart || isOrdinaryPath(valueStart, valueEnd);
      count = isLink ? addValue(meaning, count) : NEEDS_CARE;
    }
    if (count === NEEDS_CARE) return NEEDS_CARE;
    at = skipSpaces(next);
  }
  lineRun().ttlStart = ttlStart;
  lineRun().ttlEnd = ttlEnd;
  return count;
}

/** A value that is no URL is text that the player appends to the channel's link. */
function addCatchUp(count: i32): i32 {
  if (valueStart < valueEnd && mayBePadded(lineRun().paddingBytes, valueStart, valueEnd)) return NEEDS_CARE;
  if (afterProtocol(valueStart, valueEnd) === valueStart) return count;
  const pathEnd = findByte(QUESTION_MARK, valueStart, valueEnd);
  const isPlain =
    findByte(OPENING_BRACE, valueStart, pathEnd) === pathEnd && findByte(BAR, valueStart, valueEnd) === valueEnd;
  return isPlain && lineRun().catchUpKind !== NameMeaning.needsCare
    ? addValue(lineRun().catchUpKind, count)
    : NEEDS_CARE;
}

function readOtherTag(start: usize, end: usize, count: i32): i32 {
  if (wordAt(start) === KODIPRO && byteAt(start + 8) === CAPITAL_P) return count;
  const name = lowerCaseAt(start + 1) & 0xffffff;
  if (name !== LOWER_EXT && name !== LOWER_KOD) return readComment(start, end, count);
  if (i32(wordAt(start)) !== EXT || (lowerCaseAt(start + 4) & 0xffffff) === M3U) return NEEDS_CARE;
  if ((i32(wordAt(start + 4)) & 0xffffff) !== DASH_X) return count;
  if (!lineRun().isHls) return NEEDS_CARE;
  lineRun().syntax = max(lineRun().syntax, LineSyntax.hlsHead);
  const colon = skipName(start + 7, end);
  const meaning = meaningOf(lineRun().tags, start + 7, colon, NameMeaning.nothing);
  // An unknown tag with a URI draws a warning.
  if (meaning === NameMeaning.nothing) return findByte(QUOTE, colon, end) === end ? count : NEEDS_CARE;
  if (meaning === NameMeaning.needsCare) return NEEDS_CARE;
  if (meaning < NameMeaning.ttl) return readUri(colon, end, meaning, count);
  lineRun().notedTags |= 1 << meaning;
  if (meaning === NameMeaning.endList) lineRun().awaitsLink = 0;
  return count;
}

/** Finds the `URI` in the attribute list after `at`. */
function readUri(at: usize, end: usize, kind: i32, count: i32): i32 {
  while (at < end) {
    const name = skipSpaces(at + 1);
    at = readAttribute(name, end);
    if (at === 0 || (at < end && byteAt(at) !== COMMA)) return NEEDS_CARE;
    if (lowerCaseAt(name) === URI) count = addValue(kind, count);
    if (count === NEEDS_CARE) break;
  }
  return count;
}

function addValue(kind: i32, count: i32): i32 {
  return isQuoted() ? addLink(valueStart, valueEnd, kind, count) : NEEDS_CARE;
}

/** The milliseconds in the duration that starts an `#EXTINF`'s value; 0 if there is none. */
export function durationAt(at: usize, to: usize): i32 {
  let seconds: u32 = 0;
  for (; at < to && digitAt(at) < 10; at++) seconds = min(seconds * 10 + digitAt(at), MOST_SECONDS);
  let milliseconds = seconds * 1000;
  if (at < to && byteAt(at) === DOT) {
    for (let unit: u32 = 100; ++at < to && digitAt(at) < 10; unit /= 10) milliseconds += digitAt(at) * unit;
  }
  durationEnd = at;
  return milliseconds;
}

export function digitAt(at: usize): u32 {
  return byteAt(at) - ZERO;
}
