// The kernel's view of the link table.

import {
  BATCH,
  Batch,
  EXPIRIES,
  FIELDS,
  Field,
  PREFIXES,
  ROWS,
  Row,
  TOKEN_FORM,
  TokenForm,
  UrlPrefix,
} from '../layout';
import { copy32 } from './bytes';

@unmanaged
export class Range {
  start: usize;
  end: usize;
}

export function batch(): Batch {
  return changetype<Batch>(BATCH);
}

export function form(): TokenForm {
  return changetype<TokenForm>(TOKEN_FORM);
}

export function rowAt(index: i32): Row {
  return changetype<Row>(ROWS + index * offsetof<Row>());
}

/** Gives a row the link that stands in [start, end), with no quotes or escapes. */
export function placeLink(index: i32, start: usize, end: usize): Row {
  const row = rowAt(index);
  row.start = row.outerStart = row.textStart = start;
  row.end = row.outerEnd = row.textEnd = end;
  return row;
}

export function prefixAt(index: i32): UrlPrefix {
  return changetype<UrlPrefix>(PREFIXES + index * offsetof<UrlPrefix>());
}

export function fieldOf(index: i32, field: i32): Range {
  return changetype<Range>(FIELDS + (index * Field.path + field) * offsetof<Range>());
}

export function copyFields(from: i32, to: i32): void {
  const source = changetype<usize>(fieldOf(from, 0));
  const target = changetype<usize>(fieldOf(to, 0));
  copy32(target, source);
  copy32(target + 32, source + 32);
}

export function expiryOf(index: i32): f64 {
  return load<f64>(index * 8, EXPIRIES);
}

export function setExpiry(index: i32, expiry: f64): void {
  store<f64>(index * 8, expiry, EXPIRIES);
}
