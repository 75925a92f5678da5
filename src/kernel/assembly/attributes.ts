// The `name=value` of a playlist's tags, where it is written so plainly that no two readings differ.

import { EQUALS, QUOTE, SPACE } from '../ascii';
import { NAME_ENTRY_SIZE } from '../line-layout';
import { byteAt, equal, fillSet, find, findByte } from './bytes';

const NOT_IN_NAME = memory.data(32, 16);
fillSet(NOT_IN_NAME, 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-', true);
const AFTER_BARE_VALUE = memory.data(32, 16);
fillSet(AFTER_BARE_VALUE, ' \t,"\'=', false);

/** The attribute that was last read. Its value is without quotes. */
export let nameEnd: usize = 0;
export let valueStart: usize = 0;
export let valueEnd: usize = 0;

/** Returns the end of the attribute at `start`, or 0 if no plain one stands there. */
export function readAttribute(start: usize, to: usize): usize {
  nameEnd = skipName(start, to);
  if (nameEnd === start || byteAt(nameEnd) !== EQUALS) return 0;
  valueStart = nameEnd + 1;
  if (byteAt(valueStart) === QUOTE) {
    valueEnd = findByte(QUOTE, ++valueStart, to);
    return valueEnd < to ? valueEnd + 1 : 0;
  }
  valueEnd = find(AFTER_BARE_VALUE, valueStart, to);
  return valueEnd > valueStart ? valueEnd : 0;
}

export function isQuoted(): bool {
  return valueStart > nameEnd + 1;
}

export function skipName(from: usize, to: usize): usize {
  return find(NOT_IN_NAME, from, to);
}

export function skipSpaces(at: usize): usize {
  while (byteAt(at) === SPACE) at++;
  return at;
}

/** The place of [from, to) in a name table, or -1. */
export function indexOfName(table: usize, from: usize, to: usize): i32 {
  const length = i32(to - from);
  for (let entry = table; byteAt(entry) !== 0; entry += NAME_ENTRY_SIZE) {
    if (byteAt(entry) === length) if (equal(entry + 2, from, length)) return i32(entry - table) / NAME_ENTRY_SIZE;
  }
  return -1;
}

export function meaningOf(table: usize, from: usize, to: usize, otherwise: i32): i32 {
  const index = indexOfName(table, from, to);
  return index < 0 ? otherwise : byteAt(table + index * NAME_ENTRY_SIZE + 1);
}
