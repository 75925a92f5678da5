import type { Command } from 'commander';
import { signUrls } from '../api/urls.js';
import { printable } from '../errors.js';
import {
  addCdnOptions,
  addSigningOptions,
  addSummaryOptions,
  addTimeOptions,
  contextFor,
  type Flags,
} from './options.js';
import { printLines, sendJsonTo } from './output.js';
import { conclude } from './summary.js';

const EXAMPLES = `Examples:
  linkseal url https://cdn.example.com/vod/master.m3u8 --ttl 6h
  linkseal url rtmp://live.example.com/app/stream
`;

export function addUrl(program: Command): void {
  const command = program
    .command('url')
    .description('sign single URLs, one per line of output')
    .argument('<url...>')
    .addHelpText('before', EXAMPLES)
    .action(signArguments);
  addTimeOptions(command, true);
  addCdnOptions(command);
  addSigningOptions(command);
  command.option('--keep-going', 'print a bad URL as it is and sign the rest; still exits 1');
  addSummaryOptions(command);
}

function signArguments(urls: readonly string[], flags: Flags): void {
  if (flags.json) sendJsonTo('stderr');
  const context = contextFor(flags);
  const { lines, summary } = context.guard(() => signUrls(context, urls));
  const mayGoOn = flags.keepGoing && summary.problems.every(({ code }) => code !== 'many-hosts' && code !== 'strict');
  if (summary.failed === 0 || mayGoOn) printLines('stdout', lines.map(printable));
  conclude('sign', summary, context, true);
}
