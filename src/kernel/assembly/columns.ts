// Passes over a batch's columns that would cost TypeScript several times as much.

import { NO_SITE, RowFlag, TokenState } from '../layout';
import { batch, expiryOf, prefixAt, rowAt, setExpiry } from './table';

/** Gives `usual` to the site's rows, but for those whose expiry was just written, and rounds each up to a `step`. */
export function fillExpiries(site: i32, areWritten: bool, usual: f64, edgeTtl: f64, step: f64): void {
  for (let index = batch().first, last = batch().last; index < last; index++) {
    if (rowAt(index).site !== site || (rowAt(index).flags & RowFlag.lapsed) !== 0) continue;
    const time = max((areWritten && expiryOf(index) !== 0 ? expiryOf(index) : usual) - edgeTtl, 0);
    setExpiry(index, edgeTtl + (step === 1 ? time : ceil(time / step) * step));
  }
}

/** The site's first row from `first` on that the CDN would refuse, or the batch's end. */
export function nextRefused(site: i32, now: f64, first: i32): i32 {
  for (let index = first, last = batch().last; index < last; index++) {
    const row = rowAt(index);
    const isSafe = (row.flags & (RowFlag.encoded | RowFlag.disallowed)) === 0;
    const passes = row.oldToken === TokenState.proven && expiryOf(index) >= now && isSafe;
    if (row.site === site && !passes) return index;
  }
  return batch().last;
}

/** The site's first row from `first` on whose query uses a name that the token needs, or the batch's end. */
export function nextObstructed(site: i32, first: i32): i32 {
  for (let index = first, last = batch().last; index < last; index++) {
    const row = rowAt(index);
    if (row.site === site && (row.match === TokenState.blocked || row.match === TokenState.clashing)) return index;
  }
  return batch().last;
}

/** Fills in the batch's figures on the links that have passed, and returns their earliest expiry. */
export function summarise(): f64 {
  let earliest = f64.POSITIVE_INFINITY;
  let passed = 0;
  let current = 0;
  let lapsed = 0;
  let kinds = 0;
  let latestNeed = 0;
  for (let index = batch().first, last = batch().last; index < last; index++) {
    const row = rowAt(index);
    if (row.site === NO_SITE) continue;
    if ((row.flags & RowFlag.lapsed) !== 0) {
      lapsed++;
      continue;
    }
    current += i32((row.flags & RowFlag.current) !== 0);
    if (expiryOf(index) < earliest) earliest = expiryOf(index);
    passed++;
    kinds |= 1 << row.kind;
    latestNeed = max(latestNeed, row.neededFor);
  }
  batch().passed = passed;
  batch().current = current;
  batch().lapsed = lapsed;
  batch().kinds = kinds;
  batch().latestNeed = latestNeed;
  return earliest;
}

/** The first row from `first` on that is the first of its kind with its prefix, or the batch's end. Marks it as met. */
export function nextUnsampled(first: i32): i32 {
  for (let index = first, last = batch().last; index < last; index++) {
    const row = rowAt(index);
    const prefix = prefixAt(row.prefix);
    if (row.site === NO_SITE || (row.flags & RowFlag.lapsed) !== 0 || (prefix.sampledKinds & (1 << row.kind)) !== 0)
      continue;
    prefix.sampledKinds |= 1 << row.kind;
    return index;
  }
  return batch().last;
}
