// The bulk of an XML document: sibling elements that differ only in their values. This knows no XML grammar. It
// matches markup that formats/xml/ has parsed before, and stops at any other, and at a value that needs care.

import {
  AMPERSAND,
  BACKSLASH,
  CLOSING_BRACKET,
  COLON,
  CR,
  FIRST_NON_ASCII,
  LESS_THAN,
  LF,
  PERCENT,
  SLASH,
  SPACE,
} from '../ascii';
import { ITEM_RUN, LONGEST_LINK, MESSAGES, MOST_ROWS } from '../layout';
import { ItemRun, NO_STEP, NUMBERS_IN_RECORD, Step, ValueRule } from '../xml-layout';
import { byteAt, equal, fillSet, find, findByte, isMember } from './bytes';
import { endsInExtension } from './entries';
import { NOT_LITERAL } from './literal-names';
import { placeLink } from './table';
import { decimalAt } from './time';
import { isEscapedAmpersand } from './xml-escapes';

const VALUE_STOPS = memory.data(32, 16);
fillSet(VALUE_STOPS, '<"\']:\r\n', false);
const LINK_STOPS = memory.data(32, 16);
fillSet(LINK_STOPS, '<"\']\t\r\n&#?%', false);
const LINK_STOPS_AND_NON_ASCII = memory.data(32, 16);
memory.copy(LINK_STOPS_AND_NON_ASCII, LINK_STOPS, 16);
memory.fill(LINK_STOPS_AND_NON_ASCII + 16, 0xff, 16);
const NEEDS_CARE: usize = 0;

const MOST_DIGITS: usize = 18;

let line = 0;
/** The item that is being read has a record. */
let hasNumbers = false;

function run(): ItemRun {
  return changetype<ItemRun>(ITEM_RUN);
}

function stepAt(index: i32): Step {
  return changetype<Step>(MESSAGES + index * offsetof<Step>());
}

/** Adds the items' links to the table from `first` on, moves the ItemRun past them, and returns the table's new length. */
export function readItems(to: usize, baseId: i32, first: i32): i32 {
  let count = first;
  let added = first;
  let at = run().at;
  let index = stepAt(0).next;
  line = run().line;
  run().hasEscapes = 0;
  hasNumbers = false;
  while (index !== NO_STEP) {
    const step = stepAt(index);
    const start = at + step.length;
    if (i32(start > to) | i32(!equal(changetype<usize>(step) + offsetof<Step>(), at, step.length))) {
      index = step.alternative;
      continue;
    }
    line += step.lineEnds;
    index = step.next;
    if (index === NO_STEP) {
      run().at = at = start;
      run().line = line;
      count = added;
      if (hasNumbers) run().recordsEnd += 8 * NUMBERS_IN_RECORD;
      hasNumbers = false;
      index = stepAt(0).next;
    } else if (step.rule & ValueRule.link) {
      at = endOfLink(step, start, to);
      if (i32(at === NEEDS_CARE) | i32(added === MOST_ROWS)) break;
      addLink(added++, start, at, step.kind, baseId, line);
    } else {
      at = step.rule & ValueRule.number ? readNumber(step, start, to) : endOfValue(step, start, to);
      if (at === NEEDS_CARE) break;
    }
  }
  return count;
}

function readNumber(step: Step, start: usize, to: usize): usize {
  const end = findByte(step.delimiter, start, to);
  const value = end > start && end - start <= MOST_DIGITS ? decimalAt(start, end) : -1;
  if (value < i64((step.rule & ValueRule.notZero) !== 0)) return NEEDS_CARE;
  const record = run().recordsEnd;
  for (let place = 0; !hasNumbers && place < NUMBERS_IN_RECORD; place++) store<i64>(record + 8 * place, i64.MIN_VALUE);
  hasNumbers = true;
  // An attribute that stands twice is for the scanner to judge.
  if (load<i64>(record + 8 * step.kind) >= 0) return NEEDS_CARE;
  store<i64>(record + 8 * step.kind, value);
  return end;
}

function endOfValue(step: Step, start: usize, to: usize): usize {
  if (step.rule & ValueRule.notBlank)
    if (i32(byteAt(start) <= SPACE) | i32(ends(step, byteAt(start)))) return NEEDS_CARE;
  let at = find(VALUE_STOPS, start, to);
  for (; i32(at < to) & i32(!ends(step, byteAt(at))); at = find(VALUE_STOPS, at + 1, to)) {
    const byte = byteAt(at);
    const after = byteAt(at + 1);
    if (byte === LF || (byte === CR && after !== LF)) line++;
    if (byte === COLON && step.rule & ValueRule.noUrl && (after === SLASH || after === BACKSLASH)) return NEEDS_CARE;
  }
  return at;
}

/** A link also ends at a tab or a line end, since its padding counts as markup. */
function endOfLink(step: Step, start: usize, to: usize): usize {
  let stops = LINK_STOPS_AND_NON_ASCII;
  let hasPathEnd = false;
  let at = find(stops, start, to);
  for (; i32(at < to) & i32(!ends(step, byteAt(at))) & i32(byteAt(at) >= SPACE); at = find(stops, at + 1, to)) {
    const byte = byteAt(at);
    if (byte >= FIRST_NON_ASCII) {
      stops = LINK_STOPS;
    } else if (byte === AMPERSAND) {
      if (step.delimiter === CLOSING_BRACKET) continue;
      if (!isEscapedAmpersand(at)) return NEEDS_CARE;
      run().hasEscapes = 1;
    } else if (isMember(NOT_LITERAL, byte)) {
      if (step.rule & ValueRule.literal) return NEEDS_CARE;
      if (byte !== PERCENT) hasPathEnd = true;
    }
  }
  const isPadded = i32(byteAt(start) === SPACE) | i32(byteAt(at - 1) === SPACE);
  if (isPadded | i32(at === start) | i32(at - start > LONGEST_LINK)) return NEEDS_CARE;
  if (stops === LINK_STOPS) if (at > run().soundEnd) return NEEDS_CARE;
  if (hasPathEnd) if (step.rule & ValueRule.unambiguous && endsInExtension(start, at)) return NEEDS_CARE;
  return at;
}

function ends(step: Step, byte: i32): bool {
  return bool(i32(byte === step.delimiter) | i32(byte === LESS_THAN));
}

export function addLink(index: i32, start: usize, end: usize, kind: i32, baseId: i32, line: i32): void {
  const row = placeLink(index, start, end);
  row.kind = kind;
  row.line = line;
  row.ttlStart = row.ttlEnd = row.expiresStart = row.expiresEnd = 0;
  row.baseId = baseId;
  row.neededFor = row.flags = 0;
}
