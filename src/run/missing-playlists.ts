// A playlist that is linked to but not among the inputs keeps its unsigned segments, so it draws a warning.

import { quote } from '../errors.js';
import { decodePath } from '../links/location.js';
import { addWarning, type Tally } from '../pipeline/tally.js';

/** Where the run's documents are on the CDN. Plain data. */
export interface KnownPaths {
  /** Decoded. With no base, each is a slash and the document's name. */
  readonly paths: ReadonlySet<string>;
  readonly hasBase: boolean;
}

const MOST_REMEMBERED = 100_000;

/** The known path that a link's path leads to. With no base, the one that it ends in. */
export function findPath({ paths, hasBase }: KnownPaths, linkPath: string): string | undefined {
  const path = decodePath(linkPath);
  for (let at = 0; at >= 0; at = hasBase ? -1 : path.indexOf('/', at + 1)) {
    if (paths.has(path.slice(at))) return path.slice(at);
  }
  return undefined;
}

/** Adds one warning for all of a document's missing playlists, but for those in `reported`, which they then join. */
export function warnOfMissingPlaylists(
  tally: Tally,
  file: string,
  linked: readonly { readonly path: string; readonly line: number }[],
  known: KnownPaths,
  reported = new Set<string>(),
): void {
  const missing = linked.filter(({ path }) => !findPath(known, path) && !reported.has(path));
  if (missing.length === 0 || reported.size > MOST_REMEMBERED) return;
  const paths = [...new Set(missing.map(({ path }) => path))];
  for (const path of paths) reported.add(path);
  const named = paths.slice(0, 3).map(quote).join(', ') + (paths.length > 3 ? ` and ${paths.length - 3} more` : '');
  const [verb, its] = paths.length === 1 ? ['is', 'its'] : ['are', 'their'];
  const message = `${named} ${verb} linked to but not among the inputs, so ${its} segments stay unsigned; sign the whole folder`;
  addWarning(tally, { file, line: missing[0]!.line }, 'unsigned-playlist', message);
}
