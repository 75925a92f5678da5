// A temporary file's name says which process made it, so that a later run can tell whether that one is still alive.

import { hash } from 'node:crypto';
import { readFileSync, readlinkSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { basename, dirname, sep } from 'node:path';

/** Earlier releases wrote no owner. */
const NAME = /^\.linkseal-(?:([\da-f]{8})-(\d+)-(\d+)-)?[a-z\d]+-\d+\.tmp$/;
/** The processes of another machine or container cannot be seen, so its file must have lain untouched for this long. */
const ABANDONED_AFTER_MILLISECONDS = 24 * 3600 * 1000;
const THREAD_MARK = Math.random().toString(36).slice(2);
let temporaries = 0;
let owner: { readonly machine: string; readonly name: string } | undefined;

/** A name beside `target` that no listing takes for a document. */
export function temporaryBeside(target: string): string {
  return `${dirname(target)}${sep}.linkseal-${thisProcess().name}-${THREAD_MARK}-${temporaries++}.tmp`;
}

export function isAbandoned(path: string): boolean {
  const [name, machine, pid, start] = (path.endsWith('.tmp') && NAME.exec(basename(path))) || [];
  if (name === undefined) return false;
  if (machine === thisProcess().machine) return !isAlive(Number(pid), start!);
  const modified = statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Number.POSITIVE_INFINITY;
  return Date.now() - modified > ABANDONED_AFTER_MILLISECONDS;
}

function thisProcess(): NonNullable<typeof owner> {
  if (owner) return owner;
  const bootId = orEmpty(() => readFileSync('/proc/sys/kernel/random/boot_id', 'latin1'));
  const machine = hash('md5', hostname() + bootId + orEmpty(() => readlinkSync('/proc/self/ns/pid'))).slice(0, 8);
  owner = { machine, name: `${machine}-${process.pid}-${statusOf(process.pid)?.start ?? 0}` };
  return owner;
}

function isAlive(pid: number, start: string): boolean {
  // A number is used again, and a process that was killed keeps it until its parent has asked.
  const status = statusOf(pid);
  if (status && start !== '0') return status.start === start && status.state !== 'Z';
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}

/** Only on Linux. */
function statusOf(pid: number): { state: string; start: string } | undefined {
  const text = orEmpty(() => readFileSync(`/proc/${pid}/stat`, 'latin1'));
  const fields = text.slice(text.lastIndexOf(')') + 2).split(' ');
  return fields[19] === undefined ? undefined : { state: fields[0]!, start: fields[19] };
}

function orEmpty(read: () => string): string {
  try {
    return read();
  } catch {
    return '';
  }
}
