// The bulk of a WebVTT thumbnail track: cues whose one line is plainly an image's link. formats/vtt.ts reads the rest.

import { CR, DOT, GREATER_THAN, HYPHEN, LF, QUESTION_MARK, SLASH } from '../ascii';
import { byteAt, fillSet, find, findByte, findEither, firstBytes, isMember } from './bytes';
import { isOrdinaryPath, isOrdinaryUrl, lowerCaseAt } from './entries';
import { addLink, afterLineEnd, finishLineLink, lineRun, NEEDS_CARE } from './line-links';

/** All ASCII letters and digits but the `N` of `NOTE`. */
const STARTS_IDENTIFIER = memory.data(32, 16);
fillSet(STARTS_IDENTIFIER, 'ABCDEFGHIJKLMOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789', false);
const ODD_IN_CUE = memory.data(32, 16);
fillSet(ODD_IN_CUE, ' \t\v\f<>"\'#', false);
const NOT_IN_REGION = memory.data(32, 16);
fillSet(NOT_IN_REGION, '0123456789,', true);

// Texts as little-endian words: `#xywh=`, and the extensions that sprites have.
const XYWH: u64 = (u64(0x3d68) << 32) | 0x77797823;
const XYWH_LENGTH: usize = 6;
const JPG = 0x67706a2e;
const PNG = 0x676e702e;
const JPEG = 0x6765706a;
const WEBP = 0x70626577;

/** From between two cues: adds links from `first` on, moves the LineRun past their cues, and returns the table's length. */
export function readCues(to: usize, baseId: i32, first: i32): i32 {
  const run = lineRun();
  let count = first;
  while (true) {
    const end = findEither(CR, LF, run.at, to);
    const next = afterLineEnd(end);
    if (next >= to) break;
    const arrow = findByte(GREATER_THAN, run.at, end);
    if (arrow === end) {
      if (run.at < end && !isMember(STARTS_IDENTIFIER, byteAt(run.at))) break;
      run.at = next;
      run.line++;
      continue;
    }
    if (arrow < run.at + 2 || byteAt(arrow - 1) !== HYPHEN || byteAt(arrow - 2) !== HYPHEN) break;
    const linkEnd = findEither(CR, LF, next, to);
    const blank = afterLineEnd(linkEnd);
    if (afterLineEnd(blank) >= to || (byteAt(blank) !== CR && byteAt(blank) !== LF)) break;
    if (!isImageLink(next, linkEnd) || addLink(next, linkEnd, run.kind, count) === NEEDS_CARE) break;
    run.line++;
    finishLineLink(count++, baseId);
    run.at = afterLineEnd(blank);
    run.line += 2;
  }
  return count;
}

function isImageLink(start: usize, end: usize): bool {
  const fragment = find(ODD_IN_CUE, start, end);
  if (fragment === start || !(isOrdinaryUrl(start, fragment) || isOrdinaryPath(start, fragment))) return false;
  if (fragment === end) return endsInImageName(start, findByte(QUESTION_MARK, start, end));
  const isRegion = firstBytes(fragment, XYWH_LENGTH) === XYWH;
  return isRegion && find(NOT_IN_REGION, fragment + XYWH_LENGTH, end) === end;
}

function endsInImageName(start: usize, end: usize): bool {
  const ending = lowerCaseAt(end - 4);
  const dot = ending === JPG || ending === PNG ? end - 4 : ending === JPEG || ending === WEBP ? end - 5 : start;
  return dot > start && byteAt(dot) === DOT && byteAt(dot - 1) !== DOT && byteAt(dot - 1) !== SLASH;
}
