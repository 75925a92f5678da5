import type { Writable } from 'node:stream';
import { type Command, createJob, type Job, type Settings } from '../pipeline/job.js';
import { addProblem, addWarning, type Tally, whyNoLinks } from '../pipeline/tally.js';
import { Crew } from './crew.js';
import { chooseDestination, type Destination, deliver, takesOneAtATime } from './destination.js';
import { type Input, type Listing, listInputs } from './inputs.js';
import type { Item } from './item.js';
import { requireInputsKept, requireKeysKept } from './overwrites.js';
import type { Report } from './report.js';
import { type LinkObserver, Run } from './run.js';
import { Survey } from './survey.js';
import { isWithin, realPathOf } from './walk.js';

export interface Progress {
  readonly bytes: number;
  /** 0 where the input's size is not known. */
  readonly totalBytes: number;
}

/** The checked options of a run over files. */
export interface FileSettings {
  readonly out: string | Writable | undefined;
  readonly inPlace: boolean;
  readonly report: string | undefined;
  readonly jobs: number;
  readonly shard: { readonly index: number; readonly count: number } | undefined;
  readonly signal: AbortSignal | undefined;
  readonly onProgress: ((progress: Progress) => void) | undefined;
}

/** Runs a command over files, folders and archives. Bad inputs end up in `tally`; only a run that cannot go on throws. */
export async function runOnFiles(
  command: Command,
  settings: Settings,
  inputs: readonly Input[],
  files: FileSettings,
  tally: Tally,
  observers: readonly LinkObserver[] = [],
): Promise<void> {
  // Under --strict, the options alone may have failed the run.
  if (tally.failed > 0) return;
  const job = createJob(command, settings);
  const written = [files.out, files.report].filter((path) => typeof path === 'string');
  requireKeysKept(written, settings.sites);
  const staysOnOneThread = files.report !== undefined || observers.length > 0 || takesOneAtATime(files.out);
  const crew = new Crew(staysOnOneThread ? 1 : files.jobs, files.shard?.count);
  let listing: Listing | undefined;
  let report: Report | undefined;
  try {
    listing = await listInputs(inputs, settings, written, tally, (item) => crew.expect(item));
    const destination = chooseDestination(files.out, files.inPlace, listing);
    requireInputsKept(inputs, listing, files);
    if (listing.items.length > 0) {
      if (files.report) report = await openReport(files.report, inputs, settings);
      await runOnListing(job, listing, destination, files, crew, tally, report ? [...observers, report] : observers);
      report?.commit();
    }
    if (!files.shard || listing.items.length === 0) remarkOnEmptyRun(command, tally);
  } finally {
    crew.dismiss();
    report?.discard();
    for (const archive of listing?.archives.values() ?? []) await archive.close();
  }
}

async function openReport(path: string, inputs: readonly Input[], { sites }: Settings): Promise<Report> {
  const { Report, requireEarlierReport } = await import('./report.js');
  const existing = realPathOf(path);
  const places = inputs.flatMap((input) => (typeof input === 'string' && realPathOf(input)) || []);
  if (existing && places.some((place) => isWithin(existing, place))) requireEarlierReport(path);
  return new Report(path, sites);
}

async function runOnListing(
  job: Job,
  listing: Listing,
  destination: Destination,
  { jobs, shard, signal, onProgress }: FileSettings,
  crew: Crew,
  tally: Tally,
  observers: readonly LinkObserver[],
): Promise<void> {
  const survey = new Survey(job, listing.items, signal);
  const secondHost = await survey.secondHost();
  if (secondHost) {
    addProblem(tally, secondHost);
    return;
  }
  const items = shard ? shareOf(listing.items, shard.index, shard.count) : listing.items;
  const isCopied = destination.kind !== 'nowhere' && destination.kind !== 'stream';
  const totalBytes = items.reduce((sum, item) => sum + (item.isDocument || isCopied ? item.size : 0), 0);
  let bytes = 0;
  const onRead = (count: number): void => {
    bytes += count;
    onProgress?.({ bytes: totalBytes > 0 ? Math.min(bytes, totalBytes) : bytes, totalBytes });
  };
  const notePlaylists = job.command !== 'sign' ? undefined : listing.isOneDocument ? 'marked' : 'all';
  await deliver(
    new Run(job, survey, tally, { jobs, crew, observers, signal, onRead, notePlaylists }),
    items,
    listing,
    destination,
  );
}

/** Deals the items out in turn by name, so shares are even and do not depend on the order of a listing. */
function shareOf(items: readonly Item[], index: number, count: number): Item[] {
  const ranked = items.toSorted(
    (a, b) => Number(b.isDocument === true) - Number(a.isDocument === true) || (a.name < b.name ? -1 : 1),
  );
  const share = new Set(ranked.filter((_, rank) => rank % count === index - 1));
  return items.filter((item) => share.has(item));
}

function remarkOnEmptyRun(command: Command, tally: Tally): void {
  if (tally.failed > 0 || tally.signed + tally.verified + tally.stripped > 0) return;
  const hint = whyNoLinks(tally);
  if (tally.files === 0) {
    const extensions = '.m3u8, .m3u, .mpd, .pls, .xspf, .csv, .tsv, .urls or .txt';
    addProblem(tally, {
      code: 'no-links',
      message: `no document was found; those in a folder or zip must end in ${extensions}`,
    });
  } else if (command === 'verify') {
    addProblem(tally, { code: 'no-links', message: `no link was found to verify: ${hint}` });
  } else if (command === 'sign') {
    addWarning(tally, {}, 'nothing-signed', `no link was signed: ${hint}`);
  }
}
