import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Bench } from 'tinybench';
import { BASE, KEY, NOW } from './workloads.js';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
/** Bare, since variables such as NODE_EXTRA_CA_CERTS slow every Node process's start. */
const ENVIRONMENT = { PATH: process.env.PATH, LINKSEAL_KEY: KEY };

export const linkseal = (...args) => [
  process.execPath,
  here('../dist/cli.cjs'),
  ...args,
  '--base',
  BASE,
  '--now',
  NOW,
  '--quiet',
];
export const baseline = (script, input, output) => [
  script.endsWith('.py') ? 'python3' : process.execPath,
  here(`baselines/${script}`),
  input,
  output,
  BASE,
  NOW,
];

/** Runs a command, and gives its standard error. `read` takes its standard output. */
export function execute([program, ...args], read) {
  const child = spawn(program, args, { env: ENVIRONMENT, stdio: ['ignore', read ? 'pipe' : 'ignore', 'pipe'] });
  let stderr = '';
  child.stderr.on('data', (chunk) => {
    stderr += chunk;
  });
  read?.(child.stdout);
  return new Promise((resolve, reject) => {
    child.on('error', reject);
    child.on('close', (status) => (status === 0 ? resolve(stderr) : reject(new Error(`${args.join(' ')}\n${stderr}`))));
  });
}

export async function peakMegabytes([node, ...args], read) {
  const stderr = await execute([node, '--require', here('peak-memory.cjs'), ...args], read);
  return (Number(/peak KiB (\d+)/.exec(stderr)[1]) * 1024) / 1e6;
}

/**
 * Each contender's median time in milliseconds. They take turns round after round,
 * so that a machine whose speed drifts treats them alike.
 */
export async function race(contenders, { rounds, milliseconds = 0 }) {
  const times = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    const bench = new Bench({
      time: milliseconds,
      iterations: 1,
      warmup: milliseconds > 0,
      warmupTime: 100,
      throws: true,
    });
    for (const [name, { run, before }] of Object.entries(contenders)) {
      bench.add(name, run, { beforeEach: before, async: milliseconds === 0 });
    }
    for (const { name, result } of await bench.run()) times[name].push(result.latency.p50);
  }
  return Object.fromEntries(
    Object.entries(times).map(([name, all]) => [name, all.sort((a, b) => a - b)[all.length >> 1]]),
  );
}

/** A contender that runs whole processes, side by side if there are several, and writes `output` afresh. */
export function processes(output, ...commands) {
  return {
    before: () => output && rmSync(output, { recursive: true, force: true }),
    run: () => Promise.all(commands.map((command) => execute(command))),
  };
}

function digestOf(path) {
  const names = statSync(path).isDirectory()
    ? readdirSync(path, { recursive: true }).filter((name) => name.endsWith('.m3u8'))
    : [''];
  const hash = createHash('sha256');
  for (const name of names.sort()) hash.update(name).update(readFileSync(join(path, name)));
  return hash.digest('hex');
}

export function requireEqual(what, values) {
  if (new Set(values).size !== 1) throw new Error(`The rivals disagree on ${what}`);
}

export function requireEqualFiles(paths) {
  requireEqual(paths.join(', '), paths.map(digestOf));
}
