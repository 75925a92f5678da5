import { spawn } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';

const WAIT_LIMIT_MS = 20_000;
const POLL_INTERVAL_MS = 25;

/**
 * Starts a program that is stopped, at the latest, when the current test ends. It inherits only PATH, so that a
 * developer's own keys and proxies stay out of the tests.
 */
export function start(program, args, { cwd, env, stdout = 'pipe' } = {}) {
  const child = spawn(program, args, {
    cwd,
    env: { PATH: process.env.PATH, ...env },
    stdio: ['ignore', stdout, 'pipe'],
  });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream]?.setEncoding('utf8').on('data', (text) => {
      output[stream] += text;
    });
  }

  let running = true;
  const finished = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (status) => {
      running = false;
      resolve({ status, ...output });
    });
  });

  function stop(signal = 'SIGTERM') {
    child.kill(signal);
    return finished;
  }

  /** Waits for something that this program should bring about, and fails at once if the program ends first. */
  async function until(expectation, isMet) {
    const deadline = Date.now() + WAIT_LIMIT_MS;
    while (!(await isMet())) {
      if (!running || Date.now() > deadline) {
        const outcome = running ? 'Timed out' : 'The program ended';
        throw new Error(`${outcome} before ${expectation}: ${child.spawnargs.join(' ')}\n${output.stderr}`);
      }
      await sleep(POLL_INTERVAL_MS);
    }
  }

  onTestFinished(() => stop());
  return { finished, stop, until };
}

/** Runs a program to its end, and gives its `status`, `stdout` and `stderr`. */
export function run(program, args, options) {
  return start(program, args, options).finished;
}

/** Runs a program that must succeed, and gives its standard output. */
export async function runOrThrow(program, args, options) {
  const { status, stdout, stderr } = await run(program, args, options);
  if (status !== 0) throw new Error(`Exit ${status} from: ${program} ${args.join(' ')}\n${stderr}`);
  return stdout;
}
