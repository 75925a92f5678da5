import { CR, LF } from '../kernel/ascii.js';

const MOST_LINES = 100;
const MOST_BYTES = 64 * 1024;

/**
 * The head of a document that its format and dialect are judged by, or nothing
 * if more is to come. It is the same wherever the input's chunks are cut.
 */
export function sampleOf(head: Buffer, isWhole: boolean): Buffer | undefined {
  const end = Math.min(head.length, MOST_BYTES);
  let lines = 0;
  for (let at = 0; at < end; at++) {
    const endsLine = head[at] === CR || (head[at] === LF && head[at - 1] !== CR);
    if (endsLine && ++lines === MOST_LINES) return head.subarray(0, at + 1);
  }
  return isWhole || end === MOST_BYTES ? head.subarray(0, end) : undefined;
}
