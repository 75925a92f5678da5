// A decoder takes longer to start than a link takes to sign, so each character of a legacy encoding is decoded once.

import { FIRST_NON_ASCII } from '../kernel/ascii.js';
import { bytes, viewOf } from '../kernel/memory.js';
import { type Charset, isGarbled, UNKNOWN } from './charset.js';

const UNREADABLE = -1;
/** By encoding, then by two bytes: the character that they start with, plus 0x10000 if it takes both. */
const tables = new Map<string, Int32Array>();

/** Writes the workspace's [from, to) as UTF-8 at `target`, and returns the end. Throws if some of it would be lost. */
export function putAsUtf8(target: number, from: number, to: number, charset: Charset): number {
  const end = charset.isUtf8 || charset.name === UNKNOWN ? UNREADABLE : putByTable(target, from, to, charset);
  return end === UNREADABLE ? target + bytes.write(charset.decode(viewOf(from, to)), target) : end;
}

function putByTable(target: number, from: number, to: number, charset: Charset): number {
  const table = tables.get(charset.name) ?? new Int32Array(0x10000);
  tables.set(charset.name, table);
  let end = target;
  for (let at = from; at < to; at++) {
    const byte = bytes[at]!;
    if (byte < FIRST_NON_ASCII) {
      bytes[end++] = byte;
      continue;
    }
    const pair = (byte << 8) | (at + 1 < to ? bytes[at + 1]! : 0);
    table[pair] ||= characterOf(pair, charset);
    if (table[pair] === UNREADABLE) return UNREADABLE;
    at += table[pair]! >> 16;
    end = putCharacter(end, table[pair]! & 0xffff);
  }
  return end;
}

function characterOf(pair: number, charset: Charset): number {
  for (const extra of [0, 1]) {
    const text = charset.decodeLoosely(Buffer.of(pair >> 8, pair & 0xff).subarray(0, 1 + extra));
    if (text.length === 1 && text >= '\x80' && !isGarbled(text)) return text.charCodeAt(0) | (extra << 16);
  }
  return UNREADABLE;
}

function putCharacter(target: number, code: number): number {
  let end = target;
  if (code >= 0x800) bytes[end++] = 0xe0 | (code >> 12);
  bytes[end++] = code >= 0x800 ? 0x80 | ((code >> 6) & 0x3f) : 0xc0 | (code >> 6);
  bytes[end++] = 0x80 | (code & 0x3f);
  return end;
}
