// The options that commands share, in the groups that --help shows them in.

import type { Command } from 'commander';
import { Context } from '../api/context.js';
import { FORMAT_NAMES } from '../formats/names.js';
import { BUCKET_OPTIONS } from '../options/buckets.js';
import { SECRET_VARIABLES } from '../options/scheme.js';
import { CALL_OPTIONS } from '../options/settings.js';
import { SITE_OPTIONS } from '../options/sites.js';
import type { SignerOptions } from '../options/types.js';
import { DEFINITIONS, SCHEME_NAMES } from '../schemes/registry.js';

/** What commander hands a command: the library's options, under the same names, and the command line's own. */
export interface Flags extends SignerOptions {
  out?: string;
  inPlace?: boolean;
  sync?: boolean;
  dryRun?: boolean;
  prune?: boolean;
  include?: string[];
  exclude?: string[];
  report?: string;
  jobs?: number;
  shard?: string;
  online?: number | true;
  watch?: boolean;
  json?: boolean;
  quiet?: boolean;
}

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function addCdnOptions(command: Command): void {
  command
    .optionsGroup('Where links lead:')
    .option('--base <url>', 'the public URL of the folder that holds the input')
    .option('--host <host>', 'a host that the key belongs to; * is a wildcard (repeatable)', collect)
    .optionsGroup('The CDN, as set in its console:')
    .option(
      '--key-file <file>',
      'the key, then any secondary keys, one a line or as PEMs (default: LINKSEAL_KEY and LINKSEAL_SECONDARY_KEY)',
    )
    .option('--scheme <name>', `${SCHEME_NAMES.join(', ')} (default: alibaba-a)`)
    .option('--key-id <id>', "CloudFront's key pair ID, Google's key name, or a store's access key ID")
    .option('--scope <scope>', "what one token opens: link, folder (each link's own) or /PATH/ (default: link)")
    .option(
      '--edge-ttl <duration>',
      "the validity period that the CDN adds to a link's time (default: 0; cloudflare needs it)",
    )
    .option('--hash <name>', 'md5, sha1 or sha256, where the CDN has a choice')
    .option('--token-in <place>', 'bunny and google-media-cdn: query or path (default: query)')
    .option('--token-param <name>', "the token's query parameter: Type A, akamai, cloudflare and fastly")
    .option('--hash-param <name>', "the hash's query parameter")
    .option('--time-param <name>', "the time's query parameter")
    .option('--time-format <format>', 'dec, hex or HEX')
    .option('--rand <value>', 'Type A\'s rand field (default: 0) or Tencent VOD\'s us; or "random"')
    .option('--uid <value>', "Type A's uid field (default: 0)")
    .option('--ip <address>', 'cloudfront, akamai and bunny: the only address that may use the links')
    .option('--preview <duration>', 'ApsaraVideo VOD and Tencent VOD: links play only this long')
    .option('--sign-query', 'the query is signed too (default for fastly)')
    .option('--no-sign-query', 'the query is not signed (default for akamai)')
    .option('--escape-token', 'akamai: "Escape token input" is on; a salt is read from LINKSEAL_SALT')
    .option('--region <name>', "s3 and oss: the bucket's region; a session token is read from LINKSEAL_SESSION_TOKEN")
    .option('--bucket <name>', "oss: the bucket's name")
    .option(
      '--message <template>',
      'what is hashed: for nginx (default: "{time}{path} {key}"), tencent-c and tencent-d',
    )
    .option('--config <file>', 'a JSON file with these settings for each host');
}

/** Every command takes these, so that one set of options serves all. Only those that sign list the lifetimes. */
export function addTimeOptions(command: Command, signs: boolean): void {
  const addForSigning = (flags: string, description: string, parse?: typeof collect): void => {
    const option = command.createOption(flags, description).hideHelp(!signs);
    command.addOption(parse ? option.argParser(parse) : option);
  };
  command.optionsGroup('Time:');
  addForSigning('--ttl <duration>', 'how long links live: 90, 30m, 1h30m, 7d (default: 1h)');
  addForSigning('--expires <time>', 'when links die: Unix seconds or ISO 8601');
  addForSigning(
    '--rule <pattern=duration>',
    'a TTL by glob or by kind:playlist|segment|key|init (repeatable)',
    collect,
  );
  command
    .option('--now <time>', 'the clock (default: the time at the start)')
    .option('--timezone <zone>', 'for times written with no zone: Asia/Shanghai, +08:00')
    .option('--date-order <order>', 'for dates such as 05/03/2027: dmy or mdy');
}

