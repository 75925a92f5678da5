import { LinksealError } from './errors.js';

const MOST_BLOCKING_MILLISECONDS = 20;
let lastYield = Date.now();

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new LinksealError('aborted', 'the run was interrupted');
}

export function yieldToEventLoop(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/** Call between steps of synchronous work: now and then it lets signals, messages and timers in. Throws once aborted. */
export async function yieldIfDue(signal: AbortSignal | undefined): Promise<void> {
  if (Math.abs(Date.now() - lastYield) >= MOST_BLOCKING_MILLISECONDS) {
    await yieldToEventLoop();
    lastYield = Date.now();
  }
  throwIfAborted(signal);
}
