// Looks for what could be a URL in the bytes that are not links.

import { BACKSLASH, COLON, SLASH } from '../ascii';
import { byteAt, bytesEqual, copy, equal, fillSet, find, mixBytes } from './bytes';
import { batch, rowAt } from './table';

const NOT_IN_HOST = memory.data(32, 16);
fillSet(NOT_IN_HOST, 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_.:-', true);
const LOWER_S = 0x73;
const SLOT_SIZE = 64;
const SLOT_COUNT = 256;
/** How some URLs of others begin, up to the slash after the host. A new one takes the place of any in its slot. */
const FOREIGN_ORIGINS = memory.data(SLOT_COUNT * SLOT_SIZE, 16);

/** The first `:/` in [from, to), or `:\` as JSON may spell it, that is not of a known foreign origin; else `to`. */
export function findUrl(from: usize, to: usize): usize {
  for (let at = from; at < to; at += 16) {
    let hits = bytesEqual(at, COLON) & (bytesEqual(at + 1, SLASH) | bytesEqual(at + 1, BACKSLASH));
    for (; hits !== 0; hits &= hits - 1) {
      const colon = at + ctz(hits);
      if (colon >= to || !isForeign(colon, to)) return min(colon, to);
    }
  }
  return to;
}

/** Has `findUrl` pass over the URLs that begin like the one with this colon. */
export function noteForeignUrl(colon: usize, to: usize): void {
  const start = startOfUrl(colon);
  const end = endOfPlainOrigin(colon, to);
  if (end !== 0) copy(slotFor(start, end), start, end);
}

export function forgetForeignUrls(): void {
  memory.fill(FOREIGN_ORIGINS, 0, SLOT_COUNT * SLOT_SIZE);
}

function isForeign(colon: usize, to: usize): bool {
  const start = startOfUrl(colon);
  const end = endOfPlainOrigin(colon, to);
  return end !== 0 && equal(slotFor(start, end), start, i32(end - start));
}

function startOfUrl(colon: usize): usize {
  return colon - ((byteAt(colon - 1) | 0x20) === LOWER_S ? 5 : 4);
}

/** Past the slash after a plain host, or 0 if there is none or it would not fit a slot. */
function endOfPlainOrigin(colon: usize, to: usize): usize {
  if (colon + 3 >= to || byteAt(colon + 1) !== SLASH || byteAt(colon + 2) !== SLASH) return 0;
  const limit = min(startOfUrl(colon) + SLOT_SIZE, to);
  const slash = find(NOT_IN_HOST, colon + 3, limit);
  return slash < limit && byteAt(slash) === SLASH ? slash + 1 : 0;
}

function slotFor(start: usize, end: usize): usize {
  return FOREIGN_ORIGINS + (i32(mixBytes(0, start, end) >> 56) & (SLOT_COUNT - 1)) * SLOT_SIZE;
}

/** The first row from `first` on that has one in the bytes before it, counting from `from`; else the batch's end. */
export function findUrlBetweenLinks(from: usize, first: i32): i32 {
  for (let index = first, last = batch().last; index < last; index++) {
    const row = rowAt(index);
    if (findUrl(from, row.start) < row.start) return index;
    from = row.end;
  }
  return batch().last;
}
