// The bulk of a media playlist: `#EXTINF:duration,title` and a link, over and over.
// It stops at anything else, which formats/hls/ then reads.

import { COMMA, CR, DOT, HASH, LF, SPACE, ZERO } from '../ascii';
import { MOST_ROWS, SEGMENT_RUN, SegmentRun } from '../layout';
import { byteAt, equal, findEither, wordAt } from './bytes';
import { rowAt } from './table';

/** `#EXTINF:` as one little-endian word. */
const EXTINF: u64 = (u64(0x3a464e49) << 32) | 0x54584523;
const MOST_SECONDS: u32 = 2_000_000;

/** Where the duration that `durationAt` last read ends. */
let durationEnd: usize = 0;

/** Adds rows from `first` on, moves the SegmentRun past them, and returns the table's new length. */
export function readSegments(to: usize, kind: i32, baseId: i32, first: i32): i32 {
  const run = changetype<SegmentRun>(SEGMENT_RUN);
  let count = first;
  let next = run.at;
  let playback = run.playback;
  let info: usize = 0;
  let infoLength: usize = 0;
  let milliseconds = 0;
  for (; count < MOST_ROWS && wordAt(next) === EXTINF; count++) {
    // Most segments have the same #EXTINF line as the one before.
    if (infoLength === 0 || !equal(info, next, i32(infoLength))) {
      milliseconds = durationAt(next + 8, to);
      if (byteAt(durationEnd) !== COMMA) break;
      info = next;
      infoLength = nextLine(findEither(CR, LF, durationEnd, to)) - next;
    }
    const start = next + infoLength;
    const end = findEither(CR, LF, start, to);
    // A line end in the block's last byte could be half of a CRLF.
    if (end + 1 >= to || byteAt(start) === HASH || !isVisible(start) || !isVisible(end - 1)) break;

    playback += min(milliseconds, i32.MAX_VALUE - playback);
    const row = rowAt(count);
    row.start = row.outerStart = row.textStart = start;
    row.end = row.outerEnd = row.textEnd = end;
    row.kind = kind;
    row.line = run.line + 2 * (count - first) + 1;
    row.neededFor = playback;
    row.ttlStart = row.ttlEnd = row.expiresStart = row.expiresEnd = 0;
    row.baseId = baseId;
    row.flags = 0;
    next = nextLine(end);
  }
  run.at = next;
  run.line += 2 * (count - first);
  run.playback = playback;
  return count;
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

function digitAt(at: usize): u32 {
  return byteAt(at) - ZERO;
}

function isVisible(at: usize): bool {
  return load<i8>(at) > SPACE;
}

function nextLine(end: usize): usize {
  return byteAt(end) === CR && byteAt(end + 1) === LF ? end + 2 : end + 1;
}
