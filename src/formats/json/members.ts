import { BACKSLASH, FIRST_NON_ASCII, SPACE } from '../../kernel/ascii.js';
import { ByteSet } from '../../kernel/byte-set.js';
import { bytes } from '../../kernel/memory.js';
import { dropPadding, skipPadding } from '../../text/padding.js';
import type { ScanContext } from '../scanner.js';
import { beginsWith, spells } from '../words.js';
import { type Candidate, ObjectLifetimes } from './lifetimes.js';
import type { Name } from './names.js';
import type { JsonHandler } from './parser.js';
import { BACKSLASHES, looseTextOf } from './syntax.js';
import { UnreadMembers } from './unread-members.js';

const COLONS = new ByteSet(/:/);
const LOWER_H = 0x68;
/** Longer than any time, and than a message quotes. */
export const LONGEST_LIFETIME = 1024;

/** Picks the strings that may be links, and their lifetimes, out of what the parser reads. */
export class Members implements JsonHandler {
  /** In the document's order. The scanner takes them from the front. */
  readonly candidates: Candidate[] = [];
  readonly lifetimes: ObjectLifetimes = new ObjectLifetimes();
  readonly unread: UnreadMembers;
  /** What turns an address into a place in the document. */
  shift = 0;
  private readonly isSigning: boolean;

  constructor(private readonly context: ScanContext) {
    this.unread = new UnreadMembers(context);
    this.isSigning = context.purpose === 'sign';
  }

  openObject(name: Name, at: number, line: number): void {
    this.openArray(name, line);
    this.lifetimes.openObject(at + this.shift);
    this.unread.openObject();
  }

  closeObject(at: number): void {
    this.lifetimes.closeObject(at + this.shift);
    this.unread.closeObject();
  }

  openArray(name: Name, line: number): void {
    if (name.marksSteering) this.lifetimes.markSteering();
    if (name.lifetime) this.unread.noteNestedLifetime(name, line);
  }

  string(name: Name, from: number, to: number, line: number): void {
    if (from === to) return;
    if (name.marksSteering) this.lifetimes.markSteering();
    if (name.lifetime) {
      this.addWrittenLifetime(name, from, to, line);
    } else if (name.holdsLinks || this.mayBeUrl(from, to)) {
      const { shift } = this;
      const link = { start: from + shift, end: to + shift, line, isDeclared: name.holdsLinks, lifetime: undefined };
      this.candidates.push(link);
      if (this.isSigning) this.lifetimes.addLink(link);
      this.unread.noteLink(from, to);
    } else {
      this.unread.noteValue(name, from, to, line);
    }
  }

  scalar(name: Name, from: number, to: number, line: number): void {
    if (spells(from, to, 'NULL')) return;
    if (name.lifetime) this.lifetimes.addLifetime(name, from + this.shift, to + this.shift, undefined, line);
    else this.unread.noteValue(name, from, to, line);
  }

  private addWrittenLifetime(name: Name, from: number, to: number, line: number): void {
    const { charset } = this.context;
    const start = skipPadding(from, to, charset);
    const end = dropPadding(start, to, charset);
    const text = BACKSLASHES.occursIn(start, end)
      ? looseTextOf(start, end, charset).trim().slice(0, LONGEST_LIFETIME)
      : undefined;
    if (start === end || text === '') return;
    const encoded = text && charset.encode(text).toString('latin1');
    this.lifetimes.addLifetime(name, start + this.shift, end + this.shift, encoded, line);
  }

  /** Whether the string begins with `http`, after any padding and however that is escaped. */
  private mayBeUrl(from: number, to: number): boolean {
    const first = bytes[from]!;
    if ((first | 0x20) !== LOWER_H && first !== BACKSLASH && first > SPACE && first < FIRST_NON_ASCII) return false;
    const start = skipPadding(from, to, this.context.charset);
    if (beginsWith(start, to, 'HTTP')) return true;
    // Most strings that start with an escape are titles in another script, which are not worth decoding.
    const isTitle = beginsWith(start, to, '\\U') && !beginsWith(start, to, '\\U00') && !COLONS.occursIn(start, to);
    if (isTitle || !BACKSLASHES.occursIn(start, Math.min(start + 'http'.length, to))) return false;
    return /^[\s\u200b]*http/i.test(looseTextOf(start, to, this.context.charset));
  }
}
