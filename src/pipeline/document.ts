import type { Place } from '../errors.js';
import { detectFormat } from '../formats/detect.js';
import type { FormatName } from '../formats/names.js';
import { sampleOf } from '../formats/sample.js';
import type { PlaylistFacts } from '../formats/scanner.js';
import { Backlog, NO_BYTES } from '../text/backlog.js';
import { Decoder } from '../text/decoder.js';
import { fromScannable, type Transcoder } from '../text/utf16.js';
import type { Warn } from '../warnings.js';
import { DocumentStats, type NotedPlaylists } from './document-stats.js';
import type { DocumentInfo, Job } from './job.js';
import { type LinkRecord, recordListener } from './link-record.js';
import { type BatchListener, Pass } from './pass.js';
import { ReportRows } from './report-rows.js';
import { Sweep } from './sweep.js';
import { forbidsOutput, warnOfUnusedRules } from './tally.js';

export interface Observers {
  /** Only for `verify`. */
  readonly onLink?: ((record: LinkRecord) => void) | undefined;
  /** Gets rows of the report, which are valid only during the call. */
  readonly onReportRows?: ((rows: Buffer) => void) | undefined;
  readonly notePlaylists?: NotedPlaylists;
  /** For the report, if the document's lines stand for the cells of a workbook. */
  readonly placeOf?: ((line: number) => Place) | undefined;
  /** The run has no other document, so a rule that matches nothing here matches nothing at all. */
  readonly isOnlyDocument?: boolean | undefined;
}

/** Takes one document from raw bytes through the job's command: decode, detect the format, pass, encode. */
export class DocumentRewriter {
  readonly stats: DocumentStats;
  readonly decoder: Decoder;
  /** More may be added before the first write. */
  readonly listeners: BatchListener[] = [];
  private readonly sweep: Sweep | undefined;
  private readonly head = new Backlog();
  private nextTry = 0;
  private opened: { readonly format: FormatName; readonly pass: Pass; readonly encode: Transcoder } | undefined;

  constructor(
    readonly job: Job,
    readonly document: DocumentInfo,
    private readonly observers: Observers = {},
  ) {
    const { onLink, onReportRows, notePlaylists } = observers;
    this.stats = new DocumentStats(job, document.file, notePlaylists);
    this.decoder = new Decoder(job.settings.encoding);
    this.sweep = job.command === 'strip' ? undefined : new Sweep(job.hosts, this.stats);
    if (onLink) this.listeners.push(recordListener(job, onLink));
    if (onReportRows) this.listeners.push(new ReportRows(job, document.file ?? '', onReportRows, observers.placeOf));
    this.listeners.push(this.stats);
    if (this.sweep) this.listeners.push(this.sweep);
  }

  get format(): FormatName | undefined {
    return this.opened?.format;
  }

  get playlist(): PlaylistFacts | undefined {
    return this.opened?.pass.scanner.playlist;
  }

  /** The output must not be published, so the rest of the document is only read for its problems. */
  get isRefused(): boolean {
    return forbidsOutput(this.stats.tally, this.job.settings.keepGoing);
  }

  /** Yields the rewritten blocks that `chunk` completes, each valid until the next is asked for. `verify` yields none. */
  *write(chunk: Buffer, isLast: boolean): Generator<Buffer> {
    const ready = this.open(this.decoder.write(chunk, isLast), isLast);
    if (!this.opened) return;
    const { pass, encode } = this.opened;
    pass.push(ready, isLast);
    for (let block = pass.nextBlock(); block; block = pass.nextBlock()) {
      if (this.job.command !== 'verify' && !this.isRefused) yield encode(block);
    }
    if (!isLast) return;
    this.sweep?.finish();
    this.stats.finish();
    if (this.observers.isOnlyDocument) warnOfUnusedRules(this.stats.tally, this.job.settings.lifetime.rules);
  }

  /** Holds the head back until it shows the format, then returns all that is ready to scan. */
  private open(text: Buffer, isLast: boolean): Buffer {
    if (this.opened || (text.length === 0 && !isLast)) return text;
    const format = this.job.settings.format ?? this.detect(text, isLast);
    if (!format) return NO_BYTES;
    const { listeners, stats, sweep } = this;
    const { charset, encoding } = this.decoder;
    const warn: Warn = (code, message, line) => {
      sweep?.noteWarning(code, line);
      stats.warn(code, message, line);
    };
    const pass = new Pass(this.job, this.document, {
      format,
      charset,
      listeners,
      warn,
      matchedRules: stats.tally.matchedRules,
    });
    if (sweep) sweep.scanner = pass.scanner;
    this.opened = { format, pass, encode: fromScannable(encoding) };
    return this.head.length > 0 ? this.head.view() : text;
  }

  private detect(text: Buffer, isLast: boolean): FormatName | undefined {
    const first = this.head.length === 0 ? sampleOf(text, isLast) : undefined;
    if (!first) this.head.append(text);
    // Looking again only when the head has grown by half keeps tiny chunks linear.
    if (!first && this.head.length < this.nextTry && !isLast) return undefined;
    this.nextTry = this.head.length * 1.5;
    const sample = first ?? sampleOf(this.head.view(), isLast);
    return sample && detectFormat(sample, this.document.file ?? '');
  }
}
