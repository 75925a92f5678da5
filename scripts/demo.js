// `npm start`: signs and verifies the fixtures with a demo key, and shows the result.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

const folder = mkdtempSync(join(tmpdir(), 'linkseal-demo-'));
const env = { ...process.env, LINKSEAL_KEY: 'demokey0123456789', LINKSEAL_SECONDARY_KEY: '' };

function linkseal(commandLine) {
  console.log(`\n$ linkseal ${commandLine}`);
  const command = [resolve('dist/cli.cjs'), ...commandLine.split(' ')];
  const { status } = spawnSync(process.execPath, command, { cwd: folder, env, stdio: ['ignore', 1, 1] });
  if (status !== 0) throw new Error(`The demo failed with exit status ${status}`);
}

function show(file) {
  console.log(`\n$ cat ${file}\n${readFileSync(join(folder, file), 'utf8').trimEnd()}`);
}

try {
  cpSync('fixtures', folder, { recursive: true });
  const base = '--base https://cdn.example.com/vod/tides/';
  linkseal(`sign title ${base} --ttl 2h --rule kind:playlist=1d -o signed`);
  show('signed/master.m3u8');
  show('signed/720p/index.m3u8');
  linkseal(`verify signed ${base}`);

  linkseal('sign catalog.csv --host cdn.example.com -o signed.csv');
  show('signed.csv');
  linkseal('verify signed.csv --host cdn.example.com');

  linkseal('sign catalog.json --host cdn.example.com -o signed.json');
  show('signed.json');
  linkseal('verify signed.json --host cdn.example.com');
  linkseal('sign catalog.xlsx --host cdn.example.com -o signed.xlsx --report links.csv');
  show('links.csv');
  linkseal('verify signed.xlsx --host cdn.example.com');
} finally {
  rmSync(folder, { recursive: true });
}
