import type { Escaping } from './escaping.js';
import { Kind } from './kind.js';

/** References that resolve one against the other, outermost first, starting from the document's own URL. */
export type BaseChain = readonly string[];

/** A link that does not stand in its document letter for letter: it is escaped, or built from variables. */
export interface Embedding {
  /** The reference as a player reads it. */
  readonly text: string;
  /** Spells a new reference so that it can stand in this one's place. */
  write(text: string): string;
}

/** A link as a scanner finds it. Scanners fill one Span again and again. */
export class Span {
  /** The bytes that a new link replaces. */
  start = 0;
  end = 0;
  kind: Kind = Kind.entry;
  line = 0;
  embedding: Embedding | undefined = undefined;
  escaping: Escaping | undefined = undefined;
  /** Where it resolves, if not at the document's URL. Several chains are alternatives. Cached by identity. */
  bases: readonly BaseChain[] | undefined = undefined;
  /** The cells that hold the item's own lifetime; empty ranges if it has none. */
  ttlStart = 0;
  ttlEnd = 0;
  expiresStart = 0;
  expiresEnd = 0;
  /** A lifetime that does not stand in the block as it reads, one character a byte. */
  ttlText = '';
  expiresText = '';
  /** Milliseconds of playback until the link is no longer needed. */
  neededFor = 0;
  /** The format forbids a full URL here. */
  staysRelative = false;
  /** The player fills in the `$` identifiers in it, so only a token for a folder can cover it. */
  isTemplate = false;
  /** The span with what a new link may add or take over around it, such as a cell's quotes. */
  outerStart = 0;
  outerEnd = 0;

  at(start: number, end: number, kind: Kind, line: number): this {
    this.start = this.outerStart = start;
    this.end = this.outerEnd = end;
    this.kind = kind;
    this.line = line;
    this.embedding = this.escaping = this.bases = undefined;
    this.ttlStart = this.ttlEnd = this.expiresStart = this.expiresEnd = 0;
    this.ttlText = this.expiresText = '';
    this.neededFor = 0;
    this.staysRelative = this.isTemplate = false;
    return this;
  }
}
