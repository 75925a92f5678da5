import { spawn, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import { KEY } from './oracle.js';

export const CLI = fileURLToPath(new URL('../../dist/cli.cjs', import.meta.url));

/** Only what the command needs, so that the machine's own keys and Node flags stay out. */
export function environment(env) {
  return { PATH: process.env.PATH, LINKSEAL_KEY: KEY, ...env };
}

/** A temporary folder with these files, removed after the test, in which the command can be run. */
export function workspace(files = {}) {
  const root = mkdtempSync(join(tmpdir(), 'linkseal-'));
  onTestFinished(() => rmSync(root, { recursive: true, force: true }));
  const path = (name) => join(root, name);
  const write = (name, content) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), content);
  };
  for (const [name, content] of Object.entries(files)) write(name, content);

  return {
    root,
    path,
    write,
    read: (name) => readFileSync(path(name), 'utf8'),
    /** Every file under a folder, by relative name. */
    tree(folder = '.') {
      const entries = readdirSync(path(folder), { recursive: true, withFileTypes: true }).filter((entry) =>
        entry.isFile(),
      );
      const paths = entries.map((entry) => join(entry.parentPath, entry.name)).sort();
      return Object.fromEntries(paths.map((file) => [relative(path(folder), file), readFileSync(file, 'utf8')]));
    },
    run(args, { input, env, nodeFlags = [] } = {}) {
      const options = { cwd: root, input, env: environment(env), maxBuffer: 2 ** 30, timeout: 50_000 };
      const { status, signal, stdout, stderr } = spawnSync(process.execPath, [...nodeFlags, CLI, ...args], options);
      return result(status, stdout, stderr, signal);
    },
    /** Runs a line of sh in which `linkseal` is the command. */
    shell(line) {
      const script = `linkseal() { "$NODE" "$CLI" "$@"; }; ${line}`;
      const options = { cwd: root, env: environment({ NODE: process.execPath, CLI }) };
      const { status, stdout, stderr } = spawnSync('sh', ['-c', script], options);
      return result(status, stdout, stderr);
    },
    /** Starts the command without waiting. `ended` gives its result. */
    start(args, { env } = {}) {
      const child = spawn(process.execPath, [CLI, ...args], { cwd: root, env: environment(env) });
      onTestFinished(() => child.kill('SIGKILL'));
      const [stdout, stderr] = [[], []];
      child.stdout.on('data', (chunk) => stdout.push(chunk));
      child.stderr.on('data', (chunk) => stderr.push(chunk));
      const ended = new Promise((resolve) => {
        child.on('close', (status, signal) =>
          resolve(result(status, Buffer.concat(stdout), Buffer.concat(stderr), signal)),
        );
      });
      return {
        child,
        ended,
        stdout: () => Buffer.concat(stdout).toString(),
        stderr: () => Buffer.concat(stderr).toString(),
      };
    },
  };
}

function result(status, bytes, errorBytes, signal) {
  const [stdout, stderr] = [bytes.toString(), errorBytes.toString()];
  const json = () =>
    JSON.parse(
      [stdout, stderr].map((text) => text.trimEnd().split('\n').at(-1)).findLast((line) => line.startsWith('{')),
    );
  return { status, signal, bytes, stdout, stderr, json };
}

/** Polls until the value passes the matcher that follows, with time enough for a loaded machine. */
export const eventually = (read) => expect.poll(read, { timeout: 30_000, interval: 20 });
