import { Kind } from './kind.js';

/** References that resolve one against the other, outermost first, starting from the document's own URL. */
export type BaseChain = readonly string[];

/** A link that does not stand in its document letter for letter: it is escaped, or built from variables. */
export interface Embedding {
  /** The reference as a player reads it. */
  readonly text: string;
  /** Where it resolves, if not at the document's URL. Several chains are alternatives. Cached by identity. */
  readonly bases?: readonly BaseChain[] | undefined;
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
  /** The item's own lifetime: whole seconds, text to parse, or empty. */
  ttl: number | string = '';
  expires: number | string = '';
  /** Milliseconds of playback until the link is no longer needed. */
  neededFor = 0;
  /** The format forbids a full URL here. */
  staysRelative = false;
  /** How many bytes around the span (a cell's quotes) a new link may add or take over. */
  frame = 0;

  at(start: number, end: number, kind: Kind, line: number): this {
    this.start = start;
    this.end = end;
    this.kind = kind;
    this.line = line;
    this.embedding = undefined;
    this.ttl = '';
    this.expires = '';
    this.neededFor = 0;
    this.staysRelative = false;
    this.frame = 0;
    return this;
  }
}
