import type { Command } from 'commander';
import { signerFor } from '../api/signer.js';
import type { Explanation } from '../explain/explain.js';
import { describeDuration } from '../time/duration.js';
import { isoTime } from '../time/instant.js';
import { addCdnOptions, addSummaryOptions, addTimeOptions, contextFor, type Flags } from './options.js';
import { EXIT, paint, printJson, printLines, sendJsonTo } from './output.js';

const EXAMPLES = `Examples:
  linkseal explain 'https://cdn.example.com/a.mp4?auth_key=1800003600-0-0-4f46...'
  linkseal explain "$URL" --scheme alibaba-b --edge-ttl 30m
`;

export function addExplain(program: Command): void {
  const command = program
    .command('explain')
    .description('say why a signed URL passes or gets a 403')
    .argument('<url>')
    .addHelpText('before', EXAMPLES)
    .action((url: string, flags: Flags) => {
      if (flags.json) sendJsonTo('stdout');
      const explanation = signerFor(contextFor(flags)).explainUrl(url);
      if (!printJson(explanation) && !flags.quiet) printLines('stdout', describe(explanation));
      process.exitCode = explanation.ok ? EXIT.done : EXIT.badInput;
    });
  addCdnOptions(command);
  addTimeOptions(command, false);
  addSummaryOptions(command);
}

function describe({
  ok,
  code,
  message,
  cause,
  scheme,
  fields,
  hashed,
  opens,
  expires,
  secondsLeft = 0,
  keyNumber,
}: Explanation): string[] {
  const timeLeft = `${describeDuration(Math.abs(secondsLeft))} ${secondsLeft < 0 ? 'ago' : 'left'}`;
  const rows = {
    scheme,
    ...fields,
    hashed,
    opens,
    expires: expires && `${isoTime(expires.getTime() / 1000)} (${timeLeft})`,
    key: hashed && describeKey(keyNumber),
    verdict: ok ? paint('green', 'passes', 'stdout') : `${paint('red', String(code), 'stdout')}: ${message}`,
    cause,
  };
  return Object.entries(rows).flatMap(([name, value]) => (value === undefined ? [] : [name.padEnd(9) + value]));
}

function describeKey(keyNumber: number | undefined): string {
  if (keyNumber === undefined) return 'none matches';
  return keyNumber === 1 ? 'the primary key matches' : `a secondary key matches (key ${keyNumber})`;
}
