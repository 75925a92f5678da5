// npm run bench -- [SUITE…] [--json] [--chart FILE.svg] [--against CHECKOUT] [--rounds N] [--seed S --count N]
import { writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { drawChart } from './chart.js';
import { limitRounds } from './measure.js';
import { meetsTarget, type Result, type Suite, TABLE_HEAD, tableLine } from './rows.js';
import { clearWork } from './workloads.js';

// Each is loaded when its turn comes, and those that run in this process come last:
// a large parent takes longer to start a child, which would blur the ratios.
const SUITES: Readonly<Record<string, () => Promise<Suite>>> = {
  startup: async () => (await import('./suites/files.js')).startup,
  hls: async () => (await import('./suites/files.js')).hls,
  csv: async () => (await import('./suites/files.js')).csv,
  xlsx: async () => (await import('./suites/xlsx.js')).xlsx,
  tree: async () => (await import('./suites/tree.js')).tree,
  nightly: async () => (await import('./suites/nightly.js')).nightly,
  inputs: async () => (await import('./suites/inputs.js')).inputs,
  scale: async () => (await import('./suites/scale.js')).scale,
  akamai: async () => (await import('./suites/cdns.js')).akamai,
  vendors: async () => (await import('./suites/cdns.js')).vendors,
  containers: async () => (await import('./suites/containers.js')).containers,
  buckets: async () => (await import('./suites/buckets.js')).buckets,
  request: async () => (await import('./suites/request.js')).request,
  url: async () => (await import('./suites/request.js')).url,
  core: async () => (await import('./suites/core.js')).core,
};
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    json: { type: 'boolean' },
    chart: { type: 'string' },
    against: { type: 'string' },
    rounds: { type: 'string' },
    seed: { type: 'string', default: '1' },
    count: { type: 'string', default: '6' },
    only: { type: 'string', default: '' },
  },
});
const chosen = Object.entries(SUITES).filter(([name]) => positionals.length === 0 || positionals.includes(name));
if (chosen.length < new Set(positionals).size) {
  console.error(`Choose suites from: ${Object.keys(SUITES).join(', ')}`);
  process.exit(2);
}

const options = { against: values.against, seed: Number(values.seed), count: Number(values.count), only: values.only };
if (values.rounds) limitRounds(Number(values.rounds));
const hardware = `${cpus()[0]?.model}, ${availableParallelism()} cores, ${process.platform} ${process.arch}, Node ${process.version}`;
const print = values.json ? console.error : console.log;
print(`${hardware}\n\n${TABLE_HEAD}`);

const results: (Result & { suite: string; meetsTarget: boolean })[] = [];
clearWork();
for (const [suite, load] of chosen) {
  try {
    for await (const row of (await load())(options)) {
      results.push({ suite, ...row, meetsTarget: meetsTarget(row) });
      print(tableLine(row));
    }
  } finally {
    clearWork();
  }
}
if (values.json) console.log(JSON.stringify({ hardware, results }));
if (values.chart) writeFileSync(values.chart, drawChart(results));
