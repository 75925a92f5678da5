import { availableParallelism } from 'node:os';
import { signerFor } from '../api/signer.js';
import type { FilesOptions, Inputs } from '../api/types.js';
import { usage } from '../options/values.js';
import type { Command } from '../pipeline/job.js';
import { isZipName } from '../run/listing.js';
import { isComputed } from '../schemes/computed-form.js';
import { schemeFor } from '../schemes/registry.js';
import { Disk } from '../storage/disk.js';
import { isInBucket } from '../storage/paths.js';
import { infoAt } from '../storage/storage.js';
import { BYTES_WORTH_A_THREAD } from '../threads.js';
import { contextFor, type Flags } from './options.js';
import { sendJsonTo, standardStream } from './output.js';
import { ProgressBar } from './progress.js';
import { dieIfInterrupted, interruption } from './signals.js';
import { conclude } from './summary.js';
import { tuneForBuckets, tuneForComputedTokens, tuneForLargeFile, tuneForManyFiles } from './tuning.js';

export const INPUTS_HELP = 'files, folders or zips, on the disk or in a bucket; - is standard input';

/** What `sign`, `verify` and `strip` have in common. */
export async function runFiles(command: Command, paths: readonly string[], flags: Flags): Promise<void> {
  const { out, inPlace, sync, dryRun, prune, include, exclude, report, jobs, shard, online } = flags;
  const usesStdout = command !== 'verify' && (out === '-' || (out === undefined && !inPlace));
  if (flags.json) sendJsonTo(usesStdout ? 'stderr' : 'stdout');
  if (report === '-') throw usage('--report needs the path of a file; for standard output, give /dev/stdout');
  const context = contextFor(flags, command === 'strip' ? 'for path tokens' : undefined);
  const signer = signerFor(context);
  const inputs = inputsFrom(paths);
  const [first = '-'] = paths;
  const usesBucket = [first, out].some(isInBucket);
  const info = usesBucket ? undefined : await infoAt(new Disk(), first);
  // Other shards may be running on this machine.
  const hasSpareCore = !shard && Number(jobs) < availableParallelism();
  if (usesBucket) tuneForBuckets();
  else if (paths.length > 1 || isZipName(first) || info?.kind === 'folder') tuneForManyFiles(hasSpareCore);
  else if (context.sites.some(({ scheme }) => isComputed(schemeFor(scheme).form))) tuneForComputedTokens();
  else if (info && info.size >= BYTES_WORTH_A_THREAD) tuneForLargeFile();

  const showsProgress = !flags.quiet && standardStream('stderr').isTTY && !(usesStdout && process.stdout.isTTY);
  const bar = showsProgress ? new ProgressBar() : undefined;
  // With no temporary file to remove, the default of dying at once is the best response to a signal.
  const signal = (command !== 'verify' && !usesStdout) || report || usesBucket ? interruption() : undefined;
  const options: FilesOptions = { include, exclude, report, jobs, shard, signal, onProgress: bar?.update };
  const target = { out: usesStdout ? standardStream('stdout') : out, inPlace, sync, dryRun, ...(prune && { prune }) };
  const work =
    command === 'verify'
      ? signer.verifyFiles(inputs, { ...options, online })
      : signer[command === 'sign' ? 'signFiles' : 'stripFiles'](inputs, { ...options, ...target });
  const summary = await work.finally(() => {
    bar?.stop();
    dieIfInterrupted(signal);
  });
  conclude(command, summary, context, flags.quiet);
}

function inputsFrom(paths: readonly string[]): Inputs {
  if (paths.length === 0 && process.stdin.isTTY) throw usage('no input was given; name a file, a folder or a zip');
  if (paths.length > 1 && paths.includes('-')) throw usage('standard input (-) must be the only input');
  return paths.length === 0 || paths[0] === '-' ? process.stdin : paths;
}
