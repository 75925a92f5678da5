import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { workspace } from '../support/cli.js';
import { BASE, FIXED, KEY, NOW } from '../support/oracle.js';
import { digests, importingTitle, library, PRELOADED, threadsIn, under } from '../support/workloads.js';

const PROJECT = fileURLToPath(new URL('../..', import.meta.url));
const SET_UP_TIME = 300_000;
const root = mkdtempSync(join(tmpdir(), 'linkseal-package-'));
const [source, tarball] = [join(root, 'source'), join(root, 'linkseal.tgz')];
const [many, title] = [library(), importingTitle()];
const INPUT = under('library', { ...many.input, ...title.input });
const OUTPUT = digests({ ...many.output, ...title.output });

/** Without what `npm run` adds, which would lend the project's own tools and settings to the user's folder. */
const USER_ENV = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name)),
  ),
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(delimiter),
  LINKSEAL_KEY: KEY,
};

function succeed(cwd, command, args, env) {
  const run = spawnSync(command, args, { cwd, env: { ...USER_ENV, ...env }, encoding: 'utf8' });
  expect(run.status, `${command} ${args.join(' ')}\n${run.error ?? run.stdout + run.stderr}`).toBe(0);
  return run;
}
const tool = (name) => join(PROJECT, 'node_modules/.bin', name);

// Packing rebuilds dist/, so it is done in a copy.
beforeAll(() => {
  const names = succeed(PROJECT, 'git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard']).stdout.split(
    '\0',
  );
  for (const name of names.filter((name) => name && name !== 'node_modules' && existsSync(join(PROJECT, name))))
    cpSync(join(PROJECT, name), join(source, name));
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com'];
  for (const args of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'Copy']]) succeed(source, 'git', args);
  symlinkSync(join(PROJECT, 'node_modules'), join(source, 'node_modules'));
  succeed(source, 'npm', ['pack']);
  cpSync(
    join(
      source,
      readdirSync(source).find((name) => name.endsWith('.tgz')),
    ),
    tarball,
  );
}, SET_UP_TIME);
afterAll(() => rmSync(root, { recursive: true, force: true }));

test('publint finds nothing', () => {
  expect(succeed(root, tool('publint'), ['run', tarball, '--strict']).stdout).toContain('All good');
});

test('the types are right for ES modules', () => {
  succeed(root, tool('attw'), [tarball, '--profile', 'esm-only', '--no-definitely-typed']);
});

describe.for([
  ['tarball', [tarball, '--ignore-scripts']],
  ['git', [`git+${pathToFileURL(source)}`]],
])('installed from %s', ([origin, specifier]) => {
  const home = join(root, origin);
  const env = { PATH: join(home, 'node_modules/.bin') + delimiter + USER_ENV.PATH };

  beforeAll(() => {
    mkdirSync(home);
    writeFileSync(join(home, 'package.json'), '{ "private": true, "type": "module" }');
    succeed(home, 'npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', ...specifier]);
  }, SET_UP_TIME);

  test('brings no compiler and no sources', () => {
    const compilers = ['assemblyscript', 'typescript', 'rolldown'];

    expect(readdirSync(join(home, 'node_modules')).filter((name) => compilers.includes(name))).toEqual([]);
    expect(readdirSync(join(home, 'node_modules/linkseal')).filter((name) => /^(src|test|bench)$/.test(name))).toEqual(
      [],
    );
  });

  test('the command signs a library on threads, and takes it through a zip', () => {
    const place = workspace(INPUT);
    const linkseal = (...args) =>
      succeed(place.root, 'linkseal', [...args, ...FIXED], {
        ...env,
        NODE_OPTIONS: `--require "${PRELOADED.nodeFlags[1]}"`,
      });

    expect(threadsIn(linkseal('sign', 'library', '-o', 'signed', '--jobs', '2'))).toBe(1);
    expect(digests(place.tree('signed'))).toEqual(OUTPUT);
    linkseal('sign', 'library', '-o', 'signed.zip', '--rule', '*.ts=2h', '--report', 'report.csv');
    expect(linkseal('verify', 'signed.zip').stderr).toContain('Verified 25,002 links');
  });

  test('the library signs on threads, with the SIMD kernel', () => {
    const place = workspace(INPUT);
    const script = `
      const seen = { threads: 0, kernelCalls: 0 };
      process.on('worker', () => seen.threads++);
      const counted = (value) => typeof value !== 'function' ? value : (...all) => (seen.kernelCalls++, value(...all));
      WebAssembly.Instance = new Proxy(WebAssembly.Instance, {
        construct: (Real, all) => ({
          exports: Object.fromEntries(Object.entries(new Real(...all).exports).map(([name, value]) => [name, counted(value)])),
        }),
      });
      const { createSigner } = await import('linkseal');
      const signer = createSigner({ key: '${KEY}', now: ${NOW}, base: '${BASE}' });
      signer.signText('#EXTM3U\\n#EXTINF:4,\\na.ts\\n');
      // The calls so far include the kernel's check of itself, which may have rejected it.
      seen.kernelCalls = 0;
      await signer.signFiles(process.argv[1], { inPlace: true, jobs: 2 });
      console.log(JSON.stringify(seen));`;
    const seen = JSON.parse(succeed(home, 'node', ['--input-type=module', '-e', script, place.path('library')]).stdout);

    expect(seen.threads).toBe(1);
    expect(seen.kernelCalls).toBeGreaterThan(0);
    expect(digests(place.tree('library'))).toEqual(OUTPUT);
  });

  test('a TypeScript user gets strict types', () => {
    cpSync(new URL('./consumer.ts', import.meta.url), join(home, 'consumer.ts'));
    const types = ['--typeRoots', join(PROJECT, 'node_modules/@types'), '--types', 'node'];
    succeed(home, tool('tsc'), ['consumer.ts', '--noEmit', '--strict', '--module', 'nodenext', ...types]);
  });

  test('shards under GNU parallel make up one run', () => {
    const place = workspace(INPUT);
    const recipe = `linkseal sign library --base ${BASE} --now ${NOW} -o signed --shard {}/4 ::: 1 2 3 4`;

    expect(succeed(place.root, 'parallel', recipe.split(' '), env).stderr.match(/ in 63 files/g)).toHaveLength(4);
    expect(digests(place.tree('signed'))).toEqual(OUTPUT);
  });
});
