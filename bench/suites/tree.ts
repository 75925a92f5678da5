import { rmSync } from 'node:fs';
import {
  baseline,
  type Command,
  linkseal,
  otherVersion,
  peakMegabytes,
  processes,
  race,
  requireEqualFiles,
} from '../measure.js';
import { againstOtherVersion, memory, type Result, type SuiteOptions, speedUp } from '../rows.js';
import { MILLION, treeFolder, workPath } from '../workloads.js';

export async function* tree(options: SuiteOptions): AsyncGenerator<Result> {
  const input = treeFolder(400);
  const [plain, threads, shards, other] = [
    workPath('plain'),
    workPath('threads'),
    workPath('shards'),
    workPath('other'),
  ];
  const half = (shard: string): Command => linkseal('sign', input, '-o', shards, '--jobs', '1', '--shard', shard);
  const contenders = {
    'plain script, looped': processes(plain, baseline('plain-tree.js', input, plain)),
    'tree, verified': processes(threads, linkseal('sign', input, '-o', threads, '--jobs', '2')),
    'two processes, half each': processes(shards, half('1/2'), half('2/2')),
    ...otherVersion(options, other, linkseal('sign', input, '-o', other, '--jobs', '2')),
  };
  const times = await race(contenders, 5);
  requireEqualFiles([plain, threads, shards]);
  yield speedUp('tree, verified', times, 'plain script, looped', { atLeast: 5, links: MILLION });
  yield* againstOtherVersion('tree, verified', times);
  yield { ...speedUp('tree, verified', times, 'two processes, half each', { atLeast: 0.85 }), name: 'tree, --jobs 2' };

  rmSync(threads, { recursive: true });
  yield memory(
    'ten times the tree',
    await peakMegabytes(linkseal('sign', treeFolder(4000), '-o', threads, '--jobs', '2')),
    100,
  );
}
