import { statSync } from 'node:fs';
import { LinksealError, quote } from '../errors.js';
import type { Site } from '../pipeline/job.js';
import type { FileSettings } from './files-job.js';
import type { Input, Listing } from './inputs.js';
import { identityOf } from './walk.js';

export function requireKeysKept(written: readonly string[], sites: readonly Site[]): void {
  const kept = sites.flatMap(({ sourceFiles }) => sourceFiles).map(identityOf);
  // A terminal may well both give the key and take the output.
  const clash = written.find(
    (path) => kept.includes(identityOf(path)) && statSync(path, { throwIfNoEntry: false })?.isFile(),
  );
  if (clash === undefined) return;
  throw new LinksealError('usage', `${quote(clash)} is a key file or the config; give the output a path of its own`);
}

export function requireInputsKept(
  inputs: readonly Input[],
  { archives }: Listing,
  { report, out, inPlace, shard }: FileSettings,
): void {
  const isAt = (place: unknown, path: string): boolean =>
    typeof place === 'string' && identityOf(place) === identityOf(path);
  if (report && [...inputs, out].some((place) => isAt(place, report))) {
    throw new LinksealError('usage', '--report would overwrite an input or the output; give it a path of its own');
  }
  if (shard && [...archives.keys()].some((path) => inPlace || isAt(out, path))) {
    throw new LinksealError('usage', 'one shard would replace the whole archive; write each share elsewhere with -o');
  }
}
