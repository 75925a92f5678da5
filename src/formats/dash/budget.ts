import { LIMITS, limitExceeded } from '../../limits.js';

/** About what one small object costs in memory, with its strings and its place in a collection. */
const RECORD_SIZE = 256;

/**
 * Holds a manifest to the size limit. Beside its own bytes it pays for what is remembered of it and generated
 * from it, since a small file can ask for a great deal of either.
 */
export class SizeBudget {
  private left: number = LIMITS['DASH manifest size'];

  spend(size: number, line?: number): void {
    this.left -= size;
    if (this.left >= 0) return;
    const remedy =
      'split the presentation over several manifests (tracks, BaseURLs and expanded templates count extra)';
    throw limitExceeded('DASH manifest size', remedy, { line });
  }

  spendOnRecord(length: number, line: number): void {
    this.spend(RECORD_SIZE + length, line);
  }

  keep(bytes: string, line: number): string {
    this.spendOnRecord(bytes.length, line);
    return bytes;
  }
}
