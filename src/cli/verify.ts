import type { Command } from 'commander';
import { addCdnOptions, addDocumentOptions, addSummaryOptions, addTimeOptions, type Flags } from './options.js';
import { INPUTS_HELP, runFiles } from './run-files.js';

const EXAMPLES = `Examples:
  linkseal verify signed/ --base https://cdn.example.com/vod/
  linkseal verify signed.csv --valid-for 2d
  linkseal verify signed.csv --online 50
`;

export function addVerify(program: Command): void {
  const command = program
    .command('verify')
    .description('judge every link as the CDN would; changes nothing')
    .argument('[input...]', INPUTS_HELP)
    .addHelpText('before', EXAMPLES)
    .option('--online [count]', 'also request sampled links from their server (default: 20)')
    .option('--valid-for <duration>', 'also fail links that die within this time')
    .option('--allow-lapsed', 'a row whose expiry is past needs no valid token')
    .option('--keep-going', 'read on after a fault that every later link would repeat')
    .action((paths: string[], flags: Flags) => {
      // In `--online FILE`, the file is not a count.
      const isPath = typeof flags.online === 'string' && !/^-?[\d.]+$/.test(flags.online) && paths.length === 0;
      return isPath
        ? runFiles('verify', [String(flags.online)], { ...flags, online: true })
        : runFiles('verify', paths, flags);
    });
  addCdnOptions(command);
  addTimeOptions(command, false);
  addDocumentOptions(command);
  addSummaryOptions(command);
}
