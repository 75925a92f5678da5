import type { Command } from 'commander';
import {
  addCdnOptions,
  addDocumentOptions,
  addSummaryOptions,
  addTargetOptions,
  addTimeOptions,
  type Flags,
} from './options.js';
import { INPUTS_HELP, runFiles } from './run-files.js';

const EXAMPLES = `Examples:
  linkseal strip signed.m3u8
  linkseal strip signed/ --scheme alibaba-c --base https://cdn.example.com/vod/ --in-place
`;

export function addStrip(program: Command): void {
  const command = program
    .command('strip')
    .description('take the tokens out again; only tokens in the path need the key')
    .argument('[input...]', INPUTS_HELP)
    .addHelpText('before', EXAMPLES)
    .action((paths: string[], flags: Flags) => runFiles('strip', paths, flags));
  addTargetOptions(command);
  addCdnOptions(command);
  addTimeOptions(command, false);
  addDocumentOptions(command);
  addSummaryOptions(command);
}
