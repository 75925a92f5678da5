// The bulk of a playlist or a list: lines that need no second look. It stops at any other, which formats/ then reads.

import { APOSTROPHE, CR, EQUALS, HASH, LF, QUOTE } from '../ascii';
import { LineSyntax } from '../line-layout';
import { byteAt, findEither } from './bytes';
import { lowerCaseAt } from './entries';
import { addChannelLinks } from './iptv-suffixes';
import { addEntry, addLink, afterLineEnd, finishLineLink, lineRun, NEEDS_CARE, readComment } from './line-links';
import { digitAt, forgetInfo, readRepeatedInfo, readTag } from './playlist-tags';

// Texts as little-endian words.
const FILE = 0x656c6966;
const TITL = 0x6c746974;
const LENG = 0x676e656c;

/** Adds the lines' links to the table from `first` on, moves the LineRun past them, and returns the table's length. */
export function readLines(to: usize, baseId: i32, first: i32): i32 {
  const run = lineRun();
  let count = first;
  let start = run.at;
  run.notedTags = run.firstLine = 0;
  forgetInfo();
  while (true) {
    const infoEnd = readRepeatedInfo(start, to);
    if (infoEnd !== 0) start = nextLine(infoEnd);
    const end = findEither(CR, LF, start, to);
    // A CR in the block's last byte could be half of a CRLF.
    if (end + 1 >= to) if (end === to || byteAt(end) === CR) break;
    if (byteAt(start) === HASH) {
      const added = run.syntax >= LineSyntax.m3u ? readTag(start, end, count) : readComment(start, end, count);
      if (added === NEEDS_CARE) break;
      for (; count < added; count++) finishLineLink(count, baseId);
    } else if (start < end) {
      const isTrusted = run.syntax === LineSyntax.hls;
      const added = isTrusted ? addLink(start, end, run.kind, count) : readEntry(start, end, count);
      if (added === NEEDS_CARE) break;
      for (; count < added; count++) finishLineLink(count, baseId);
      run.awaitsLink = 0;
      run.ttlStart = run.ttlEnd = 0;
    }
    start = nextLine(end);
  }
  run.at = start;
  return count;
}

function nextLine(end: usize): usize {
  lineRun().line++;
  return afterLineEnd(end);
}

/** The end of the first `count` lines in [from, to), or 0 if there are fewer. The last may end in half a CRLF. */
export function endOfLines(from: usize, to: usize, count: i32): usize {
  while (true) {
    const end = findEither(CR, LF, from, to);
    if (end === to) return 0;
    if (--count === 0) return end + 1;
    from = end + 1 + (usize(byteAt(end) === CR) & usize(byteAt(end + 1) === LF) & usize(end + 1 < to));
  }
}

/** In PLS the entry is the value of `FileN=`, and `TitleN=` and `LengthN=` bear on no link. */
function readEntry(start: usize, end: usize, count: i32): i32 {
  if (lineRun().syntax === LineSyntax.pls) {
    const key = lowerCaseAt(start);
    if (key !== FILE) return key === TITL || key === LENG ? count : NEEDS_CARE;
    start += 4;
    while (digitAt(start) < 10) start++;
    if (byteAt(start++) !== EQUALS || byteAt(start) === QUOTE || byteAt(start) === APOSTROPHE) return NEEDS_CARE;
  }
  let added = addEntry(start, end, count);
  if (added === NEEDS_CARE) if (lineRun().syntax === LineSyntax.m3u) added = addChannelLinks(start, end, count);
  if (added === NEEDS_CARE) return NEEDS_CARE;
  if (lineRun().firstLine === 0) noteFirstLink(start, end);
  if (lineRun().syntax === LineSyntax.hlsHead) if (!lineRun().isLiteral) lineRun().syntax = LineSyntax.hls;
  return added;
}

function noteFirstLink(start: usize, end: usize): void {
  const run = lineRun();
  run.firstStart = start;
  run.firstEnd = end;
  run.firstLine = run.line;
}
