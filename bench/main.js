// npm run bench -- [SUITE…] [--json] [--chart FILE.svg]
import { writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { drawChart } from './chart.js';
import { meetsTarget, TABLE_HEAD, tableLine } from './rows.js';
import { clearWork } from './workloads.js';

// Each is loaded when its turn comes, and those that run in this process come last:
// a large parent takes longer to start a child, which would blur the ratios.
const SUITES = {
  startup: 'files',
  hls: 'files',
  csv: 'files',
  variants: 'variants',
  tree: 'tree',
  scale: 'scale',
  request: 'request',
  core: 'core',
};
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { json: { type: 'boolean' }, chart: { type: 'string' } },
});
const chosen = Object.keys(SUITES).filter(
  (name) => positionals.length === 0 || positionals.some((filter) => name.includes(filter)),
);
if (chosen.length === 0) {
  console.error(`No suite matches. Choose from: ${Object.keys(SUITES).join(', ')}`);
  process.exit(2);
}

const hardware = `${cpus()[0]?.model}, ${availableParallelism()} cores, ${process.platform} ${process.arch}, Node ${process.version}`;
const print = values.json ? console.error : console.log;
print(`${hardware}\n\n${TABLE_HEAD}`);

const results = [];
clearWork();
for (const suite of chosen) {
  try {
    const { [suite]: run } = await import(`./suites/${SUITES[suite]}.js`);
    for await (const row of run()) {
      results.push({ suite, ...row, meetsTarget: meetsTarget(row) });
      print(tableLine(row));
    }
  } finally {
    clearWork();
  }
}
if (values.json) console.log(JSON.stringify({ hardware, results }));
if (values.chart) writeFileSync(values.chart, drawChart(results));
