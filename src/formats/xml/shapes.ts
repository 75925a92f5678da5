// An item's shape is its markup without its values. The kernel reads items whose shape it has been given.

import { MESSAGES } from '../../kernel/layout.js';
import { bytes, textAt, viewOf } from '../../kernel/memory.js';
import { cursorOver, wordsIn } from '../../kernel/struct.js';
import { NO_STEP, Step, ValueRule } from '../../kernel/xml-layout.js';

/** A stretch of markup, one character a byte, and what Step says of the value after it. The last of a shape has none. */
export interface ShapePart {
  readonly markup: string;
  readonly rule?: ValueRule;
  readonly delimiter?: number;
  readonly kind?: number;
}

const STEP_SIZE = 4 * wordsIn(Step);
const MOST_BYTES = 64 * 1024;
const stepAt = cursorOver(MESSAGES, Step);

/** Shapes as a tree of Steps, in which those that begin alike share their beginning. */
export class Shapes {
  private tree = Buffer.alloc(STEP_SIZE);

  /** Puts the tree where the kernel reads it. It lasts there until a link is reported. */
  load(): void {
    bytes.set(this.tree, MESSAGES);
  }

  /** False if the shape was known, or there is no room for it. */
  add(parts: readonly ShapePart[]): boolean {
    const room = parts.reduce((sum, { markup }) => sum + markup.length + 2 * STEP_SIZE, 0);
    if (this.tree.length + room > MOST_BYTES) return false;
    this.load();
    let count = this.tree.length / STEP_SIZE;
    let index = 0;
    for (const { markup, rule = ValueRule.anything, delimiter = 0, kind = 0 } of parts) {
      index = stepAfter(index, markup, count);
      if (index === count) count += 1 + Math.ceil(markup.length / STEP_SIZE);
      Object.assign(stepAt(index), { rule, delimiter, kind });
    }
    const tree = viewOf(MESSAGES, MESSAGES + count * STEP_SIZE);
    if (tree.equals(this.tree)) return false;
    this.tree = Buffer.from(tree);
    return true;
  }
}

/** Finds the Step, or else makes it at `free`. The kernel takes the first alternative that fits, so the longest leads. */
function stepAfter(parent: number, markup: string, free: number): number {
  let previous = NO_STEP;
  let index = stepAt(parent).next;
  for (; index !== NO_STEP && stepAt(index).length >= markup.length; index = stepAt(index).alternative) {
    if (textAt(markupOf(index), markupOf(index) + stepAt(index).length) === markup) return index;
    previous = index;
  }
  const lineEnds = markup.match(/\r\n?|\n/g)?.length ?? 0;
  Object.assign(stepAt(free), { length: markup.length, lineEnds, next: NO_STEP, alternative: index });
  bytes.write(markup, markupOf(free), 'latin1');
  if (previous === NO_STEP) stepAt(parent).next = free;
  else stepAt(previous).alternative = free;
  return free;
}

function markupOf(index: number): number {
  return MESSAGES + (index + 1) * STEP_SIZE;
}
