// `--renew-within`: which links stay as they are, and the blanks by which a target is compared with its input.

import { SLASH } from '../ascii';
import { IN_QUERY, OLD_EXPIRIES, RowFlag, TimeFormat } from '../layout';
import { putByte } from './bytes';
import { gainsOrigin } from './sign';
import { batch, expiryOf, rowAt, setExpiry } from './table';
import { putTime } from './time';

/** Some tokens have one, for which a cell may need quotes. */
const TILDE = 0x7e;

export function copyExpiries(site: i32, column: usize): void {
  for (let index = batch().first; index < batch().last; index++) {
    if (rowAt(index).site === site) store<f64>(column + index * 8, expiryOf(index));
  }
}

/** Leaves `current` only the site's rows that are to stay as they are, and gives those their old expiry back. */
export function keepUndue(site: i32, latestDue: f64): void {
  for (let index = batch().first; index < batch().last; index++) {
    const row = rowAt(index);
    if (row.site !== site || (row.flags & RowFlag.current) === 0) continue;
    const old = load<f64>(index * 8, OLD_EXPIRIES);
    const lasts = old === expiryOf(index) || (old < expiryOf(index) && old > latestDue);
    const isRewritten = (row.flags & (RowFlag.encoded | RowFlag.hadOtherToken)) !== 0 || gainsOrigin(row);
    if (lasts && !isRewritten) setExpiry(index, old);
    else row.flags &= ~RowFlag.current;
  }
}

/** Whether signing would change any of the site's links. */
export function hasDueLink(site: i32): bool {
  for (let index = batch().first; index < batch().last; index++) {
    const row = rowAt(index);
    const changes = row.flags & RowFlag.lapsed ? row.newEnd !== 0 : (row.flags & RowFlag.current) === 0;
    if (row.site === site && changes) return true;
  }
  return false;
}

/** Gives each of the site's rows a token that spells only its time in the column `expiries`. */
export function giveBlanks(site: i32, expiries: usize, isInPath: bool): void {
  let expiry: f64 = -1;
  let start: usize = 0;
  for (let index = batch().first; index < batch().last; index++) {
    const row = rowAt(index);
    if (row.site !== site || (row.flags & RowFlag.lapsed) !== 0) continue;
    if (load<f64>(expiries + index * 8) !== expiry) {
      expiry = load<f64>(expiries + index * 8);
      start = batch().scratchEnd;
      batch().scratchEnd = putTime(
        putByte(isInPath ? putByte(start, SLASH) : start, TILDE),
        i64(expiry),
        TimeFormat.hex,
      );
    }
    row.givenStart = start;
    row.givenEnd = batch().scratchEnd;
    row.tokenOffset = isInPath ? 0 : IN_QUERY;
  }
}
