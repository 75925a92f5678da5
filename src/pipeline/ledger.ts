import type { Link } from '../links/link.js';
import type { Warn } from '../warnings.js';

/** Told what became of every link. */
export interface Ledger {
  /** One link, with its place among the document's. These come in order. */
  enter(link: Link, ordinal: number): void;
  /** Links that a stencil has passed. */
  enterPassed(count: number, expiry: number, neededFor: number): void;
  /** For now, every link must come through `enter`. */
  readonly needsEachLink: boolean;
  /** Links like this one must always come through `enter`. */
  needsLinksLike(link: Link): boolean;
  readonly warn: Warn;
}

/** Sums expiries modulo 2³², which is exact in any order. */
export function addToChecksum(sum: number, count: number, expiry: number): number {
  return (sum + Math.imul(count, expiry)) | 0;
}
