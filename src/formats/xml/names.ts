// A document repeats a few names many times. Each becomes a string once, and is known again by its bytes.

import { bytes, textAt } from '../../kernel/memory.js';

const SLOT_BITS = 10;
const SLOTS = 1 << SLOT_BITS;
const HASH_FACTOR = 0x2c1b3c6d;
const LONGEST_REMEMBERED = 100;
const IS_IN_NAME = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(!' \t\r\n<>/="\'&'.includes(String.fromCharCode(byte))),
);
const workspace = new DataView(bytes.buffer);
const remembered = new Array<XmlName | undefined>(SLOTS).fill(undefined);
/** The first four bytes are mostly enough to guess a name, which spares a search for its end. */
const lastByBeginning = remembered.slice();

/** The name of an element or an attribute. Compare names by `text`, as one name may get several objects. */
export class XmlName {
  readonly text: string;
  readonly prefix: string;
  readonly localName: string;
  readonly length: number;
  /** Its bytes four at a time. Only the masked bits of the last word belong to it. */
  private readonly words: number[] = [];
  private readonly lastMask: number;
  private readonly lastWord: number;

  constructor(
    start: number,
    end: number,
    /** A small number that few names share, for caches. */
    readonly slot: number,
  ) {
    this.text = interned(textAt(start, end));
    const [prefix, localName] = splitName(this.text);
    this.prefix = prefix;
    this.localName = localName;
    this.length = end - start;
    let at = start;
    for (; at + 4 <= end; at += 4) this.words.push(workspace.getInt32(at, true));
    this.lastMask = (1 << (8 * (end - at))) - 1;
    this.lastWord = workspace.getInt32(at, true) & this.lastMask;
  }

  /** Whether the name at `start` is this one. */
  standsAt(start: number): boolean {
    const { words } = this;
    let at = start;
    for (let index = 0; index < words.length; index++, at += 4) {
      if (workspace.getInt32(at, true) !== words[index]) return false;
    }
    return (workspace.getInt32(at, true) & this.lastMask) === this.lastWord && !IS_IN_NAME[bytes[start + this.length]!];
  }
}

/** The name that starts at an address, if one does. A byte that no name holds must follow somewhere. */
export function nameAt(start: number): XmlName | undefined {
  const slot = Math.imul(workspace.getInt32(start, true), HASH_FACTOR) >>> (32 - SLOT_BITS);
  const guess = lastByBeginning[slot];
  if (guess?.standsAt(start)) return guess;
  const name = readName(start);
  if (name && name.length <= LONGEST_REMEMBERED) lastByBeginning[slot] = name;
  return name;
}

function readName(start: number): XmlName | undefined {
  let end = start;
  let hash = 0;
  for (let byte = bytes[end]!; IS_IN_NAME[byte]; byte = bytes[++end]!) hash = (hash * 31 + byte) & (SLOTS - 1);
  if (end === start) return undefined;
  const known = remembered[hash];
  if (known?.standsAt(start)) return known;
  const name = new XmlName(start, end, hash);
  if (name.length <= LONGEST_REMEMBERED) remembered[hash] = name;
  return name;
}

export function splitName(name: string): [prefix: string, localName: string] {
  const colon = name.indexOf(':');
  return [colon === -1 ? '' : name.slice(0, colon), name.slice(colon + 1)];
}

/** V8 keeps one copy of each property name, and compares those by address. */
function interned(text: string): string {
  const holder: Record<string, true> = Object.create(null);
  holder[text] = true;
  return Object.keys(holder)[0]!;
}
