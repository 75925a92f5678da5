// The two running checksums of a document: of its signed links, and of all its other bytes.

import { CHECKSUMS, MESSAGES, MOST_ROWS, NO_SITE } from '../layout';
import { copy, firstBytes, mixBytes, mixToEnd, mixWord, mixWords, wordAt } from './bytes';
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
const MOST_GATHERED: usize = 16384;

function checksums(): Checksums {
  return changetype<Checksums>(CHECKSUMS);
}

/** Notes where each link of the batch leads and when it expires, whichever way it is written. */
export function fingerprintLinks(): void {
  let folderStart: usize = 0;
  let folderEnd: usize = 0;
  let hashOfFolder: u64 = 0;
  let rest: u64 = 0;
  let restLength: usize = 0;
  for (let index = batch().first, last = batch().last; index < last; index++) {
    const row = rowAt(index);
    if (row.site === NO_SITE) continue;
    // A path is hashed word by word wherever its folder ends, and that is mostly the folder of the link before.
    if ((row.folderStart - folderStart) | (row.folderEnd - folderEnd)) {
      const prefix = prefixAt(row.prefix);
      folderStart = row.folderStart;
      folderEnd = row.folderEnd;
      hashOfFolder = mixWords(mixBytes(0, prefix.hostStart, prefix.folderStart), folderStart, folderEnd);
      restLength = (folderEnd - folderStart) & 7;
      rest = firstBytes(folderEnd - restLength, restLength);
    }
    const name = row.nameStart;
    const afterJoin = name + 8 - restLength;
    let hash =
      afterJoin <= row.nameEnd
        ? mixToEnd(mixWord(hashOfFolder, rest | (wordAt(name) << u64(restLength * 8))), afterJoin, row.nameEnd)
        : mixWord(hashOfFolder, rest | (firstBytes(name, row.nameEnd - name) << u64(restLength * 8)));
    if (row.queryEnd - row.queryStart > 1) hash = mixBytes(hash, row.queryStart, row.queryEnd);
    if (row.fragmentStart < row.textEnd) hash = mixBytes(hash, row.fragmentStart, row.textEnd);
    store<u64>(index * 8, mixWord(hash, reinterpret<u64>(expiryOf(index))), FINGERPRINTS);
  }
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
  checksums().rest = firstBytes(end - restLength, restLength);
  checksums().restLength = restLength;
}
