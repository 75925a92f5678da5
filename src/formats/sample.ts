/** A hundred lines. The last may end in the first half of a CRLF. */
const FIRST_LINES = /^(?:[^\r\n]*(?:\r\n|\r(?!\n)|\n)){99}[^\r\n]*[\r\n]/;
const USUAL_BYTES = 4096;
const MOST_BYTES = 64 * 1024;

/**
 * The head of a document that its format and dialect are judged by, or nothing
 * if more is to come. It is the same wherever the input's chunks are cut.
 */
export function sampleOf(head: Buffer, isWhole: boolean): Buffer | undefined {
  const end = Math.min(head.length, MOST_BYTES);
  // Most heads are short, and are found without making a long string.
  for (const length of [Math.min(end, USUAL_BYTES), end]) {
    const lines = FIRST_LINES.exec(head.toString('latin1', 0, length));
    if (lines) return head.subarray(0, lines[0].length);
  }
  return isWhole || end === MOST_BYTES ? head.subarray(0, end) : undefined;
}
