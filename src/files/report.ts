import { statSync } from 'node:fs';
import { stringify } from 'csv-stringify/sync';
import { LinksealError } from '../errors.js';
import type { Site } from '../pipeline/job.js';
import type { LinkRecord } from '../pipeline/record.js';
import { withoutKeys } from '../pipeline/summary.js';
import { isoTime } from '../time/instant.js';
import { AtomicFile } from './atomic-file.js';
import type { LinkObserver } from './run.js';
import { fileChunks } from './source.js';

const ROWS_PER_WRITE = 1000;
const HEADINGS = ['file', 'line', 'kind', 'url', 'expiry', 'result'];

/** `--report`: a CSV with a row for each link, and one more for each file that was not written. */
export class Report implements LinkObserver {
  private readonly file: AtomicFile;
  private rows: string[][] = [HEADINGS];
  private failure: unknown;

  /** Writes at once, so that a path that cannot be written stops the run before it starts. */
  constructor(
    path: string,
    private readonly sites: readonly Site[],
  ) {
    this.file = new AtomicFile(path);
    this.flush();
    if (!this.failure) return;
    this.discard();
    throw this.failure;
  }

  link({ line, kind, url, expiry, result }: LinkRecord, file: string): void {
    this.rows.push([file, String(line), kind, url, expiry === undefined ? '' : isoTime(expiry), result]);
    if (this.rows.length >= ROWS_PER_WRITE) this.flush();
  }

  endDocument(file: string, isPublished: boolean): void {
    if (!isPublished) this.rows.push([file, '', '', '', '', 'not-written']);
  }

  commit(): void {
    this.flush();
    if (this.failure) throw this.failure;
    this.file.commit();
  }

  discard(): void {
    this.file.discard();
  }

  /** A failure waits for `commit`, or it would be blamed on the document at hand. */
  private flush(): void {
    const text = withoutKeys(stringify(this.rows, { escape_formulas: true }), this.sites);
    this.rows = [];
    try {
      if (!this.failure) this.file.write(Buffer.from(text));
    } catch (error) {
      this.failure = error;
    }
  }
}

/** A report inside an input folder is left out of the listing, so a catalog by that name would be lost unread. */
export function requireEarlierReport(path: string): void {
  if (!statSync(path).isFile()) return;
  for (const head of fileChunks(path)) {
    if (head.toString('latin1', 0, 100).includes(HEADINGS.join())) return;
    throw new LinksealError('usage', '--report would overwrite a file among the inputs; give it a path of its own');
  }
}
