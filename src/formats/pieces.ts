import type { Problem } from '../errors.js';
import type { Kind } from '../links/kind.js';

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

export interface LinkPiece extends Embedding {
  /** The bytes that a new reference replaces, one character each. */
  readonly raw: string;
  readonly kind: Kind;
  readonly line: number;
}

/** Bytes to copy (one character each), a link, a bad item that is left as it is, or a note for the summary. */
export type Piece = string | LinkPiece | { readonly problem: Problem } | { readonly warning: string };

export interface PieceContext {
  /** What the run does. Only `sign` may expand templates, and `strip` does not mind them. */
  readonly purpose: 'sign' | 'verify' | 'strip';
  /** Reads bytes (one character each) in the document's encoding. Throws where that is in doubt. */
  decode(bytes: string, line: number): string;
}

/**
 * Cuts a document into pieces, which joined give the document back. It takes
 * bytes as strings of one character each, so any ASCII-based encoding passes
 * through unharmed. A document that cannot be read throws.
 */
export interface PieceReader {
  write(bytes: string): Iterable<Piece>;
  end(): Iterable<Piece>;
}
