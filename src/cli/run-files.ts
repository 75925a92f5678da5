import { constants } from 'node:os';
import { signerFor } from '../api/signer.js';
import type { FilesOptions, Inputs } from '../api/types.js';
import { isFolder } from '../files/inputs.js';
import { usage } from '../options/values.js';
import type { Command } from '../pipeline/job.js';
import { contextFor, type Flags } from './options.js';
import { printError, sendJsonTo } from './output.js';
import { ProgressBar } from './progress.js';
import { conclude } from './summary.js';
import { tuneForManyFiles } from './tuning.js';

export const INPUTS_HELP = 'files, folders or zips; - is standard input';

/** What `sign`, `verify` and `strip` have in common. */
export async function runFiles(command: Command, paths: readonly string[], flags: Flags): Promise<void> {
  const { out, inPlace, report, jobs, shard, online } = flags;
  const usesStdout = command !== 'verify' && (out === '-' || (out === undefined && !inPlace));
  if (flags.json) sendJsonTo(usesStdout ? 'stderr' : 'stdout');
  const context = contextFor(flags, command === 'strip' ? 'for path tokens' : undefined);
  const signer = signerFor(context);
  const inputs = inputsFrom(paths);
  if (paths.length > 1 || paths.some(isFolder)) tuneForManyFiles();

  const showsProgress = process.stderr.isTTY && !flags.quiet && !(usesStdout && process.stdout.isTTY);
  const bar = showsProgress ? new ProgressBar() : undefined;
  // With no temporary file to remove, the default of dying at once is the best response to a signal.
  const signal = (command !== 'verify' && !usesStdout) || report ? interruption('failure') : undefined;
  const options: FilesOptions = { report, jobs, shard, signal, onProgress: bar?.update };
  const target = { out: usesStdout ? process.stdout : out, inPlace };
  const work =
    command === 'verify'
      ? signer.verifyFiles(inputs, { ...options, online })
      : signer[command === 'sign' ? 'signFiles' : 'stripFiles'](inputs, { ...options, ...target });
  conclude(command, await work.finally(() => bar?.stop()), context, flags.quiet);
}

function inputsFrom(paths: readonly string[]): Inputs {
  if (paths.length === 0 && process.stdin.isTTY) throw usage('no input was given; name a file, a folder or a zip');
  if (paths.length > 1 && paths.includes('-')) throw usage('standard input (-) must be the only input');
  return paths.length === 0 || paths[0] === '-' ? process.stdin : paths;
}

/** Aborts on the first signal, so that the run can clean up. A second one kills. */
export function interruption(meaning: 'failure' | 'normal end'): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.once(name, () => {
      controller.abort();
      if (meaning === 'normal end') return;
      printError('Interrupted. Each target is either as it was or complete; run again to finish.');
      process.exitCode = 128 + constants.signals[name];
    });
  }
  return controller.signal;
}
