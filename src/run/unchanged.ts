// `--renew-within` for a whole document: whether its target is already what signing would make of it. There is no
// state file. Input and target are both written out with blanks for tokens, and must then be the same.

import { createHash, type Hash } from 'node:crypto';
import type { Job } from '../pipeline/job.js';
import { TargetIsDue } from '../pipeline/renewal.js';
import type { Tally } from '../pipeline/tally.js';
import { rememberRecent } from '../remember.js';
import { type Description, infoAt, NULL_SINK, type Sink } from '../storage/storage.js';
import { type DocumentOptions, type Outcome, processDocument, type Task } from './document.js';

type Side = NonNullable<Job['comparison']>;

const NAMED = { kind: 'stored', wasNamed: true } as const;
const MOST_BYTES_HELD = 64 * 1024;
const NO_DESCRIPTION = (): Description => ({});
const spareBuffers: Buffer[] = [];

/** What became of the document, if nothing need be written. */
export async function leaveIfUnchanged(
  task: Task,
  target: string,
  options: DocumentOptions,
): Promise<Outcome | undefined> {
  const { storage, onReportRows } = options;
  const { input, document } = task;
  const info = await infoAt(storage, target, 'file');
  if (info?.kind !== 'file') return undefined;
  const isInPlace = target === input.file;
  const stored = { file: target, name: target, size: info.size, isDocument: input.isDocument, origin: NAMED };
  const reading = comparingOptionsOf(options);
  const readTarget = (sink: Sink, how: DocumentOptions): Promise<Outcome | undefined> =>
    processDocument({ input: isInPlace ? input : stored, document, writesGzip: false }, sink, how).catch(unlessDue);

  const published = new Digest();
  const wanted = new Digest();
  const found = await readTarget(
    isInPlace ? { ...NULL_SINK, describe: (given) => published.describe(given) } : published,
    reading.target,
  );
  const given =
    isInPlace || found?.state !== 'done'
      ? found
      : await processDocument({ input, document, writesGzip: false }, wanted, reading.input);
  const { origin } = published.description();
  const hasHeaders = !origin || storage.hasHeadersFor?.(origin, (isInPlace ? published : wanted).description());
  const isSame = hasHeaders && published.equals(wanted);
  published.release();
  wanted.release();
  if (!found || given?.state !== 'done' || !isSame) return undefined;

  // Rows cannot be taken back, so they wait until the target is known to stay.
  if (onReportRows) await readTarget(NULL_SINK, { ...reading.target, onReportRows });
  options.onRead?.(input.size);
  markUnchanged(given.tally, found.tally);
  return given;
}

const comparingJobsOf = rememberRecent((job: Job) => ({
  input: comparing(job, 'input'),
  target: comparing(job, 'target'),
}));

const comparingOptionsOf = rememberRecent((options: DocumentOptions): Record<Side, DocumentOptions> => {
  const { input, target } = comparingJobsOf(options.job);
  const quiet = { ...options, onRead: undefined, onReportRows: undefined };
  return { input: { ...quiet, job: input }, target: { ...quiet, job: target } };
});

function comparing(job: Job, comparison: Side): Job {
  const afresh = comparison === 'input' && { renewWithin: undefined, keepExpiry: false };
  return { ...job, comparison, settings: { ...job.settings, ...afresh, verify: false } };
}

function unlessDue(error: unknown): undefined {
  if (!(error instanceof TargetIsDue)) throw error;
}

/** The findings are the input's, and the links are the target's. */
function markUnchanged(input: Tally, { kept, earliestExpiry }: Tally): void {
  input.unchanged = 1;
  input.signed = input.stripped = 0;
  input.kept = input.verified = kept;
  input.earliestExpiry = earliestExpiry;
}

/** Stands for the bytes that are written to it. A few are held as they are, since comparing is quicker than hashing. */
class Digest implements Sink {
  description: () => Description = NO_DESCRIPTION;
  private readonly held = spareBuffers.pop() ?? Buffer.allocUnsafe(MOST_BYTES_HELD);
  private length = 0;
  private hash: Hash | undefined;

  describe(description: () => Description): void {
    this.description = description;
  }

  write(bytes: Buffer): void {
    if (this.length + bytes.length <= MOST_BYTES_HELD) this.held.set(bytes, this.length);
    else this.hash = (this.hash ?? createHash('sha1').update(this.value())).update(bytes);
    this.length += bytes.length;
  }

  commit(): void {}

  discard(): void {}

  equals(other: Digest): boolean {
    return this.length === other.length && this.value().equals(other.value());
  }

  /** Ends its use. */
  release(): void {
    spareBuffers.push(this.held);
  }

  private value(): Buffer {
    return this.hash?.digest() ?? this.held.subarray(0, this.length);
  }
}