export function addReadingOptions(command: Command): void {
  command
    .optionsGroup('Reading:')
    .option('--format <name>', `${FORMAT_NAMES.join(', ')} (default: detected)`)
    .option('--encoding <name>', 'such as gbk or utf-16le (default: detected)')
    .option('--delimiter <character>', "a catalog's delimiter, or tab (default: detected)")
    .option('--column <name|number>', "a catalog's link column (repeatable; default: detected)", collect)
    .option('--ttl-column <name|number>', "a catalog's TTL column (default: ttl)")
    .option('--expires-column <name|number>', "a catalog's expiry column (default: expires)")
    .option('--sheet <name>', "a workbook's sheet (repeatable; default: all)", collect)
    .option('--literal-paths', 'relative entries are file names: encode #, ? and % in them')
    .option('--define <name=value>', 'an HLS variable that the playlist does not define (repeatable)', collect);
}

export function addDocumentOptions(command: Command): void {
  addReadingOptions(command);
  command
    .optionsGroup('Folders and zips:')
    .option('--include <glob>', 'also read these files, such as "*.json", "*.xlsx" or "*.gz" (repeatable)', collect)
    .option('--exclude <glob>', 'do not read these files or folders (repeatable)', collect)
    .optionsGroup('Large runs:')
    .option('--jobs <count>', 'threads (default: one a core, up to 4)')
    .option('--shard <k/n>', 'only the Kth of N shares of the documents')
    .option('--report <file>', 'write a CSV with a row for each link')
    .optionsGroup('Buckets (s3://BUCKET/KEY and oss://BUCKET/KEY; access keys come from the environment):')
    .option('--endpoint <url>', "the store's URL (default: AWS_ENDPOINT_URL or OSS_ENDPOINT, else the vendor's own)")
    .option('--addressing <style>', 'path, or virtual for the bucket in the host name (default: by the endpoint)')
    .option('--timeout <duration>', 'how long a connection may be silent before another try (default: 20s)');
}

export function addTargetOptions(command: Command): void {
  command
    .optionsGroup('Writing:')
    .option('-o, --out <path>', 'a file, a folder or a .zip, on the disk or in a bucket (default: standard output)')
    .option('--in-place', 'replace the inputs')
    .option('--sync', 'wait until each file of -o is on the disk, as --in-place always does')
    .option('--cache-control <value>', 'the Cache-Control of each object that is written to a bucket')
    .option('--dry-run', 'do all the work, change nothing, and say what would change')
    .option('--keep-going', 'leave a bad item as it is and write the rest; still exits 1');
}

export function addSigningOptions(command: Command): void {
  command
    .optionsGroup('Writing:')
    .option('--absolute', 'write links as full URLs')
    .option('--no-verify', 'skip re-verification');
}

export function addSummaryOptions(command: Command): void {
  command
    .optionsGroup('Summary:')
    .option('--strict', 'fail on any warning, and do not write a document that drew one')
    .option('--json', 'print it as one line of JSON')
    .option('--quiet', 'print only problems and warnings');
}

export function signerOptionsOf(flags: Flags): SignerOptions {
  const known: readonly string[] = [...SITE_OPTIONS, ...CALL_OPTIONS, ...BUCKET_OPTIONS];
  return Object.fromEntries(Object.entries(flags).filter(([name]) => known.includes(name)));
}

/** The library's context for these flags. Keys come from the environment unless a file gives them. */
export function contextFor(flags: Flags, keyNeeded?: 'for path tokens'): Context {
  const options = signerOptionsOf(flags);
  if (flags.keyFile === undefined && flags.config === undefined) {
    options.key = process.env.LINKSEAL_KEY;
    options.secondaryKey = process.env.LINKSEAL_SECONDARY_KEY;
  }
  // A variable may be set for another run, so a scheme without that secret does not mind it.
  const choices = flags.config === undefined && flags.scheme ? DEFINITIONS[flags.scheme]?.choices : undefined;
  for (const secret of ['salt', 'sessionToken'] as const) {
    if (choices?.includes(secret)) options[secret] = process.env[SECRET_VARIABLES[secret]];
  }
  return new Context(options, { isCommand: true, keyNeeded });
}
