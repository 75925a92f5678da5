import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { LIMITS } from '../src/limits.js';
import { SCHEME_NAMES } from '../src/schemes/registry.js';
import { CLI, environment, workspace } from './support/cli.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];
const read = (page) => readFileSync(join(ROOT, page), 'utf8');

function examplesIn(language) {
  const fence = new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\`$`, 'gms');
  return PAGES.flatMap((page) =>
    [...read(page).matchAll(fence)].map(([, code], index) => ({ page, number: index + 1, code })),
  );
}

/** A copy of the fixtures, with the package installed. */
function installed() {
  const place = workspace();
  cpSync(join(ROOT, 'fixtures'), place.root, { recursive: true });
  mkdirSync(place.path('node_modules'));
  symlinkSync(ROOT, place.path('node_modules/linkseal'));
  return place;
}

test.for(examplesIn('console'))('$page: console example $number prints what it shows', ({ code }) => {
  const place = installed();
  for (const step of code.split(/^\$ /m).slice(1)) {
    const [, command, shown] = /^(.*)\n([\s\S]*)$/.exec(step);
    if (command.startsWith('cat ')) place.write(command.slice(4), shown);
    const script = `linkseal() { "${process.execPath}" "${CLI}" "$@"; }; ${command} 2>&1`;
    expect(spawnSync('sh', ['-c', script], { cwd: place.root, env: environment(), encoding: 'utf8' }).stdout).toBe(
      shown,
    );
  }
});

test.for(examplesIn('js'))('$page: program $number prints what its comments say', ({ code }) => {
  const place = installed();
  place.write('example.mjs', code);
  const { stdout, stderr } = spawnSync(process.execPath, ['example.mjs'], {
    cwd: place.root,
    env: environment(),
    encoding: 'utf8',
  });
  const promised = [...code.matchAll(/console\.log\(.*\/\/ (.*)/g)].map(([, line]) => `${line}\n`).join('');
  expect({ stdout, stderr }).toEqual({ stdout: promised, stderr: '' });
});

test('the lines of the crontab run', () => {
  const place = installed();
  cpSync(place.path('title'), place.path('library'), { recursive: true });
  place.write('cdn.key', 'nightlykey1');
  const jobs = examplesIn('crontab')[0].code.match(/linkseal .*/g);
  expect(jobs.map((job) => place.shell(job))).toMatchObject([
    { status: 0, stderr: '' },
    { status: 0, stderr: '' },
  ]);
});

test('the config example signs for both of its hosts', () => {
  const place = workspace({
    'config.json': examplesIn('json')[0].code,
    'keys/tencent.txt': 'tencentkey1',
    'a.csv': 'url\nhttps://cdn.example.com/a\nhttps://v.example.net/a\n',
  });
  const { stdout } = place.run(['sign', 'a.csv', '--config', 'config.json'], { env: { ALIBABA_KEY: 'alibabakey1' } });
  expect(stdout).toMatch(/com\/a\?auth_key=.*\n.*net\/a\?token=/);
});

describe('the manual is whole', () => {
  test.for(PAGES)('the links in %s lead somewhere', (page) => {
    const targets = [...read(page).matchAll(/\]\(([^)#]+)/g)].map(([, target]) => target);
    expect(targets.filter((target) => !existsSync(join(ROOT, dirname(page), target)))).toEqual([]);
  });

  test('it lists every scheme, limit, error code and warning', () => {
    for (const scheme of SCHEME_NAMES) expect(read('docs/schemes.md')).toContain(`| \`${scheme}\``);
    for (const limit of Object.keys(LIMITS)) expect(read('docs/errors.md')).toContain(`| ${limit} |`);
    const codes = read('src/errors.ts')
      .split('export interface')[0]
      .match(/(?<=')[a-z-]+(?=')/g);
    const warnings = read('src/warnings.ts').match(/(?<=\| ')[a-z-]+/g);
    for (const code of [...codes, ...warnings]) expect(read('docs/errors.md')).toContain(`\`${code}\``);
  });
});
