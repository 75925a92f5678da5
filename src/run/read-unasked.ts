// Files of a folder or zip that belong to a title though their names do not show it: thumbnail tracks, which look like
// subtitles, and the JSON that a playlist links to, such as an asset list or a steering manifest.

import { throwIfAborted, yieldIfDue } from '../event-loop.js';
import { formatByName, isGzipName } from '../formats/names.js';
import { isThumbnailTrack } from '../formats/vtt.js';
import { addWarning, type Tally } from '../pipeline/tally.js';
import { overlap } from '../storage/overlap.js';
import { isInBucket } from '../storage/paths.js';
import { Decoder } from '../text/decoder.js';
import { openContent } from './content.js';
import type { DocumentOptions } from './document.js';
import { DocumentIndex } from './document-index.js';
import { admit, type InputFile, type Listing, sourceOf } from './listing.js';
import { findPath } from './missing-playlists.js';

type Options = Pick<DocumentOptions, 'job' | 'storage' | 'signal'>;

const TRACK_HEAD = 64 * 1024;
const PLAYLIST_FORMATS: ReadonlySet<string | undefined> = new Set(['hls', 'm3u', 'dash', undefined]);
/** A playlist with none of these cannot link to JSON. A variable could spell it, and a NUL means UTF-16. */
const SIGNS_OF_JSON = /json|\{\$|\0/i;
const LONGEST_SIGN = 4;
const JSON_UNKNOWN = 'it could not be searched for links to JSON files, so those may stay unsigned; run again';

const isPlain = ({ name }: InputFile, format: string): boolean => !isGzipName(name) && formatByName(name) === format;

/** What a watch has found in each stored file, so that it reads only those again that have changed. */
export type Findings = Map<string, { readonly version: string; readonly found: unknown }>;

/** Moves such files from those that the listing has passed over to its documents. Subtitles are dropped from both. */
export async function admitUnasked(
  listing: Listing,
  options: Options,
  tally: Tally,
  findings?: Findings,
): Promise<void> {
  if (listing.passedOver.length === 0) return;
  const inspector = new Inspector(options, findings);
  const tracks = listing.passedOver.filter((file) => isPlain(file, 'vtt'));
  const wanted = await linkedJson(listing, options, inspector, tally);
  await overlap(options.storage, tracks, async (file) => {
    const isTrack = await inspector.inspect(file, () => holdsThumbnails(file, options));
    // A request that has failed says nothing of the file, so that is left to the run to read or report.
    if (isTrack ?? isInBucket(file.file)) wanted.add(file);
  });
  admit(listing, wanted);
  listing.passedOver = listing.passedOver.filter((file) => !isPlain(file, 'vtt'));
}

async function linkedJson(
  listing: Listing,
  options: Options,
  inspector: Inspector,
  tally: Tally,
): Promise<Set<InputFile>> {
  const linked = new Set<InputFile>();
  const candidates = listing.passedOver.filter((file) => isPlain(file, 'json'));
  if (candidates.length === 0) return linked;
  const index = new DocumentIndex(listing, options);
  const byPath = new Map(candidates.map((file) => [index.pathOf(file), file]));
  const known = { paths: new Set(byPath.keys()), hasBase: options.job.settings.base !== undefined };
  let sources = listing.files.filter(({ isDocument, name }) => isDocument && PLAYLIST_FORMATS.has(formatByName(name)));
  const follow = async (source: InputFile, found: InputFile[]): Promise<void> => {
    if (linked.size === candidates.length) return;
    const read = async (): Promise<string[]> =>
      (await mayLinkToJson(source, options)) ? index.linksToJson(source) : [];
    const paths = await inspector.inspect(source, read);
    // A request that fails now may work when the document's turn comes, and nothing else would then tell.
    if (!paths && isInBucket(source.file)) addWarning(tally, source, 'not-read', JSON_UNKNOWN);
    for (const path of paths ?? []) {
      const file = byPath.get(findPath(known, path) ?? '');
      if (file && linked.size < linked.add(file).size) found.push(file);
    }
  };
  // A steering manifest may name the next.
  while (sources.length > 0) {
    const found: InputFile[] = [];
    await overlap(
      options.storage,
      sources,
      (source) => follow(source, found),
      ({ size }) => size,
    );
    sources = found;
  }
  return linked;
}

/** Much quicker than following the links of a long playlist. */
async function mayLinkToJson(file: InputFile, options: Options): Promise<boolean> {
  let tail = '';
  for await (const chunk of (await openContent(file, options)).read(options.signal)) {
    const text = chunk.toString('latin1');
    if (SIGNS_OF_JSON.test(text) || SIGNS_OF_JSON.test(tail + text.slice(0, LONGEST_SIGN))) return true;
    tail = (tail + text.slice(-LONGEST_SIGN)).slice(-LONGEST_SIGN);
  }
  return false;
}

async function holdsThumbnails(file: InputFile, { job, storage, signal }: Options): Promise<boolean> {
  let head = Buffer.alloc(0);
  for await (const chunk of sourceOf(file, storage).read(signal)) {
    head = Buffer.concat([head, chunk.subarray(0, TRACK_HEAD - head.length)]);
    if (head.length === TRACK_HEAD) break;
  }
  return isThumbnailTrack(new Decoder(job.settings.encoding).write(head, true).toString('latin1'));
}

class Inspector {
  private readonly earlier: Findings;

  constructor(
    private readonly options: Options,
    private readonly findings: Findings | undefined,
  ) {
    this.earlier = new Map(findings);
    findings?.clear();
  }

  /** Nothing if the file cannot be read. A playlist is refused in its turn, and any other was never asked for. */
  async inspect<Found>({ file, origin }: InputFile, read: () => Promise<Found>): Promise<Found | undefined> {
    const { storage, signal } = this.options;
    await yieldIfDue(signal);
    try {
      if (origin.kind !== 'stored') return origin.kind === 'entry' ? await read() : undefined;
      if (isInBucket(file)) return await read();
      const { kind, size, modified } = await storage.stat(file);
      if (kind !== 'file') return undefined;
      const [version, earlier] = [`${size} ${modified.getTime()}`, this.earlier.get(file)];
      const found = earlier?.version === version ? (earlier.found as Found) : await read();
      this.findings?.set(file, { version, found });
      return found;
    } catch {
      throwIfAborted(signal);
      return undefined;
    }
  }
}
