// Installs and builds whatever is missing or out of date, so that each npm script works in a fresh clone.
import { execSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
// To standard error, which leaves standard output to the script that follows.
const run = (command) => execSync(command, { stdio: ['ignore', 2, 2] });

if (
  !existsSync('node_modules/rolldown') ||
  changedAt('package-lock.json') > changedAt('node_modules/.package-lock.json') + 1000
) {
  run('npm ci --include=dev --ignore-scripts');
}

const sources = [
  'package.json',
  'scripts/build.js',
  'scripts/build-kernel.js',
  'scripts/lazy-chunks.js',
  ...readdirSync('src', { recursive: true }).map((name) => join('src', name)),
];
const builtAt = existsSync('src/kernel/binary.js') ? changedAt('dist/types/index.d.ts') : 0;
if (process.argv.includes('--force') || sources.some((source) => changedAt(source) > builtAt))
  run('node scripts/build.js');
