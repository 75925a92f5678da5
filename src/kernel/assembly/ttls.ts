// Items' own TTLs. Plain seconds are read here. A column has few distinct other durations, so TypeScript reads each
// once, and it is looked up from then on.

import { KNOWN_TTLS, KNOWN_TTLS_SIZE } from '../layout';
import { firstBytes, mixWord, wordAt } from './bytes';
import { batch, rowAt, setExpiry } from './table';
import { decimalAt } from './time';

/** A slot of the hash table. Its text is filled up with zeros, and the last byte is its length. */
@unmanaged
class KnownTtl {
  head: u64;
  tail: u64;
  seconds: f64;
}

const LONGEST_KNOWN: usize = 15;
const SLOT_COUNT = i32(KNOWN_TTLS_SIZE / offsetof<KnownTtl>());

let knownCount = 0;

/**
 * Gives their expiry to the site's rows from `first` on whose own lifetime is none, or a TTL that `ttlAt` knows and
 * that ends by `latest`. Returns the first other row, or the batch's end.
 */
export function addKnownTtls(site: i32, now: f64, latest: f64, first: i32): i32 {
  for (let index = first, last = batch().last; index < last; index++) {
    const row = rowAt(index);
    if (row.site !== site) continue;
    const ttl = ttlAt(row.ttlStart, row.ttlEnd);
    const isKnown = row.ttlStart === row.ttlEnd || (ttl > 0 && now + ttl <= latest);
    if (!isKnown || row.expiresStart < row.expiresEnd) return index;
    setExpiry(index, ttl > 0 ? now + ttl : 0);
  }
  return batch().last;
}

/** The seconds in a text that is all digits, or has been remembered; else 0. */
export function ttlAt(from: usize, to: usize): f64 {
  const plain = decimalAt(from, to);
  if (plain >= 0) return f64(plain);
  return from === to || to - from > LONGEST_KNOWN ? 0 : slotFor(from, to).seconds;
}

export function rememberTtl(from: usize, to: usize, seconds: f64): void {
  if (to - from > LONGEST_KNOWN) return;
  if (knownCount === SLOT_COUNT / 2) forgetTtls();
  knownCount++;
  const slot = slotFor(from, to);
  slot.head = headOf(from, to);
  slot.tail = tailOf(from, to);
  slot.seconds = seconds;
}

export function forgetTtls(): void {
  if (knownCount > 0) memory.fill(KNOWN_TTLS, 0, KNOWN_TTLS_SIZE);
  knownCount = 0;
}

/** The slot that holds the text, or else a free one. */
function slotFor(from: usize, to: usize): KnownTtl {
  const head = headOf(from, to);
  const tail = tailOf(from, to);
  let place = i32(mixWord(mixWord(0, tail), head) >> 48);
  let slot: KnownTtl;
  do {
    slot = changetype<KnownTtl>(KNOWN_TTLS + (++place & (SLOT_COUNT - 1)) * offsetof<KnownTtl>());
  } while (slot.tail !== 0 && ((slot.head ^ head) | (slot.tail ^ tail)) !== 0);
  return slot;
}

function headOf(from: usize, to: usize): u64 {
  return to - from < 8 ? firstBytes(from, to - from) : wordAt(from);
}

function tailOf(from: usize, to: usize): u64 {
  return firstBytes(from + 8, max<usize>(to - from, 8) - 8) | (u64(to - from) << 56);
}
