// The bulk of a media playlist: `#EXTINF:duration,title` and a link, over and over.
// It stops at anything else, which formats/hls/ then reads. AssemblyScript.

import { bytesEqual, equal } from './bytes';
import { rowAt } from './row';

/** As in kernel/segment-run.ts. */
@unmanaged
class Run {
  at: usize;
  line: i32;
  playback: i32;
  linkBytes: i32;
}

/** `#EXTINF:` as one little-endian word. */
const EXTINF: u64 = (u64(0x3a464e49) << 32) | 0x54584523;
const LF: u8 = 0x0a;
const CR: u8 = 0x0d;
const HASH_SIGN: u8 = 0x23;
const COMMA: u8 = 0x2c;
const DOT: u8 = 0x2e;
const ZERO: u32 = 0x30;
const MOST_SECONDS: u32 = 99_999;

/** Adds rows from `first` until `capacity`, moves `run` past them, and returns the table's new length. */
export function readSegments(run: Run, to: usize, kind: i32, rows: usize, first: i32, capacity: i32): i32 {
  let count = first;
  let next = run.at;
  let playback = run.playback;
  let linkBytes = 0;
  let info: usize = 0;
  let infoLength: usize = 0;
  let milliseconds = 0;
  for (; count < capacity && load<u64>(next) === EXTINF; count++) {
    // Most segments have the same #EXTINF line as the one before.
    if (infoLength === 0 || !equal(info, next, i32(infoLength))) {
      milliseconds = durationAt(next + 8, to);
      if (milliseconds < 0) break;
      info = next;
      infoLength = nextLine(endOfLine(next, to)) - next;
    }
    const start = next + infoLength;
    const end = endOfLine(start, to);
    // A line end in the block's last byte could be half of a CRLF.
    if (end + 1 >= to || load<u8>(start) === HASH_SIGN || !isVisible(start) || !isVisible(end - 1)) break;

    playback += min(milliseconds, i32.MAX_VALUE - playback);
    const row = rowAt(rows, count);
    row.start = start;
    row.end = end;
    row.kind = kind;
    row.ttl = row.expires = row.claimedBy = 0;
    row.line = run.line + 2 * (count - first) + 1;
    row.neededFor = playback;
    next = nextLine(end);
    linkBytes += i32(end - start);
  }
  run.at = next;
  run.line += 2 * (count - first);
  run.playback = playback;
  run.linkBytes = linkBytes;
  return count;
}

/** The milliseconds in a plain duration that a comma follows, or -1. */
function durationAt(at: usize, to: usize): i32 {
  let seconds: u32 = 0;
  for (; digitAt(at) < 10 && seconds <= MOST_SECONDS; at++) seconds = seconds * 10 + digitAt(at);
  let milliseconds = seconds * 1000;
  if (load<u8>(at) === DOT) {
    for (let place = 0; ++at < to && digitAt(at) < 10; place++) {
      milliseconds += digitAt(at) * (place === 0 ? 100 : place === 1 ? 10 : u32(place === 2));
    }
  }
  return load<u8>(at) === COMMA ? milliseconds : -1;
}

function digitAt(at: usize): u32 {
  return u32(load<u8>(at)) - ZERO;
}

function isVisible(at: usize): bool {
  return load<i8>(at) > 0x20;
}

function endOfLine(from: usize, to: usize): usize {
  for (let at = from; at < to; at += 16) {
    const ends = bytesEqual(at, LF) | bytesEqual(at, CR);
    if (ends !== 0) return at + ctz(ends);
  }
  return to;
}

function nextLine(end: usize): usize {
  return load<u8>(end) === CR && load<u8>(end, 1) === LF ? end + 2 : end + 1;
}
