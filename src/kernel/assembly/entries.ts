// Whether a cell or a line is plainly one link. Those that are not, formats/entry-reader.ts looks at as text.

import { COLON, COMMA, DOT, EQUALS, HASH, QUESTION_MARK, SLASH, SPACE, ZERO } from '../ascii';
import { byteAt, fillSet, find, findByte, isLetter, isMember, wordAt } from './bytes';
import { readsLiterally } from './literal-names';

const ODD_IN_URL = memory.data(32, 16);
fillSet(ODD_IN_URL, ':$|{', false);
const ODD_IN_PATH = memory.data(32, 16);
fillSet(ODD_IN_PATH, '\r\n:#$|{?;,', false);
/** These start a formula or a remark in brackets. */
const ODD_AT_START = memory.data(32, 16);
fillSet(ODD_AT_START, '=[(<', false);
const DIGITS_ABOVE_ZERO = memory.data(32, 16);
fillSet(DIGITS_ABOVE_ZERO, '123456789', false);
const NOT_LETTERS = memory.data(32, 16);
fillSet(NOT_LETTERS, 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz', true);
/** A protocol that starts with one of these could be a misspelt `https`. */
const STARTS_LIKE_HTTP = memory.data(32, 16);
fillSet(STARTS_LIKE_HTTP, 'hHtT', false);
const SEMICOLON = 0x3b;
const LONGEST_EXTENSION: usize = 5;

// Texts as little-endian words.
const HTTP = 0x70747468;
const COLON_AND_SLASHES = 0x2f2f3a;
const WWW = 0x2e777777;
const COM = 0x6d6f632e;
const NET = 0x74656e2e;
const ORG = 0x67726f2e;

/** Four bytes, with any letters in lower case. */
export function lowerCaseAt(at: usize): i32 {
  return i32(wordAt(at)) | 0x20202020;
}

/** `paddingBytes` says for each byte whether it can be a part of padding. */
export function mayBePadded(paddingBytes: usize, start: usize, end: usize): bool {
  return (byteAt(paddingBytes + byteAt(start)) | byteAt(paddingBytes + byteAt(end - 1))) !== 0;
}

/** The address after `http://` or `https://`, or `start` if neither stands there. */
export function afterProtocol(start: usize, end: usize): usize {
  const colon = start + 4 + usize((byteAt(start + 4) | 0x20) === 0x73);
  const isUrl = lowerCaseAt(start) === HTTP && (i32(wordAt(colon)) & 0xffffff) === COLON_AND_SLASHES;
  return isUrl && colon + 2 < end ? colon + 3 : start;
}

/** `isLiteral` if relative entries are file names. */
export function isOrdinaryEntry(start: usize, end: usize, isLiteral: bool): bool {
  if (isOrdinaryUrl(start, end)) return true;
  return isOrdinaryPath(start, end) ? !isLiteral || readsLiterally(start, end) : isOrdinaryStream(start, end);
}

/** An http(s) URL with no suffix and no second URL. */
export function isOrdinaryUrl(start: usize, end: usize): bool {
  const host = afterProtocol(start, end);
  return host > start && hasNothingOdd(host, end);
}

/** The same with another protocol, such as `rtmp` or `udp`. */
function isOrdinaryStream(start: usize, end: usize): bool {
  const colon = find(NOT_LETTERS, start, end);
  const hasProtocol = colon > start && colon + 2 < end && (i32(wordAt(colon)) & 0xffffff) === COLON_AND_SLASHES;
  return hasProtocol && !isMember(STARTS_LIKE_HTTP, byteAt(start)) && hasNothingOdd(colon + 3, end);
}

/** A port's colon is harmless. */
function hasNothingOdd(from: usize, end: usize): bool {
  for (let at = find(ODD_IN_URL, from, end); at < end; at = find(ODD_IN_URL, at + 1, end)) {
    if (byteAt(at) !== COLON || byteAt(at + 1) === SLASH) return false;
  }
  return true;
}

/** A file's name, or an id with a digit or a folder, under no folder that could be a host, perhaps with a query. */
export function isOrdinaryPath(start: usize, end: usize): bool {
  if (isMember(ODD_AT_START, byteAt(start)) || (lowerCaseAt(start) & 0xffff) === (HTTP & 0xffff)) return false;
  let pathEnd = find(ODD_IN_PATH, start, end);
  while (pathEnd < end && isPunctuation(start, pathEnd)) pathEnd = find(ODD_IN_PATH, pathEnd + 1, end);
  if (pathEnd < end && !isOrdinaryQuery(pathEnd, end)) return false;
  if (mayStartWithHost(start, pathEnd)) return false;
  if (endsInExtension(start, pathEnd)) return true;
  const isId = find(DIGITS_ABOVE_ZERO, start, pathEnd) < pathEnd || startsWithFolder(start, pathEnd);
  return isId && findByte(EQUALS, start, pathEnd) === pathEnd && !endsInExtension(pathEnd, end);
}

function isOrdinaryQuery(start: usize, end: usize): bool {
  return byteAt(start) === QUESTION_MARK && hasNothingOdd(start, end) && findByte(HASH, start, end) === end;
}

/** Unlike `n/a` and its kin, it has two letters before a slash. */
function startsWithFolder(start: usize, end: usize): bool {
  const name = start + usize(byteAt(start) === SLASH);
  return isLetter(byteAt(name)) && isLetter(byteAt(name + 1)) && findByte(SLASH, name, end) < end;
}

/** As in a title, and not after a protocol or between two names. */
function isPunctuation(start: usize, at: usize): bool {
  const byte = byteAt(at);
  if (byte === COLON) return byteAt(at + 1) === SPACE;
  return (byte === COMMA || byte === SEMICOLON) && !endsInExtension(start - 1, at);
}

function mayStartWithHost(start: usize, end: usize): bool {
  const slash = findByte(SLASH, start, end);
  if (slash < end) return byteAt(start) !== DOT && findByte(DOT, start, slash) < slash;
  const ending = lowerCaseAt(end - 4);
  return lowerCaseAt(start) === WWW || ending === COM || ending === NET || ending === ORG;
}

/** Whether [from, to) ends in a name, a dot, and two to five letters or digits. */
export function endsInExtension(from: usize, to: usize): bool {
  let at = to - 1;
  while (at > from && to - at <= LONGEST_EXTENSION && isLetterOrDigit(byteAt(at))) at--;
  return at > from && to - at > 2 && byteAt(at) === DOT;
}

function isLetterOrDigit(byte: i32): bool {
  return isLetter(byte) || u32(byte - ZERO) < 10;
}
