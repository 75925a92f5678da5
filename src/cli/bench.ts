import { createReadStream } from 'node:fs';
import { cpus } from 'node:os';
import { basename } from 'node:path';
import type { Command } from 'commander';
import { Context } from '../api/context.js';
import { locateDocument } from '../links/base.js';
import { throwawayOptions } from '../options/scheme.js';
import { usage } from '../options/values.js';
import { isInBucket, requireUsablePath } from '../storage/paths.js';
import { measureThroughput, type Throughput } from '../throughput/measure.js';
import { builtInPlaylist, readSample } from '../throughput/sample.js';
import { counted, number } from './numbers.js';
import { addCdnOptions, addReadingOptions, addTimeOptions, type Flags, signerOptionsOf } from './options.js';
import { printJson, printLines, sendJsonTo } from './output.js';

const EXAMPLES = `Examples:
  linkseal bench
  linkseal bench catalog.csv --scheme tencent-d --json
`;
/** With a segment's name, the time and a key, this makes a message of the usual length. */
const USUAL_BASE = 'https://cdn.example.com/vod/2027/title-00001/1080p-hd/';

export function addBench(program: Command): void {
  const command = program
    .command('bench')
    .description('measure signing throughput on this machine; needs no key, and writes nothing')
    .argument('[input]', 'a playlist, manifest or catalog; - is standard input (default: a built-in playlist)')
    .addHelpText('before', EXAMPLES)
    .option('--json', 'print the result as one line of JSON')
    .option('--absolute', 'write links as full URLs')
    .action(bench);
  addCdnOptions(command);
  addTimeOptions(command, true);
  addReadingOptions(command);
}

async function bench(path: string | undefined, flags: Flags): Promise<void> {
  if (flags.json) sendJsonTo('stdout');
  // Nothing is published, so with no host named every link may be signed.
  const place = flags.config === undefined ? { base: USUAL_BASE, ...(flags.base ? {} : { host: '*' }) } : {};
  const madeUp = flags.config === undefined && {
    ...throwawayOptions(flags.scheme),
    ...(flags.keyFile && { key: undefined }),
  };
  const context = new Context({ ...place, ...madeUp, ...signerOptionsOf(flags) }, { isCommand: true });
  const settings = context.settingsFor('sign', {});

  if (isInBucket(path)) throw usage('bench measures no network; give it a copy of the object on the disk');
  if (path) requireUsablePath(path);
  const file = path === '-' ? '<stdin>' : path;
  const sample = file
    ? await readSample(path === '-' ? process.stdin : createReadStream(file), file)
    : builtInPlaylist();
  const location = locateDocument(settings.base, path === '-' ? '' : basename(path ?? ''), true);
  const throughput = await context.guard(() =>
    measureThroughput(settings, { file, location, imports: new Map() }, sample),
  );
  const machine = `${cpus()[0]?.model.trim() ?? process.arch}, Node ${process.version}`;
  const result = { machine, scheme: settings.sites[0]!.scheme.name, input: file ?? null, ...throughput };
  if (!printJson(result))
    printLines('stdout', [`${machine}, one thread`, ...describe(result.scheme, file, throughput)]);
}

function describe(
  scheme: string,
  file: string | undefined,
  { links, hashesPerSecond, linksPerSecond }: Throughput,
): string[] {
  const { algorithm, core, nodeCrypto } = hashesPerSecond;
  const line = (name: string, rate: number, unit: string): string =>
    `  ${name.padEnd(20)}${number(rate).padStart(12)} ${unit}`;
  return [
    algorithm.toUpperCase(),
    line('core', core, `hashes/s, ${(core / nodeCrypto).toFixed(1)}× node:crypto`),
    line('node:crypto', nodeCrypto, 'hashes/s'),
    `${scheme}, ${counted(links, 'link')} of ${file ?? 'a built-in playlist'}`,
    line('signed', linksPerSecond.signed, 'links/s'),
    line('signed and verified', linksPerSecond.signedAndVerified, 'links/s'),
  ];
}
