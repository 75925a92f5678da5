// JSON's grammar, read piece by piece. Several values may follow one another, each on a new line.

import { BACKSLASH, COLON, COMMA, CR, LF, OPENING_BRACE, QUOTE, SPACE, TAB } from '../ascii';
import {
  Expected,
  JSON_LEVELS,
  JSON_NAME_SLOT_COUNT,
  JSON_NAME_SLOTS,
  JsonEventType,
  JsonLevel,
  JsonNameSlot,
  JsonStop,
  LONGEST_JSON_TOKEN,
  MOST_JSON_DEPTH,
  MOST_JSON_EVENTS,
  NameRole,
} from '../json-layout';
import { byteAt, bytesEqual, equal, mixBytes, wordAt } from './bytes';
import { addEvent, addString, foldObject, jsonRun, LIFETIME_ROLES } from './json-events';
import { endOfScalar, endOfString, NULL } from './json-tokens';

const OPENING_BRACKET = 0x5b;
const CLOSING_BRACKET = 0x5d;
const CLOSING_BRACE = 0x7d;
const BYTE_ORDER_MARK: u64 = 0xbfbbef;

/** That of the last name. */
let recentSlot = 0;

function levelAt(depth: i32): JsonLevel {
  return changetype<JsonLevel>(JSON_LEVELS + depth * offsetof<JsonLevel>());
}

function slotAt(index: i32): JsonNameSlot {
  return changetype<JsonNameSlot>(JSON_NAME_SLOTS + index * offsetof<JsonNameSlot>());
}

/** Moves the JsonRun past whole tokens and adds their events. Returns a JsonStop. */
export function parseJson(to: usize, isLast: bool, isDoubleByte: bool): i32 {
  const run = jsonRun();
  let at = run.at;
  let expected = run.expected;
  let stop = JsonStop.needsBytes;
  while (at < to) {
    const byte = byteAt(at);
    if (byte === SPACE || byte === TAB) {
      at = min(at + ctz(~bytesEqual(at, byte)), to);
      continue;
    }
    if (byte === LF || byte === CR) {
      if (byte === CR && at + 1 === to && !isLast) break;
      at += byte === CR && at + 1 < to && byteAt(at + 1) === LF ? 2 : 1;
      run.line++;
      if (expected === Expected.lineEnd) expected = Expected.value;
      continue;
    }
    if (run.events >= MOST_JSON_EVENTS) {
      stop = JsonStop.eventsFull;
      break;
    }
    run.lineOfLastToken = run.line;
    let end = at + 1;
    if (byte === QUOTE && expected <= Expected.firstName) {
      const usualEnd = expected >= Expected.name ? takeUsualName(at + 1, to) : 0;
      end = usualEnd !== 0 ? usualEnd : endOfString(at + 1, to, isDoubleByte);
      if (end === to || byteAt(end) !== QUOTE || end - at - 1 > LONGEST_JSON_TOKEN) {
        stop = faultInString(at + 1, end, to);
        break;
      }
      if (expected >= Expected.name) {
        if (usualEnd === 0 && !takeName(at + 1, end)) {
          stop = JsonStop.newName;
          break;
        }
        const hasColon = end + 1 < to && byteAt(end + 1) === COLON;
        expected = hasColon ? Expected.value : Expected.colon;
        at = end + 1 + usize(hasColon);
        continue;
      }
      if (end > at + 1) addString(run.name, at + 1, end, run.line);
      end++;
    } else if (byte === COMMA && expected === Expected.comma) {
      expected = afterComma();
      at = end;
      continue;
    } else if (byte === COLON && expected === Expected.colon) {
      expected = Expected.value;
      at = end;
      continue;
    } else if (byte === levelAt(run.depth).closer && mayClose(expected)) {
      close(byte, at);
    } else if (expected > Expected.firstItem) {
      stop = JsonStop.unexpectedByte;
      break;
    } else if (byte === OPENING_BRACE || byte === OPENING_BRACKET) {
      if (run.depth === MOST_JSON_DEPTH) {
        stop = JsonStop.tooDeep;
        break;
      }
      expected = open(byte, at);
      at = end;
      continue;
    } else if (run.depth === 0 && usize(ctz(wordAt(at) ^ BYTE_ORDER_MARK) >> 3) >= min<usize>(3, to - at)) {
      // Files that were joined end to end each bring their byte-order mark.
      if (at + 3 > to) break;
      at += 3;
      continue;
    } else {
      end = endOfScalar(at, to, isLast);
      if (end === at) stop = JsonStop.unexpectedByte;
      if (min(end, to) - at > LONGEST_JSON_TOKEN) stop = JsonStop.tooLong;
      if (end > to || stop !== JsonStop.needsBytes) break;
      addScalar(at, end);
    }
    // A value has ended.
    const hasComma = run.depth > 0 && end < to && byteAt(end) === COMMA;
    expected = hasComma ? afterComma() : run.depth > 0 ? Expected.comma : Expected.lineEnd;
    at = end + usize(hasComma);
  }
  run.at = at;
  run.expected = expected;
  return stop;
}

