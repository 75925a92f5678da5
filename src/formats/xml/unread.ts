// Sorts the bytes that are no link: those that are exempt from tokens, and those in which a URL would be a missed link.

import { ByteSet } from '../../kernel/byte-set.js';
import { textAt } from '../../kernel/memory.js';
import { standsAt } from './delimiters.js';
import { splitName } from './names.js';
import { declaredPrefix } from './namespaces.js';
import { tokensOf } from './tokenizer.js';
import { countLineEnds } from './whitespace.js';

const SCHEMA_LOCATIONS = ['schemaLocation', 'noNamespaceSchemaLocation'];
const COLONS = new ByteSet(/:/);

/** Whether an attribute may hold a URL other than those with which XML names namespaces and schemas. */
export function mayHoldLink(attributeName: string): boolean {
  return declaredPrefix(attributeName) === undefined && !SCHEMA_LOCATIONS.includes(splitName(attributeName)[1]);
}

/** JSON within XML may escape its slashes. */
export function holdsUrl(from: number, to: number): boolean {
  for (let at = COLONS.find(from, to); at < to; at = COLONS.find(at + 1, to)) {
    if (standsAt('://', at, to) || standsAt(':\\/\\/', at, to)) return true;
  }
  return false;
}

/** The parts of a block in which a URL would be a link that the scanner does not know of. They come in order. */
export class UnreadRanges {
  private ranges: { start: number; readonly end: number; line: number }[] = [];
  private passed = 0;

  get isEmpty(): boolean {
    return this.ranges.length === 0;
  }

  clear(): void {
    this.ranges = [];
    this.passed = 0;
  }

  add(start: number, end: number, line: number): void {
    if (holdsUrl(start, end)) this.ranges.push({ start, end, line });
  }

  /** Adds well-formed content. Its comments and processing instructions are exempt. */
  addContent(from: number, to: number, line: number): void {
    if (!holdsUrl(from, to)) return;
    const tokens = tokensOf(textAt(from, to), line);
    const shift = from - tokens.end;
    while (tokens.next()) {
      const { type, attributes } = tokens;
      if (type === 'text' || type === 'cdata') this.add(tokens.start + shift, tokens.end + shift, tokens.line);
      for (let index = 0; type === 'start-tag' && index < attributes.count; index++) {
        const { name, start, end } = attributes.at(index);
        if (mayHoldLink(name.text)) this.add(start + shift, end + shift, tokens.line);
      }
    }
  }

  /** The line of an address, if it lies in a range. Addresses ascend. */
  lineAt(at: number): number | undefined {
    let range = this.ranges[this.passed];
    while (range && range.end <= at) range = this.ranges[++this.passed];
    if (!range || at < range.start) return undefined;
    range.line += countLineEnds(range.start, at);
    range.start = at;
    return range.line;
  }
}
