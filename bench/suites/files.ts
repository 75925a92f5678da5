import { spawnSync } from 'node:child_process';
import {
  baseline,
  type Command,
  type Contender,
  linkseal,
  otherVersion,
  processes,
  race,
  requireEqualFiles,
} from '../measure.js';
import { againstOtherVersion, type Result, type SuiteOptions, slowDown, speedUp } from '../rows.js';
import { catalogFile, MILLION, playlistFile, workPath } from '../workloads.js';

export async function* hls(options: SuiteOptions): AsyncGenerator<Result> {
  const input = playlistFile(MILLION);
  const outputs: string[] = [];
  const writing = (command: (output: string) => Command): Contender => {
    const output = workPath(`out-${outputs.length}.m3u8`);
    outputs.push(output);
    return processes(output, command(output));
  };
  const hasPython = spawnSync('python3', ['--version']).status === 0;
  const contenders = {
    'plain script': writing((output) => baseline('plain-hls.js', input, output)),
    'hls, verified': writing((output) => linkseal('sign', input, '-o', output)),
    'hls, --no-verify': writing((output) => linkseal('sign', input, '-o', output, '--no-verify')),
    'verify of signed hls': processes(undefined, linkseal('verify', outputs[0]!)),
    'tuned script': writing((output) => baseline('tuned-hls.js', input, output)),
    ...(hasPython && { 'Python script': writing((output) => baseline('hls.py', input, output)) }),
  };
  const other = otherVersion(options, workPath('other.m3u8'), linkseal('sign', input, '-o', workPath('other.m3u8')));
  const times = await race({ ...contenders, ...other }, 5);
  requireEqualFiles(outputs);
  const targets: Record<string, number> = { 'hls, verified': 7, 'hls, --no-verify': 10, 'verify of signed hls': 10 };
  for (const name of Object.keys(contenders).slice(1)) {
    yield speedUp(name, times, 'plain script', { atLeast: targets[name], links: MILLION });
  }
  yield* againstOtherVersion('hls, verified', times);
}

export async function* csv(options: SuiteOptions): AsyncGenerator<Result> {
  const [plain, ours, other] = [workPath('plain.csv'), workPath('ours.csv'), workPath('other.csv')];
  for (const [ttls, name, atLeast] of [
    ['seven', 'csv, verified', 10],
    ['own', 'csv, a TTL for each row', 15],
  ] as const) {
    const input = catalogFile(ttls);
    const contenders = {
      'plain CSV script': processes(plain, baseline('plain-csv.js', input, plain)),
      [name]: processes(ours, linkseal('sign', input, '-o', ours)),
      ...otherVersion(options, other, linkseal('sign', input, '-o', other)),
    };
    const times = await race(contenders, 3);
    requireEqualFiles([plain, ours]);
    yield speedUp(name, times, 'plain CSV script', { atLeast, links: MILLION });
    yield* againstOtherVersion(name, times);
  }
}

export async function* startup(): AsyncGenerator<Result> {
  const contenders = {
    'node -e 0': processes(undefined, [process.execPath, '-e', '0']),
    '10 segments': processes(undefined, linkseal('sign', playlistFile(10))),
  };
  yield slowDown('10 segments', await race(contenders, 31), 'node -e 0', 3);
}
