/** A hundred lines. The last may end in the first half of a CRLF. */
const FIRST_LINES = /^(?:[^\r\n]*(?:\r\n|\r(?!\n)|\n)){99}[^\r\n]*[\r\n]/;
const MOST_BYTES = 64 * 1024;
/** Most heads, signed ones too, are found without making a long string. */
const TRIED_LENGTHS = [8 * 1024, 24 * 1024, MOST_BYTES];

/**
 * The head of a document that its format and dialect are judged by, or nothing
 * if more is to come. It is the same wherever the input's chunks are cut.
 */
export function sampleOf(head: Buffer, isWhole: boolean): Buffer | undefined {
  const end = Math.min(head.length, MOST_BYTES);
  for (const length of TRIED_LENGTHS) {
    const lines = FIRST_LINES.exec(head.toString('latin1', 0, length));
    if (lines) return head.subarray(0, lines[0].length);
    if (length >= end) break;
  }
  return isWhole || end === MOST_BYTES ? head.subarray(0, end) : undefined;
}
