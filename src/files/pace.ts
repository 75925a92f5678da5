import { LinksealError } from '../errors.js';

const LONGEST_STRETCH = 20;
let stretchStart = Date.now();

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new LinksealError('aborted', 'the run was interrupted');
}

export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/** The work is synchronous, so now and then it must let signals, messages and timers in. */
export async function breathe(signal: AbortSignal | undefined): Promise<void> {
  if (Math.abs(Date.now() - stretchStart) >= LONGEST_STRETCH) {
    await nextTurn();
    stretchStart = Date.now();
  }
  throwIfAborted(signal);
}
