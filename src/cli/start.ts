#!/usr/bin/env node
// The command's entry point. A thread takes as long to start as the command does to load, so where the arguments
// promise work for two, both happen at once. A wrong guess costs only a little time.

import { opendirSync, statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { BYTES_WORTH_A_THREAD, startThreadAhead } from '../threads.js';

const ENTRIES_WORTH_A_THREAD = 100;

function isLarge(path: string, mayBeFile: boolean): boolean {
  const stats = statSync(path);
  if (!stats.isDirectory()) return mayBeFile && stats.size >= BYTES_WORTH_A_THREAD;
  const folder = opendirSync(path);
  let entries = 0;
  while (entries < ENTRIES_WORTH_A_THREAD && folder.readSync()) entries++;
  folder.closeSync();
  return entries === ENTRIES_WORTH_A_THREAD;
}

function promisesWorkForTwo([command, input = '', ...options]: readonly string[]): boolean {
  const given = ` ${options.join(' ')} `;
  if (/ --(jobs[ =]1|watch) /.test(given) || availableParallelism() < 2) return false;
  const checksFile = command === 'sign' && / (-o|--out|--in-place)\b/.test(given) && !given.includes(' --no-verify ');
  try {
    return isLarge(input, checksFile && !/\.(zip|xls[xm])$/i.test(input));
  } catch {
    // The command will say what is wrong with it.
    return false;
  }
}

if (promisesWorkForTwo(process.argv.slice(2))) startThreadAhead();
void import('./main.js').then(({ main }) => main());
