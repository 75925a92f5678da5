import { rmSync } from 'node:fs';
import { baseline, linkseal, peakMegabytes, processes, race, requireEqualFiles } from '../measure.js';
import { memory, speedUp } from '../rows.js';
import { MILLION, treeFolder, workPath } from '../workloads.js';

export async function* tree() {
  const input = treeFolder(400);
  const [plain, threads, shards] = ['plain', 'threads', 'shards'].map((name) => workPath(`tree-${name}`));
  const half = (shard) => linkseal('sign', input, '-o', shards, '--jobs', '1', '--shard', shard);
  const contenders = {
    'plain script, looped': processes(plain, baseline('plain-tree.js', input, plain)),
    'tree, verified': processes(threads, linkseal('sign', input, '-o', threads, '--jobs', '2')),
    'two processes, half each': processes(shards, half('1/2'), half('2/2')),
  };
  const times = await race(contenders, { rounds: 5 });
  requireEqualFiles([plain, threads, shards]);
  yield speedUp('tree, verified', times, 'plain script, looped', { atLeast: 5, links: MILLION });
  yield { ...speedUp('tree, verified', times, 'two processes, half each', { atLeast: 0.85 }), name: 'tree, --jobs 2' };

  rmSync(threads, { recursive: true });
  yield memory('ten times the tree', await peakMegabytes(linkseal('sign', treeFolder(4000), '-o', threads)), 250);
}
