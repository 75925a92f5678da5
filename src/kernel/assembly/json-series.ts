// The bulk of a JSON catalog: links whose events follow one another, and whose strings need no second look.

import { BACKSLASH, SPACE } from '../ascii';
import {
  JsonEvent,
  JsonEventType,
  JsonSeriesRun,
  LONGEST_SERIES,
  MOST_IN_SERIES,
  NameRole,
  NO_ESCAPES,
} from '../json-layout';
import { MOST_ROWS } from '../layout';
import { findByte } from './bytes';
import { isOrdinaryEntry, isOrdinaryUrl, mayBePadded } from './entries';
import { habitsOfLink, unescapeLink } from './json-escapes';
import { eventAt, jsonRun } from './json-events';
import { placeLink, rowAt } from './table';

/**
 * The end of the series that the link event `first` starts. Its links are settled once the first is, and their own
 * lifetimes stand after the first, so all can go into one block.
 */
export function endOfSeries(first: i32): i32 {
  const head = eventAt(first);
  const last = min(first + MOST_IN_SERIES, jsonRun().events);
  for (let index = first + 1; index < last; index++) {
    const event = eventAt(index);
    if (event.end - head.start > LONGEST_SERIES) return index;
    if (event.type === JsonEventType.settledLink ? event.lifetimeStart < head.start : event.type !== head.type)
      return index;
  }
  return last;
}

/**
 * Adds rows from `first` on for the ordinary links of the JsonSeriesRun at `address`, and returns the table's length.
 * The table's last row, if it has one, is that of the event before.
 */
export function readSeries(address: usize, to: usize, kind: i32, baseId: i32, first: i32): i32 {
  const run = changetype<JsonSeriesRun>(address);
  let count = first;
  for (; run.next < run.end && count < MOST_ROWS; run.next += offsetof<JsonEvent>()) {
    const event = changetype<JsonEvent>(run.next);
    const start = event.start + run.shift;
    const end = event.end + run.shift;
    const textStart = run.habits === NO_ESCAPES ? start : run.unescapedEnd;
    const textEnd = readText(run, start, end);
    if (textEnd === 0 || !isOrdinary(run, textStart, textEnd, (event.name & NameRole.links) !== 0)) break;
    if (!setLifetime(run, count, to)) break;
    if (run.habits !== NO_ESCAPES) run.unescapedEnd = textEnd;
    const row = placeLink(count++, start, end);
    row.textStart = textStart;
    row.textEnd = textEnd;
    row.kind = kind;
    row.line = event.line;
    row.baseId = baseId;
    row.neededFor = row.flags = 0;
  }
  return count;
}

/** The end of a link's text, which is copied if it has escapes; or 0 if these are not the run's. */
function readText(run: JsonSeriesRun, start: usize, end: usize): usize {
  if (findByte(BACKSLASH, start, end) === end) return run.habits === NO_ESCAPES ? end : 0;
  const copyEnd = run.habits === NO_ESCAPES ? 0 : unescapeLink(run.unescapedEnd, start, end);
  return habitsOfLink() === run.habits ? copyEnd : 0;
}

function isOrdinary(run: JsonSeriesRun, start: usize, end: usize, isDeclared: bool): bool {
  if (mayBePadded(run.paddingBytes, start, end)) return false;
  if (isDeclared) return isOrdinaryEntry(start, end, run.isLiteral !== 0);
  return run.findsUrls !== 0 && isOrdinaryUrl(start, end) && findByte(SPACE, start, end) === end;
}

/** False if only the scanner can tell the lifetime of the run's next link. */
function setLifetime(run: JsonSeriesRun, index: i32, to: usize): bool {
  const event = changetype<JsonEvent>(run.next);
  const row = rowAt(index);
  row.ttlStart = row.ttlEnd = row.expiresStart = row.expiresEnd = 0;
  if (event.type === JsonEventType.settledLink) {
    const start = event.lifetimeStart + run.shift;
    const end = event.lifetimeEnd + run.shift;
    if (event.isExpiry) {
      row.expiresStart = start;
      row.expiresEnd = end;
    } else {
      row.ttlStart = start;
      row.ttlEnd = end;
    }
    return end <= to;
  }
  if (!run.inheritsLifetime) return true;
  // It may stand in another block, so it is taken from the row before.
  if (index === 0 || changetype<JsonEvent>(run.next - offsetof<JsonEvent>()).type !== event.type) return false;
  const before = rowAt(index - 1);
  row.ttlStart = before.ttlStart;
  row.ttlEnd = before.ttlEnd;
  row.expiresStart = before.expiresStart;
  row.expiresEnd = before.expiresEnd;
  return true;
}