function faultInString(start: usize, end: usize, to: usize): i32 {
  if (end - start > LONGEST_JSON_TOKEN) return JsonStop.tooLong;
  if (end === to) return JsonStop.needsBytes;
  return byteAt(end) === BACKSLASH ? JsonStop.badEscape : JsonStop.controlCharacter;
}

function afterComma(): i32 {
  return levelAt(jsonRun().depth).closer === CLOSING_BRACE ? Expected.name : Expected.value;
}

function mayClose(expected: i32): bool {
  return expected === Expected.comma || expected === Expected.firstName || expected === Expected.firstItem;
}

/** Records repeat their names in one order. If that holds for the name at `start`, takes it and gives its end; else 0. */
function takeUsualName(start: usize, to: usize): usize {
  const index = slotAt(recentSlot).follower;
  const slot = slotAt(index);
  const end = start + slot.end - slot.start;
  if (slot.end === 0) return 0;
  if (end >= to) return 0;
  if (!equal(slot.start, start, i32(end + 1 - start))) return 0;
  takeSlot(index, start, end);
  return end;
}

function takeSlot(index: i32, start: usize, end: usize): void {
  const name = slotAt(index).name;
  recentSlot = index;
  jsonRun().name = name;
  if (name & NameRole.steering) addEvent(JsonEventType.steering, name, start, end, jsonRun().line);
}

/** False if the caller must first say what the name means. It keeps the table from filling up. */
function takeName(start: usize, end: usize): bool {
  const run = jsonRun();
  let index = i32(mixBytes(0, start, end) >> 40) & (JSON_NAME_SLOT_COUNT - 1);
  for (; slotAt(index).end !== 0; index = (index + 1) & (JSON_NAME_SLOT_COUNT - 1)) {
    const slot = slotAt(index);
    if (slot.end - slot.start !== end - start || !equal(slot.start, start, i32(end - start))) continue;
    slotAt(recentSlot).follower = index;
    takeSlot(index, start, end);
    return true;
  }
  run.nameStart = start;
  run.nameEnd = end;
  run.slot = index;
  return false;
}

function addScalar(start: usize, end: usize): void {
  const name = jsonRun().name;
  if ((name & (LIFETIME_ROLES | NameRole.watched)) === 0 || u32(wordAt(start)) === u32(NULL)) return;
  addEvent(name & LIFETIME_ROLES ? JsonEventType.lifetime : JsonEventType.value, name, start, end, jsonRun().line);
}

/** Returns what is expected next. */
function open(byte: i32, at: usize): i32 {
  const run = jsonRun();
  if (run.name & LIFETIME_ROLES) addEvent(JsonEventType.nestedLifetime, run.name, at, at, run.line);
  const level = levelAt(++run.depth);
  level.closer = byte === OPENING_BRACE ? CLOSING_BRACE : CLOSING_BRACKET;
  level.name = run.name;
  level.event = run.events;
  if (byte === OPENING_BRACKET) return Expected.firstItem;
  addEvent(JsonEventType.openObject, run.name, at, at, run.line);
  return Expected.firstName;
}

function close(byte: i32, at: usize): void {
  const run = jsonRun();
  const level = levelAt(run.depth--);
  run.name = level.name;
  if (byte === CLOSING_BRACE && !foldObject(level.event, at)) {
    addEvent(JsonEventType.closeObject, run.name, at, at, run.line);
  }
}
