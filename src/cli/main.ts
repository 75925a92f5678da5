import { Command, CommanderError } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { LinksealError, problemFrom } from '../errors.js';
import { addBench } from './bench.js';
import { addExplain } from './explain.js';
import { EXIT, exitStatusFor, printError, printFailure, reportOutputErrors, standardStream } from './output.js';
import { addSign } from './sign.js';
import { addStrip } from './strip.js';
import { addUrl } from './url.js';
import { addVerify } from './verify.js';

const INTRODUCTION = `Examples:
  export LINKSEAL_KEY=...    # the key from your CDN's console
  linkseal sign index.m3u8 --base https://cdn.example.com/vod/ --ttl 6h
  linkseal sign library/ --base https://cdn.example.com/vod/ -o signed/
  linkseal sign catalog.csv -o signed.csv
  linkseal verify signed/ --base https://cdn.example.com/vod/
  linkseal explain 'https://cdn.example.com/a.mp4?auth_key=...'
`;

const COMMANDS = new Map(
  Object.entries({
    sign: addSign,
    verify: addVerify,
    strip: addStrip,
    url: addUrl,
    explain: addExplain,
    bench: addBench,
  }),
);

function createProgram(): Command {
  const program = new Command('linkseal')
    .description('Signs every media link in manifests, playlists and catalogs for a CDN, and re-verifies the result.')
    .version(manifest.version)
    .addHelpText('before', INTRODUCTION)
    .addHelpText('after', '\nExit status: 0 done, 1 a link or an input is bad, 2 could not run.')
    .configureOutput({
      writeOut: (text) => standardStream('stdout').write(text),
      writeErr: (text) => standardStream('stderr').write(text),
      outputError: (text) => printError(withoutValues(text.trimEnd())),
    })
    .exitOverride();
  // Declaring every command's options takes a small run noticeably longer.
  const named = COMMANDS.get(process.argv[2] ?? '');
  for (const add of named ? [named] : COMMANDS.values()) add(program);
  return program;
}

/** The value of an unknown option may well be a key. */
function withoutValues(message: string): string {
  const masked = message
    .replace(/'[^']*-----BEGIN .*/s, "'--key'")
    .replace(/(unknown option '(?:--[^=']*|-\w)).*'/, "$1'");
  if (/'--(salt|session-token)'/.test(masked)) {
    return 'error: no option takes a secret, as other users could see it; set LINKSEAL_SALT or LINKSEAL_SESSION_TOKEN';
  }
  return /'(-k|--(secondary-)?key|--secret)'/.test(masked)
    ? 'error: no option takes the key itself, as other users could see it; set LINKSEAL_KEY or give --key-file'
    : masked;
}

export async function main(): Promise<void> {
  reportOutputErrors();
  try {
    await createProgram().parseAsync();
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.couldNotRun;
    } else if (!(error instanceof LinksealError)) {
      printError(`linkseal has a bug; please report this:\n${error instanceof Error ? error.stack : error}`);
      process.exitCode = EXIT.couldNotRun;
    } else if (error.code !== 'aborted') {
      const problem = problemFrom(error);
      printFailure(problem);
      process.exitCode = exitStatusFor([problem]);
    }
  }
}
