// A decoder takes longer to start than a link takes to sign, so each character of a legacy encoding is decoded once,
// and kept in a table that the kernel reads.

import { FIRST_NON_ASCII } from '../kernel/ascii.js';
import { CHARACTERS, CHARACTERS_SIZE } from '../kernel/layout.js';
import { bytes, kernel, viewOf } from '../kernel/memory.js';
import { type Charset, isGarbled, UNKNOWN } from './charset.js';

let encodingOfTable: string | undefined;

/** Makes the kernel's table that of this charset, if it is one that needs a table. */
export function useCharacterTable({ name, isUtf8 }: Charset): boolean {
  if (isUtf8 || name === UNKNOWN) return false;
  if (encodingOfTable !== undefined && encodingOfTable !== name)
    bytes.fill(0, CHARACTERS, CHARACTERS + CHARACTERS_SIZE);
  encodingOfTable = name;
  return true;
}

/** Writes the workspace's [from, to) as UTF-8 at `target`, and returns the end. Throws if some of it would be lost. */
export function putAsUtf8(target: number, from: number, to: number, charset: Charset): number {
  return putByTable(target, from, to, charset) || target + bytes.write(charset.decode(viewOf(from, to)), target);
}

/** The same, or 0 for text with a character that no table can hold. */
export function putByTable(target: number, from: number, to: number, charset: Charset): number {
  if (!useCharacterTable(charset)) return 0;
  for (;;) {
    const end = kernel.putAsUtf8(target, from, to);
    if (end > 0 || !addCharacter(kernel.unknownCharacter(), to, charset)) return end;
  }
}

function addCharacter(from: number, to: number, charset: Charset): boolean {
  for (let end = from + 1; end <= Math.min(from + 2, to); end++) {
    const text = charset.decodeLoosely(viewOf(from, end));
    if (text.length !== 1 || text.charCodeAt(0) < FIRST_NON_ASCII || isGarbled(text)) continue;
    kernel.addCharacter(from, to, end - from, text.charCodeAt(0));
    return true;
  }
  return false;
}
