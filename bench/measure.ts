import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Readable } from 'node:stream';
import { Bench } from 'tinybench';
import { OTHER_VERSION, type SuiteOptions, type Times } from './rows.js';
import { BASE, KEY, NOW } from './workloads.js';

/** A program and its arguments. */
export type Command = readonly string[];

export interface Contender {
  run(): unknown;
  before?(): void;
}

/** Bare, since variables such as NODE_EXTRA_CA_CERTS slow every Node process's start. */
const ENVIRONMENT = { PATH: process.env.PATH, LINKSEAL_KEY: KEY };

export function addToEnvironment(variables: Readonly<Record<string, string>>): void {
  Object.assign(ENVIRONMENT, variables);
}

let mostRounds = Number.POSITIVE_INFINITY;

/** For a quicker and rougher run. */
export function limitRounds(count: number): void {
  mostRounds = count;
}

export function linkseal(...args: string[]): Command {
  return [process.execPath, resolve('dist/cli.cjs'), ...args, '--base', BASE, '--now', NOW, '--quiet'];
}

/** The same command as a contender from the checkout that `--against` names, if it names one. */
export function otherVersion(
  { against }: SuiteOptions,
  output: string,
  [node, , ...args]: Command,
): Record<string, Contender> {
  return against ? { [OTHER_VERSION]: processes(output, [node!, resolve(against, 'dist/cli.cjs'), ...args]) } : {};
}

export function baseline(script: string, input: string, output: string): Command {
  return [
    script.endsWith('.py') ? 'python3' : process.execPath,
    resolve('bench/baselines', script),
    input,
    output,
    BASE,
    NOW,
  ];
}

/** Runs a command, and gives its standard error. `read` takes its standard output. */
export function execute([program, ...args]: Command, read?: (output: Readable) => unknown): Promise<string> {
  const child = spawn(program!, args, { env: ENVIRONMENT, stdio: ['ignore', read ? 'pipe' : 'ignore', 'pipe'] });
  let stderr = '';
  child.stderr!.on('data', (chunk) => {
    stderr += chunk;
  });
  read?.(child.stdout!);
  return new Promise((resolve, reject) => {
    child.on('error', reject);
    child.on('close', (status) => (status === 0 ? resolve(stderr) : reject(new Error(`${args.join(' ')}\n${stderr}`))));
  });
}

export async function peakMegabytes([node, ...args]: Command, read?: (output: Readable) => unknown): Promise<number> {
  const stderr = await execute([node!, '--require', resolve('bench/peak-memory.cjs'), ...args], read);
  return (Number(/peak KiB (\d+)/.exec(stderr)?.[1]) * 1024) / 1e6;
}

/**
 * Each contender's median time in milliseconds. They take turns round after round, so that a machine whose speed
 * drifts treats them alike. With `milliseconds`, each is warmed up and then repeated for that long in every round.
 */
export async function race(
  contenders: Readonly<Record<string, Contender>>,
  rounds: number,
  milliseconds = 0,
): Promise<Times> {
  const times = new Map(Object.keys(contenders).map((name): [string, number[]] => [name, []]));
  for (let round = 0; round < Math.min(rounds, mostRounds); round++) {
    const bench = new Bench({
      time: milliseconds,
      iterations: 1,
      warmup: milliseconds > 0,
      warmupTime: 100,
      throws: true,
    });
    for (const [name, { run, before = () => {} }] of Object.entries(contenders)) {
      bench.add(name, run, { beforeEach: before, async: milliseconds === 0 });
    }
    for (const { name, result } of await bench.run())
      if (result.state === 'completed') times.get(name)!.push(result.latency.p50);
  }
  return Object.fromEntries([...times].map(([name, all]) => [name, all.sort((a, b) => a - b)[all.length >> 1]!]));
}

/** A contender that runs whole processes, side by side if there are several, and writes `output` afresh. */
export function processes(output: string | undefined, ...commands: Command[]): Contender {
  return {
    before: () => output && rmSync(output, { recursive: true, force: true }),
    run: () => Promise.all(commands.map((command) => execute(command))),
  };
}

function digestOf(path: string): string {
  const isFolder = statSync(path).isDirectory();
  const names = isFolder
    ? readdirSync(path, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.m3u8'))
    : [''];
  const hash = createHash('sha256');
  for (const name of names.sort()) hash.update(name).update(readFileSync(join(path, name)));
  return hash.digest('hex');
}

export function requireEqual(what: string, values: readonly unknown[]): void {
  if (new Set(values).size !== 1) throw new Error(`The rivals disagree on ${what}`);
}

export function requireEqualFiles(paths: readonly string[]): void {
  requireEqual(paths.join(', '), paths.map(digestOf));
}
