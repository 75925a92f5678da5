// Turns the values that the JSON parser reads into events, and leaves out those that bear on no link.

import { BACKSLASH, COLON, SPACE } from '../ascii';
import { JSON_EVENTS, JSON_RUN, JsonEvent, JsonEventType, JsonRun, NameRole } from '../json-layout';
import { byteAt, bytesEqual, findByte, wordAt } from './bytes';

/** Little-endian words. */
const HTTP = 0x70747468;
const ESCAPE_OF_LATIN = 0x3030755c;
/** Far below the limit on looking ahead, which only the caller enforces. */
const LARGEST_FOLDED: usize = 65536;
export const LIFETIME_ROLES: i32 = NameRole.ttl | NameRole.expires;

export function jsonRun(): JsonRun {
  return changetype<JsonRun>(JSON_RUN);
}

export function eventAt(index: i32): JsonEvent {
  return changetype<JsonEvent>(JSON_EVENTS + index * offsetof<JsonEvent>());
}

export function addEvent(type: i32, name: i32, start: usize, end: usize, line: i32): void {
  const event = eventAt(jsonRun().events++);
  event.type = type;
  event.name = name;
  event.start = start;
  event.end = end;
  event.line = line;
}

export function addString(name: i32, start: usize, end: usize, line: i32): void {
  let type = JsonEventType.value;
  if (name & LIFETIME_ROLES) {
    const isPlain = load<i8>(start) > SPACE && load<i8>(end - 1) > SPACE && findByte(BACKSLASH, start, end) === end;
    type = isPlain ? JsonEventType.lifetime : JsonEventType.oddLifetime;
  } else if ((name & NameRole.noLinks) === 0) {
    if (name & NameRole.links || (i32(wordAt(start)) | 0x20202020) === HTTP) type = JsonEventType.link;
    else if (mayHideUrl(start, end)) type = JsonEventType.oddString;
  }
  if (type !== JsonEventType.value || name & NameRole.watched) addEvent(type, name, start, end, line);
}

/** Whether `http` could stand behind padding or escapes. Most strings that start oddly are titles, with no colon. */
function mayHideUrl(start: usize, end: usize): bool {
  const lead = usize(ctz(bytesEqual(start, BACKSLASH)));
  const hasEscape = lead < min<usize>(4, end - start);
  if (hasEscape && i32(wordAt(start + lead)) === ESCAPE_OF_LATIN && byteAt(start + lead + 4) < 0x38) return true;
  return (hasEscape || load<i8>(start) <= SPACE) && findByte(COLON, start, end) < end;
}

/**
 * Most objects are small records, whose events need not be looked at one by one. If the object that the event `opening`
 * opened is such a one, this gives its links its lifetime, and removes its other events.
 */
export function foldObject(opening: i32, end: usize): bool {
  const count = jsonRun().events;
  if (opening < 0 || end - eventAt(opening).start > LARGEST_FOLDED) return false;
  let lifetimeStart: usize = 0;
  let lifetimeEnd: usize = 0;
  let isExpiry = 0;
  for (let index = opening + 1; index < count; index++) {
    const event = eventAt(index);
    if (event.type > JsonEventType.lifetime) return false;
    if (event.type !== JsonEventType.lifetime || (isExpiry && event.name & NameRole.ttl)) continue;
    lifetimeStart = event.start;
    lifetimeEnd = event.end;
    isExpiry = event.name & NameRole.expires;
  }
  jsonRun().events = opening;
  for (let index = opening + 1; index < count; index++) {
    const event = eventAt(index);
    if (event.type === JsonEventType.lifetime) continue;
    const kept = eventAt(jsonRun().events);
    const wasSettled = event.type === JsonEventType.settledLink;
    kept.isExpiry = wasSettled ? event.isExpiry : isExpiry;
    kept.lifetimeStart = wasSettled ? event.lifetimeStart : lifetimeStart;
    kept.lifetimeEnd = wasSettled ? event.lifetimeEnd : lifetimeEnd;
    addEvent(
      lifetimeEnd === 0 ? event.type : JsonEventType.settledLink,
      event.name,
      event.start,
      event.end,
      event.line,
    );
  }
  return true;
}
