// The two running checksums of a document: of its signed links, and of all its other bytes.

import { SLASH } from '../ascii';
import { CHECKSUMS, MESSAGES, MOST_ROWS, NO_SITE } from '../layout';
import { bytesEqual, copy, equal, mixBytes, mixWord, mixWords, wordAt } from './bytes';
import { putWirePath } from './sign';
import { batch, expiryOf, prefixAt, rowAt } from './table';

/** check/checksums.ts keeps each document's between batches. */
@unmanaged
class Checksums {
  links: u64;
  otherBytes: u64;
  /** The other bytes that do not fill a word yet, so that the sum does not depend on where blocks are cut. */
  rest: u64;
  restLength: usize;
}

const FINGERPRINTS = memory.data(MOST_ROWS * 8, 8);
const NO_FOLDER: usize = 0;
const MOST_GATHERED: usize = 16384;

function checksums(): Checksums {
  return changetype<Checksums>(CHECKSUMS);
}

/** Notes where each link of the batch leads and when it expires, whichever way it is written. */
export function fingerprintLinks(): void {
  let recent = rowAt(0);
  let recentFolder: usize = NO_FOLDER;
  let recentLength: usize = 0;
  let hashOfHost: u64 = 0;
  let hashOfFolder: u64 = 0;
  for (let index = batch().first, last = batch().last; index < last; index++) {
    const row = rowAt(index);
    if (row.site === NO_SITE) continue;
    // A path is cut after its last slash, as its folder is mostly that of the link before.
    let start = row.nameStart;
    let end = row.nameEnd;
    let fileName = afterLastSlash(start, end);
    const length = fileName - start;
    let differences = (length - recentLength) | (row.folderStart - recentFolder) | usize(start === end);
    if (length > 0) if (differences === 0) differences = usize(!equal(recent.nameStart, start, i32(length)));
    if (differences !== 0) {
      const prefix = prefixAt(row.prefix);
      if (row.folderStart !== recentFolder) hashOfHost = mixBytes(0, prefix.hostStart, prefix.folderStart);
      // A link that is all in its prefix can have a file's name in its folder.
      recentFolder = start === end ? NO_FOLDER : row.folderStart;
      recentLength = length;
      recent = row;
      // It is hashed without its first slash, so a path that follows that needs no copy.
      if (row.folderEnd - row.folderStart > 1) {
        start = MESSAGES + 1;
        end = putWirePath(MESSAGES, row);
        fileName = afterLastSlash(start, end);
      }
      hashOfFolder = mixBytes(hashOfHost, start, fileName);
    }
    let hash = mixBytes(hashOfFolder, fileName, end);
    if (row.queryEnd - row.queryStart > 1) hash = mixBytes(hash, row.queryStart, row.queryEnd);
    if (row.fragmentStart < row.textEnd) hash = mixBytes(hash, row.fragmentStart, row.textEnd);
    store<u64>(index * 8, mixWord(hash, reinterpret<u64>(expiryOf(index))), FINGERPRINTS);
  }
}

function afterLastSlash(from: usize, to: usize): usize {
  for (let at = to; at > from; at -= 16) {
    const slashes = bytesEqual(at - 16, SLASH);
    if (slashes !== 0) return max(at + 16 - clz(slashes), from);
  }
  return from;
}

/** Adds the batch's links that have passed, and the other bytes from `from` up to the last. Returns where that ends. */
export function addLinksToChecksums(from: usize): usize {
  let links = checksums().links;
  let gathered = startGathering();
  for (let index = batch().first, last = batch().last; index < last; index++) {
    const row = rowAt(index);
    if (row.site === NO_SITE) continue;
    links = mixWord(links, load<u64>(index * 8, FINGERPRINTS));
    gathered = gather(gathered, from, row.outerStart);
    from = row.outerEnd;
  }
  checksums().links = links;
  mixGathered(gathered);
  return from;
}

/** Adds bytes that hold no link. */
export function addToChecksum(from: usize, to: usize): void {
  mixGathered(gather(startGathering(), from, to));
}

function startGathering(): usize {
  store<u64>(MESSAGES, checksums().rest);
  return MESSAGES + checksums().restLength;
}

function gather(end: usize, from: usize, to: usize): usize {
  return end + (to - from) <= MESSAGES + MOST_GATHERED ? copy(end, from, to) : gatherInParts(end, from, to);
}

function gatherInParts(end: usize, from: usize, to: usize): usize {
  do {
    const partEnd = from + (MESSAGES + MOST_GATHERED - end);
    mixGathered(copy(end, from, partEnd));
    end = startGathering();
    from = partEnd;
  } while (to - from > MESSAGES + MOST_GATHERED - end);
  return copy(end, from, to);
}

function mixGathered(end: usize): void {
  const restLength = (end - MESSAGES) & 7;
  checksums().otherBytes = mixWords(checksums().otherBytes, MESSAGES, end);
  checksums().rest = wordAt(end - restLength) & ((u64(1) << u64(restLength * 8)) - 1);
  checksums().restLength = restLength;
}
