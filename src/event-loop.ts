import { LinksealError } from './errors.js';

const MOST_BLOCKING_MILLISECONDS = 20;
let lastYield = Date.now();
let isTurnAwaited = false;

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new LinksealError('aborted', 'the run was interrupted');
}

export function yieldToEventLoop(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/** Call between steps of synchronous work: now and then it lets signals, messages and timers in. Throws once aborted. */
export function yieldIfDue(signal: AbortSignal | undefined): Promise<void> | undefined {
  return isDue() || signal?.aborted ? yieldWhileDue(signal) : undefined;
}

function isDue(): boolean {
  return Math.abs(Date.now() - lastYield) >= MOST_BLOCKING_MILLISECONDS;
}

async function yieldWhileDue(signal: AbortSignal | undefined): Promise<void> {
  // Of many callers that wait at once, only as many go on in one turn of the loop as fit in its time.
  while (isDue()) {
    if (!isTurnAwaited) {
      isTurnAwaited = true;
      setImmediate(() => {
        isTurnAwaited = false;
        lastYield = Date.now();
      });
    }
    await yieldToEventLoop();
  }
  throwIfAborted(signal);
}
