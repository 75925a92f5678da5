import { constants } from 'node:os';
import { LinksealError } from '../errors.js';
import { printError } from './output.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** Under npx or timeout, one signal arrives twice: from the process group and from the parent. */
const ECHO_MILLISECONDS = 1000;

/** Aborts on the first signal, with its name as the reason, so that the run can clean up. A later one kills. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const name of SIGNALS) {
    process.on(name, () => {
      controller.abort(name);
      setTimeout(stopCatching, ECHO_MILLISECONDS).unref();
    });
  }
  return controller.signal;
}

/** Dies of the signal that was caught, if any. A shell leaves its loop for that, but not for an exit status. */
export function dieIfInterrupted(signal: AbortSignal | undefined): void {
  if (!signal?.aborted) return;
  const name: (typeof SIGNALS)[number] = signal.reason;
  printError('Interrupted. Each target is either as it was or complete; run again to finish.');
  stopCatching();
  process.kill(process.pid, name);
  // The first process of a container outlives it.
  process.exitCode = 128 + constants.signals[name];
  throw new LinksealError('aborted', 'the run was interrupted');
}

function stopCatching(): void {
  for (const name of SIGNALS) process.removeAllListeners(name);
}
