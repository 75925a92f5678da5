import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { PRIMARY_KEY } from './keys.js';
import { run, runOrThrow, start } from './processes.js';

const CLI = fileURLToPath(new URL('../../../dist/cli.cjs', import.meta.url));

/** linkseal's command line, set to the scheme and address of a server that the test has started. */
export function linksealFor({ scheme, base }, { key = PRIMARY_KEY, secondaryKey, keyId } = {}) {
  if (!existsSync(CLI)) throw new Error('The edge tests need dist/cli.cjs: run `npm run build` first.');
  const env = { LINKSEAL_KEY: key, LINKSEAL_SECONDARY_KEY: secondaryKey };
  const signing = ['--scheme', scheme, ...(keyId ? ['--key-id', keyId] : [])];
  const invoke = (launch, args) => launch(process.execPath, [CLI, ...args, ...signing], { env });

  return {
    sign: (folder, ...flags) => invoke(runOrThrow, ['sign', folder, '--base', base, ...flags]),
    watch: (folder, out, ...flags) => invoke(start, ['sign', folder, '--base', base, '--watch', '-o', out, ...flags]),

    /** The signed link to a path under the base. */
    async url(path, ...flags) {
      return (await invoke(runOrThrow, ['url', base + path, ...flags])).trimEnd();
    },

    /** The JSON summary, with the exit `status`. */
    async verify(folder, ...flags) {
      const { status, stdout, stderr } = await invoke(run, ['verify', folder, '--base', base, '--json', ...flags]);
      if (!stdout) throw new Error(`verify printed no summary and exited ${status}:\n${stderr}`);
      return { ...JSON.parse(stdout), status };
    },
  };
}

/** The flags with which linkseal acts as it would have some minutes ago. */
export function minutesAgo(minutes) {
  return ['--now', String(Math.floor(Date.now() / 1000) - minutes * 60)];
}
