import type { Command } from 'commander';
import { signerFor } from '../api/signer.js';
import { usage } from '../options/values.js';
import { flag } from '../options/wording.js';
import type { Summary } from '../pipeline/summary.js';
import { currentTime, isoTime } from '../time/instant.js';
import {
  addCdnOptions,
  addDocumentOptions,
  addSigningOptions,
  addSummaryOptions,
  addTargetOptions,
  addTimeOptions,
  contextFor,
  type Flags,
} from './options.js';
import { printJson, printLines, sendJsonTo } from './output.js';
import { INPUTS_HELP, runFiles } from './run-files.js';
import { interruption } from './signals.js';
import { describePassedOver, describeWork, printFindings } from './summary.js';

const EXAMPLES = `Examples:
  linkseal sign index.m3u8 --base https://cdn.example.com/vod/ --ttl 6h
  linkseal sign library.zip --base https://cdn.example.com/vod/ -o signed.zip
  linkseal sign catalog.csv --host cdn.example.com --in-place
  linkseal sign library/ -o public/ --base https://cdn.example.com/vod/ --ttl 7d --renew-within 2d --prune
  linkseal sign s3://origin/vod/ -o s3://public/vod/ --base https://cdn.example.com/vod/ --ttl 7d
  linkseal sign live/ --base https://cdn.example.com/live/ --watch -o public/
`;

export function addSign(program: Command): void {
  const command = program
    .command('sign')
    .description('sign every link, re-verify the result and write it')
    .argument('[input...]', INPUTS_HELP)
    .addHelpText('before', EXAMPLES)
    .action((paths: string[], flags: Flags) => (flags.watch ? watch(paths, flags) : runFiles('sign', paths, flags)));
  addTargetOptions(command);
  addSigningOptions(command);
  command.option('--watch', 'sign again whenever the input changes; needs -o');
  command
    .optionsGroup('Signing again:')
    .option('--renew-within <duration>', 'leave links, and whole documents, that last longer than this')
    .option('--keep-expiry', "give each link its old token's expiry, to change the key or the scheme")
    .option('--allow-lapsed', 'a row whose expiry is past loses its token, and is no failure')
    .option('--prune', 'remove signed documents from the folder of -o that have no input any more');
  addTimeOptions(command, true);
  addCdnOptions(command);
  addDocumentOptions(command);
  addSummaryOptions(command);
}

async function watch(paths: readonly string[], flags: Flags): Promise<void> {
  if (flags.json) sendJsonTo('stdout');
  if (flags.inPlace) throw usage('--watch cannot go with --in-place, as the packager owns the input; publish with -o');
  const clash = (['report', 'shard', 'renewWithin', 'prune', 'dryRun', 'sync'] as const).find(
    (name) => flags[name] !== undefined,
  );
  if (clash) throw usage(`--watch cannot go with ${flag(clash)}; leave one out`);
  if (paths.length === 0 || paths.includes('-')) throw usage('--watch needs a file or a folder to watch');

  const onSummary = (summary: Summary): void => {
    printFindings(summary);
    if (printJson(summary) || flags.quiet) return;
    const work = summary.signed > 0 ? [`${isoTime(currentTime())} ${describeWork('sign', summary)}.`] : [];
    printLines('stderr', [...work, ...describePassedOver(summary)]);
  };
  const { include, exclude } = flags;
  const out = flags.out === '-' ? '' : (flags.out ?? '');
  await signerFor(contextFor(flags)).watchFiles(paths, { out, include, exclude, signal: interruption(), onSummary });
}
