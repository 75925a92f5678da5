import { MESSAGES } from '../kernel/layout.js';
import { bytes, kernel } from '../kernel/memory.js';

const LINES = 100;
const MOST_BYTES = 64 * 1024;

/**
 * The head of a document that its format and dialect are judged by, or nothing
 * if more is to come. It is the same wherever the input's chunks are cut.
 */
export function sampleOf(head: Buffer, isWhole: boolean): Buffer | undefined {
  const start = head.length > MOST_BYTES ? head.subarray(0, MOST_BYTES) : head;
  bytes.set(start, MESSAGES);
  const end = kernel.endOfLines(MESSAGES, MESSAGES + start.length, LINES);
  if (end > 0) return head.subarray(0, end - MESSAGES);
  return isWhole || start.length === MOST_BYTES ? start : undefined;
}
