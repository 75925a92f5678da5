// The escapes that JSON writers put in links: PHP's `\/`, Go's `\u0026`, and `\u8bfe` for a character outside ASCII.

import { AMPERSAND, BACKSLASH, HASH, QUESTION_MARK, SLASH, ZERO } from '../ascii';
import { JsonHabit } from '../json-layout';
import { byteAt, copy32, fillSet, members, putByte } from './bytes';
import { putUtf8 } from './characters';

const MARKS = memory.data(32, 16);
fillSet(MARKS, '\\/&?#', false);
const LOWER_U = 0x75;
const ESCAPED_SLASH: u16 = 0x2f5c;

let habits = 0;

/** The JsonHabits of the link that `unescapeLink` last read. */
export function habitsOfLink(): i32 {
  return habits;
}

/**
 * Copies [from, to) without its escapes. Returns 0 if its JsonHabits could not restore them: where a character is spelled
 * in two ways, or one outside ASCII stands elsewhere than in the path, which is percent-encoded anyway.
 */
export function unescapeLink(target: usize, from: usize, to: usize): usize {
  let afterSlash: usize = 0;
  let escaped = 0;
  let bare = 0;
  let isInHost = false;
  let isPastPath = false;
  // One search serves all the marks in 32 bytes, as slashes follow each other closely.
  let searchedEnd = from;
  let marks: u32 = 0;
  while (from < to) {
    if (from >= searchedEnd) {
      marks = members(MARKS, from) | (members(MARKS, from + 16) << 16);
      searchedEnd = from + 32;
    }
    const limit = min(searchedEnd, to);
    const stop = min(from + ctz(marks >>> u32(from + 32 - searchedEnd)), limit);
    copy32(target, from);
    target += stop - from;
    from = stop;
    if (stop === limit) continue;
    if (load<u16>(stop, 0, 1) === ESCAPED_SLASH) {
      escaped |= JsonHabit.slashes;
      isInHost = target === afterSlash;
      afterSlash = target = putByte(target, SLASH);
      from += 2;
      continue;
    }
    const isEscape = byteAt(stop) === BACKSLASH;
    const isLong = isEscape && byteAt(stop + 1) === LOWER_U;
    const code = isLong ? hexAt(stop + 2) : byteAt(stop + usize(isEscape));
    const habit = code === SLASH ? JsonHabit.slashes : code === AMPERSAND ? JsonHabit.ampersands : 0;
    from += isLong ? 6 : 1 + usize(isEscape);
    if (code > 0x7f) {
      if (isInHost || isPastPath || code >= 0xfffd || code >> 11 === 0xd800 >> 11) return 0;
      target = putUtf8(target, code);
      continue;
    }
    if (isEscape && habit !== JsonHabit.ampersands) return 0;
    if (isEscape) escaped |= habit;
    else bare |= habit;
    if (code === SLASH) {
      isInHost = target === afterSlash;
      afterSlash = target + 1;
    }
    if (code === QUESTION_MARK || code === HASH) isPastPath = true;
    target = putByte(target, code);
  }
  habits = escaped;
  return escaped & bare ? 0 : target;
}

function hexAt(at: usize): i32 {
  let code = 0;
  for (let index: usize = 0; index < 4; index++) {
    const byte = byteAt(at + index);
    code = (code << 4) | (byte <= ZERO + 9 ? byte - ZERO : (byte & 7) + 9);
  }
  return code;
}
