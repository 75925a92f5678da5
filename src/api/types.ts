import type { Readable, Transform, Writable } from 'node:stream';
import type { ErrorCode } from '../errors.js';
import type { Explanation } from '../explain/explain.js';
import type { BucketOptions, CallOptions } from '../options/types.js';
import type { Summary } from '../pipeline/summary.js';

export type Verdict = { ok: true; expires: Date } | { ok: false; code: ErrorCode; message: string };

export interface TextOptions extends CallOptions {
  /** Gets the counts and warnings. `keepGoing` takes effect only with this, so no link stays unsigned in silence. */
  onSummary?: ((summary: Summary) => void) | undefined;
}

export interface SignTextOptions extends TextOptions {
  /** What this call returned last time for a live playlist. Its links stay the same while they are valid. */
  previous?: string | undefined;
}

/** Paths of files, folders and zips, on the disk or in a bucket; or one stream that holds one document. */
export type Inputs = string | readonly string[] | Readable;

/** Globs on the paths of files under `base`. One with no slash matches a file or folder of that name anywhere. */
export interface SelectionOptions {
  /** Files of a folder or zip to read besides the usual ones, such as `*.json`, `*.xlsx` or `*.gz`. */
  include?: string | readonly string[] | undefined;
  /** Files and folders not to read, even if they are included. */
  exclude?: string | readonly string[] | undefined;
}

export interface FilesOptions extends CallOptions, SelectionOptions, BucketOptions {
  /** The path of a CSV to write, with a row for each link. */
  report?: string | undefined;
  /** The most threads to use. Default: one a core, up to 4. */
  jobs?: number | undefined;
  /** `K/N`: only the Kth of N shares of the documents. */
  shard?: string | undefined;
  signal?: AbortSignal | undefined;
  /** `totalBytes` is 0 where the input's size is not known. */
  onProgress?: ((progress: { bytes: number; totalBytes: number }) => void) | undefined;
}

export interface RewriteFilesOptions extends FilesOptions {
  /** A file, a folder or a zip; or a stream for one document, which is left open. */
  out?: string | Writable | undefined;
  inPlace?: boolean | undefined;
  /** Wait until each file of `out` is on the disk, as `inPlace` always does. */
  sync?: boolean | undefined;
  /** Do all the work, and change nothing. */
  dryRun?: boolean | undefined;
}

export interface SignFilesOptions extends RewriteFilesOptions {
  /** Remove from the folder `out` the signed documents that have no input any more. */
  prune?: boolean | undefined;
}

export interface VerifyFilesOptions extends FilesOptions {
  /** Also request this many sampled links from their server; `true` means 20. */
  online?: number | boolean | undefined;
}

export interface WatchOptions extends TextOptions, SelectionOptions, BucketOptions {
  /** The file or folder to publish to. */
  out: string;
  /** Ends the watch. */
  signal?: AbortSignal | undefined;
}

export interface Signer {
  signUrl(url: string, options?: CallOptions): string;
  /** Judges a URL as the CDN would. */
  verifyUrl(url: string, options?: CallOptions): Verdict;
  explainUrl(url: string, options?: CallOptions): Explanation;

  /** Signs and re-verifies a whole document. Throws its first problem. */
  signText(text: string, options?: SignTextOptions): string;
  verifyText(text: string, options?: CallOptions): Summary;
  stripText(text: string, options?: TextOptions): string;
  /** Passes on only what it has re-verified, and fails with the document's first problem. */
  signStream(options?: TextOptions): Transform;

  /** Bad inputs are reported in the summary and the others are finished, so look at `failed`. */
  signFiles(inputs: Inputs, options: SignFilesOptions): Promise<Summary>;
  verifyFiles(inputs: Inputs, options?: VerifyFilesOptions): Promise<Summary>;
  stripFiles(inputs: Inputs, options: RewriteFilesOptions): Promise<Summary>;
  /** Signs again whenever an input changes, until `signal` aborts. `onSummary` hears of each round. */
  watchFiles(inputs: string | readonly string[], options: WatchOptions): Promise<void>;
}
