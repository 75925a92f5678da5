// `--report`: a CSV with a row for each link, and one more for each file that was not written.

import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { errorFrom, LinksealError, type Problem, problemFrom } from '../errors.js';
import type { Site } from '../pipeline/job.js';
import { csvCell } from '../pipeline/report-rows.js';
import { withoutKeys } from '../pipeline/summary.js';
import { AtomicFile } from '../storage/atomic-file.js';
import { isInBucket, isWithin, parseBucketPath } from '../storage/paths.js';
import { Spool, type SpoolState } from '../storage/spool.js';
import { kindAt, readHead, type Storage } from '../storage/storage.js';
import type { Input } from './listing.js';

const HEADINGS = 'file,line,kind,url,expiry,result';
/** For each batch of documents that waits for an earlier one to finish. */
const MOST_ROW_BYTES_IN_MEMORY = 32 * 1024;

/** Writes rows to the report, or to a spool. The pipeline cannot wait for a write, so both are on the local disk. */
export class RowWriter {
  /** The first failure. It is kept and not thrown, or it would be blamed on the document at hand. */
  failure: Problem | undefined;

  constructor(
    protected readonly output: AtomicFile | Spool,
    protected readonly sites: readonly Site[],
  ) {}

  readonly write = (rows: Buffer): void => {
    try {
      if (!this.failure) this.output.write(rows);
    } catch (error) {
      this.failure = problemFrom(error);
    }
  };

  addNotWritten(file: string): void {
    this.write(Buffer.from(withoutKeys(`${csvCell(file)},,,,,not-written\n`, this.sites)));
  }
}

export class Report extends RowWriter {
  private constructor(
    private readonly path: string,
    private readonly spoolNeighbour: string,
    private readonly storage: Storage,
    sites: readonly Site[],
  ) {
    super(isInBucket(path) ? Spool.for(path, 0) : new AtomicFile(path), sites);
  }

  /** Writes the headings at once, so that a path that cannot be written stops the run before it starts. */
  static async open(path: string, inputs: readonly Input[], sites: readonly Site[], storage: Storage): Promise<Report> {
    const [kind, real] = [await kindAt(storage, path), await storage.realPath(path)];
    if (isInBucket(path) && (kind === 'folder' || /^$|\/$/.test(parseBucketPath(path).key))) {
      throw new LinksealError('usage', '--report names a folder; give it the key of an object, such as report.csv');
    }
    const folders = await Promise.all(
      inputs.filter((input) => typeof input === 'string').map((input) => storage.realPath(input)),
    );
    // The report is left out of the listing, so a catalog by its name would be lost unread.
    if (kind === 'file' && folders.some((folder) => isWithin(real, folder))) {
      const head = await readHead(storage.source(path), 100);
      if (head !== '' && !head.includes(HEADINGS)) {
        throw new LinksealError('usage', '--report would overwrite a file among the inputs; give it a path of its own');
      }
    }
    const report = new Report(path, kind === 'pipe' ? join(tmpdir(), 'report') : real, storage, sites);
    report.write(Buffer.from(`${HEADINGS}\n`));
    if (!report.failure) return report;
    report.discard();
    throw errorFrom(report.failure);
  }

  /** An empty spool, for the rows of a batch that may finish before its turn. */
  createSpool(): SpoolState {
    return Spool.for(this.path, MOST_ROW_BYTES_IN_MEMORY, this.spoolNeighbour).state;
  }

  /** Moves a batch's rows from their spool into the report. */
  append(rows: SpoolState, failure: Problem | undefined): void {
    const spool = new Spool(rows);
    this.failure ??= failure;
    try {
      if (!this.failure) for (const chunk of spool.read()) this.write(chunk);
    } finally {
      spool.discard();
    }
  }

  async commit(): Promise<void> {
    if (this.failure) throw errorFrom(this.failure);
    if (!(this.output instanceof Spool)) return this.output.commit();
    const sink = this.storage.sink(this.path);
    try {
      for (const chunk of this.output.read()) await sink.write(chunk);
      await sink.commit();
    } finally {
      await sink.discard();
    }
  }

  discard(): void {
    this.output.discard();
  }
}
