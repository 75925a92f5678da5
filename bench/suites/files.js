import { spawnSync } from 'node:child_process';
import { baseline, linkseal, processes, race, requireEqualFiles } from '../measure.js';
import { slowDown, speedUp } from '../rows.js';
import { catalogFile, MILLION, playlistFile, workPath } from '../workloads.js';

export async function* hls() {
  const input = playlistFile(MILLION);
  const outputs = [];
  const writing = (command) => {
    outputs.push(workPath(`out-${outputs.length}.m3u8`));
    return processes(outputs.at(-1), command(outputs.at(-1)));
  };
  const hasPython = spawnSync('python3', ['--version']).status === 0;
  const contenders = {
    'plain script': writing((output) => baseline('plain-hls.js', input, output)),
    'hls, verified': writing((output) => linkseal('sign', input, '-o', output)),
    'hls, verified, --jobs 1': writing((output) => linkseal('sign', input, '-o', output, '--jobs', '1')),
    'hls, --no-verify --jobs 1': writing((output) =>
      linkseal('sign', input, '-o', output, '--no-verify', '--jobs', '1'),
    ),
    'verify of signed hls': processes(undefined, linkseal('verify', outputs[0])),
    'tuned script': writing((output) => baseline('tuned-hls.js', input, output)),
    ...(hasPython && { 'Python script': writing((output) => baseline('hls.py', input, output)) }),
  };
  const times = await race(contenders, { rounds: 5 });
  requireEqualFiles(outputs);
  const targets = { 'hls, verified': 7, 'hls, --no-verify --jobs 1': 10, 'verify of signed hls': 10 };
  for (const name of Object.keys(contenders).slice(1))
    yield speedUp(name, times, 'plain script', { atLeast: targets[name], links: MILLION });
}

export async function* csv() {
  const input = catalogFile(MILLION);
  const [plain, ours] = [workPath('out-0.csv'), workPath('out-1.csv')];
  const contenders = {
    'plain CSV script': processes(plain, baseline('plain-csv.js', input, plain)),
    'csv, verified': processes(ours, linkseal('sign', input, '-o', ours)),
  };
  const times = await race(contenders, { rounds: 3 });
  requireEqualFiles([plain, ours]);
  yield speedUp('csv, verified', times, 'plain CSV script', { atLeast: 10, links: MILLION });
}

export async function* startup() {
  const contenders = {
    'node -e 0': processes(undefined, [process.execPath, '-e', '0']),
    '10 segments': processes(undefined, linkseal('sign', playlistFile(10))),
  };
  yield slowDown('10 segments', await race(contenders, { rounds: 31 }), 'node -e 0', 2.5);
}
