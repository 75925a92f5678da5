import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { LinksealError, quote } from '../errors.js';
import type { Site } from '../pipeline/job.js';
import type { FileSettings } from './files-job.js';
import type { Input, Listing } from './inputs.js';
import { realPathOf } from './walk.js';

function identity(place: unknown): unknown {
  return typeof place === 'string' ? (realPathOf(place) ?? resolve(place)) : place;
}

export function requireKeysKept(written: readonly string[], sites: readonly Site[]): void {
  const kept = sites.flatMap(({ sourceFiles }) => sourceFiles).map(identity);
  // A terminal may well both give the key and take the output.
  const clash = written.find(
    (path) => kept.includes(identity(path)) && statSync(path, { throwIfNoEntry: false })?.isFile(),
  );
  if (clash === undefined) return;
  throw new LinksealError('usage', `${quote(clash)} is a key file or the config; give the output a path of its own`);
}

export function requireInputsKept(
  inputs: readonly Input[],
  { archives }: Listing,
  { report, out, inPlace, shard }: FileSettings,
): void {
  if (report && [...inputs, out].map(identity).includes(identity(report))) {
    throw new LinksealError('usage', '--report would overwrite an input or the output; give it a path of its own');
  }
  if (shard && [...archives.keys()].some((path) => inPlace || identity(path) === identity(out))) {
    throw new LinksealError('usage', 'one shard would replace the whole archive; write each share elsewhere with -o');
  }
}
