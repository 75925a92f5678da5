#!/usr/bin/env node
// The command's entry point. A thread takes as long to start as the command does to load, so where the arguments
// promise work for two, both happen at once. A wrong guess costs only a little time and memory.

import { opendirSync, statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { BYTES_WORTH_A_THREAD, startThreadAhead } from '../threads.js';

const ENTRIES_WORTH_A_THREAD = 100;
const ON_ONE_THREAD = / (--jobs[ =]1|--watch|--online|--shard(=\S+)?|(-o ?|--out[ =])(\S+\.(zip|gz)|\w+:\/\/\S*)) /i;
const WRITES_A_FILE = / (--in-place |(-o ?|--out[ =])[^- ])/;

function hasManyEntries(path: string): boolean {
  const folder = opendirSync(path);
  let entries = 0;
  while (entries < ENTRIES_WORTH_A_THREAD && folder.readSync()) entries++;
  folder.closeSync();
  return entries === ENTRIES_WORTH_A_THREAD;
}

function promisesWorkForTwo([command, input = '', ...rest]: readonly string[]): boolean {
  const stats = statSync(input, { throwIfNoEntry: false });
  if (!stats || (stats.size < BYTES_WORTH_A_THREAD && !stats.isDirectory())) return false;
  const options = ` ${rest.join(' ')} `;
  if (ON_ONE_THREAD.test(options) || availableParallelism() < 2) return false;
  if (stats.isDirectory()) return hasManyEntries(input);
  // A single file's second thread verifies it.
  const isVerified = command === 'sign' && WRITES_A_FILE.test(options) && !/ --(no-verify|dry-run) /.test(options);
  return isVerified && !/\.(zip|xls[xm])$/i.test(input);
}

try {
  if (promisesWorkForTwo(process.argv.slice(2))) startThreadAhead();
} catch {
  // The command will say what is wrong with the input.
}
void import('./main.js').then(({ main }) => main());
