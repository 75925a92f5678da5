// Writing and reading by a template: literal texts with a link's fields between them.

import { AMPERSAND, PERCENT, SLASH } from '../ascii';
import { Field, TemplatePart } from '../layout';
import { byteAt, bytesEqual, copy, equal, findEither } from './bytes';
import { normalise } from './percent-encoding';
import { fieldOf, form, Range, rowAt } from './table';

export function partAt(address: usize): TemplatePart {
  return changetype<TemplatePart>(address);
}

export function textOf(part: usize): usize {
  return part + offsetof<TemplatePart>();
}

export function nextPart(part: usize): usize {
  return textOf(part) + ((partAt(part).textLength + 3) & ~3);
}

export function nextTemplate(template: usize): usize {
  let part = template;
  while (partAt(part).field !== Field.endOfTemplate) part = nextPart(part);
  return nextPart(part);
}

const WRITTEN = memory.data(i32(offsetof<Range>()), 4);

/** Where `putTemplate` last wrote a path or a hash: the part that differs between links that expire together. */
export function written(): Range {
  return changetype<Range>(WRITTEN);
}

/** Writes the template with a row's fields at `target`, and returns the text's end. */
export function putTemplate(target: usize, template: usize, index: i32): usize {
  let part = template;
  for (; partAt(part).field !== Field.endOfTemplate; part = nextPart(part)) {
    const start = putText(target, part);
    const field = partAt(part).field;
    if (field === Field.path) target = putCoveredPath(start, index);
    else target = copy(start, fieldOf(index, field).start, fieldOf(index, field).end);
    if (i32(field === Field.path) | i32(field === Field.hash)) {
      written().start = start;
      written().end = target;
    }
  }
  return putText(target, part);
}

export function putText(target: usize, part: usize): usize {
  const length = partAt(part).textLength;
  return length === 0 ? target : copy(target, textOf(part), textOf(part) + length);
}

export function putCoveredPath(target: usize, index: i32): usize {
  const row = rowAt(index);
  const end = copy(copy(target, row.folderStart, row.folderEnd), row.coveredStart, row.nameEnd);
  if (!form().normalisesPath) return end;
  const first = firstToNormalise(target, end);
  return first < end ? normalise(target, first, end) : end;
}

/** The first escape or double slash, or `to`. */
function firstToNormalise(from: usize, to: usize): usize {
  for (let at = from; at < to; at += 16) {
    const hits = bytesEqual(at, PERCENT) | (bytesEqual(at, SLASH) & bytesEqual(at + 1, SLASH));
    if (hits !== 0) return min(at + ctz(hits), to);
  }
  return to;
}

/**
 * Reads the text at `at` by the template into a row's fields, and returns its end, or 0 if it does not fit.
 * A field runs up to the first byte of the literal after it, and never past a `&`.
 */
export function readTemplate(template: usize, at: usize, to: usize, index: i32): usize {
  let part = template;
  while (startsWithText(part, at, to)) {
    at += partAt(part).textLength;
    const field = partAt(part).field;
    if (field === Field.endOfTemplate) return at;
    part = nextPart(part);
    fieldOf(index, field).start = at;
    at = findEither(AMPERSAND, partAt(part).textLength > 0 ? byteAt(textOf(part)) : AMPERSAND, at, to);
    fieldOf(index, field).end = at;
  }
  return 0;
}

function startsWithText(part: usize, at: usize, to: usize): bool {
  const length = partAt(part).textLength;
  return at + length <= to && equal(textOf(part), at, length);
}
