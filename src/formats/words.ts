// Names and keywords are compared where they stand, as a string for each would cost more than signing the link.

import { SPACE, TAB } from '../kernel/ascii.js';
import { bytes } from '../kernel/memory.js';

const CAPITALS = Uint8Array.from({ length: 256 }, (_, byte) => (isLetter(byte) ? byte & ~0x20 : byte));

export function isLetter(byte: number): boolean {
  return (byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a;
}

/** Whether [from, to) begins with `capitals`, in any letter case. */
export function beginsWith(from: number, to: number, capitals: string): boolean {
  if (to - from < capitals.length) return false;
  for (let index = capitals.length - 1; index >= 0; index--) {
    if (CAPITALS[bytes[from + index]!] !== capitals.charCodeAt(index)) return false;
  }
  return true;
}

export function spells(from: number, to: number, capitals: string): boolean {
  return to - from === capitals.length && beginsWith(from, to, capitals);
}

export function skipBlanks(from: number, to: number): number {
  let at = from;
  while (at < to && (bytes[at] === SPACE || bytes[at] === TAB)) at++;
  return at;
}
