import type { Problem } from '../errors.js';
import type { Kind } from '../links/kind.js';
import type { BaseChain, Embedding } from '../links/span.js';
import type { Warning } from '../warnings.js';

export type { BaseChain };

export interface LinkPiece extends Embedding {
  /** The bytes that a new reference replaces, one character each. */
  readonly raw: string;
  readonly kind: Kind;
  readonly line: number;
}

/** Bytes to copy, in which a URL would be a link that the reader does not know of. */
export interface UnreadPiece {
  readonly unread: string;
  /** The line on which they start. */
  readonly line: number;
}

/** Bytes to copy (one character each) that need no token, others, a link, a bad item that is left as it is, or a warning. */
export type Piece = string | UnreadPiece | LinkPiece | { readonly problem: Problem } | { readonly warning: Warning };

export interface PieceContext {
  /** What the run does. Only `sign` may expand templates, and `strip` does not mind them. */
  readonly purpose: 'sign' | 'verify' | 'strip';
  /** Relative entries are file names, in which `#`, `?` and `%` stand for themselves. */
  readonly literalPaths: boolean;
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
