// The job that runs again and again.

import { execute, linkseal, peakMegabytes, processes, race } from '../measure.js';
import { memory, type Result, slowDown } from '../rows.js';
import { catalogFile, MILLION, treeFolder, workPath } from '../workloads.js';

const RENEWING = ['--renew-within', '1m'];

export async function* nightly(): AsyncGenerator<Result> {
  const input = treeFolder(400);
  const [afresh, synced, published] = [workPath('afresh'), workPath('synced'), workPath('published')];
  const night = linkseal('sign', input, '-o', published, ...RENEWING, '--prune', '--json');
  await execute(night);
  let summary = '';
  await execute(night, (output) => output.on('data', (chunk) => (summary += chunk)));
  if (JSON.parse(summary).written !== 0) throw new Error('A night with nothing due has written files');

  const contenders = {
    'signing it afresh': processes(afresh, linkseal('sign', input, '-o', afresh)),
    'tree, a night with nothing due': processes(undefined, night),
    'tree, --sync': processes(synced, linkseal('sign', input, '-o', synced, '--sync')),
  };
  const times = await race(contenders, 5);
  yield slowDown('tree, a night with nothing due', times, 'signing it afresh', 1);
  yield slowDown('tree, --sync', times, 'signing it afresh');
  yield memory('tree, a night with nothing due', await peakMegabytes(night), 100);

  const catalog = linkseal('sign', catalogFile('seven', 10 * MILLION), '-o', workPath('catalog.csv'), ...RENEWING);
  yield memory('10 million rows, the first night', await peakMegabytes(catalog), 100);
  yield memory('10 million rows, nothing due', await peakMegabytes(catalog), 100);
}
