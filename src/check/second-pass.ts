import { LinksealError, type Problem, problemFrom } from '../errors.js';
import { NO_SITE } from '../kernel/layout.js';
import type { DocumentRewriter } from '../pipeline/document.js';
import { createJob } from '../pipeline/job.js';
import { type LinkRow, table } from '../pipeline/link-table.js';
import { type BatchListener, Pass } from '../pipeline/pass.js';
import { NO_BYTES } from '../text/backlog.js';
import { Charset } from '../text/charset.js';
import { scannableEncoding, type Transcoder, toScannable } from '../text/utf16.js';
import { Checksums } from './checksums.js';
import { selfCheckFailure } from './self-check.js';

/**
 * Reads a signed document's bytes anew, judges each link as the CDN would, and compares checksums. From the signing
 * pass it takes only the format, the encoding and the links that were reported as bad.
 */
export class SecondPass implements BatchListener {
  private readonly expected = new Checksums();
  private readonly found = new Checksums();
  private readonly charset = new Charset();
  private opened: { readonly pass: Pass; readonly decode: Transcoder } | undefined;
  /** Where each block that is not yet judged to its end stops, in the bytes given to the pass. */
  private readonly blockEnds: number[] = [];
  private received = 0;

  constructor(private readonly signing: DocumentRewriter) {
    signing.listeners.push(this.expected);
  }

  /** Judges the block that was just signed. Returns how many more of the blocks so far are now sound to their end. */
  check(block: Buffer): number {
    const { job, document, format, decoder } = this.signing;
    const { charset } = this;
    charset.name = scannableEncoding(decoder.encoding);
    const options = {
      format: format!,
      charset,
      listeners: [this, this.found],
      warn: () => {},
      matchedRules: new Set<number>(),
    };
    this.opened ??= {
      pass: new Pass(createJob('verify', job.settings, job.threads), document, options),
      decode: toScannable(decoder.encoding),
    };
    const text = this.opened.decode(block, false);
    this.received += text.length;
    this.blockEnds.push(this.received);

    const scanned = this.scan(text, false);
    if (scanned === this.received) this.compareChecksums();
    const unsound = this.blockEnds.findIndex((end) => end > scanned);
    return this.blockEnds.splice(0, unsound < 0 ? this.blockEnds.length : unsound).length;
  }

  finish(): void {
    this.scan(NO_BYTES, true);
    this.compareChecksums();
  }

  afterBatch(rows: readonly LinkRow[], earlierLinks: number): void {
    const { excused } = this.signing.stats;
    if (table.problems.size + excused.size > 0) {
      for (const row of rows) {
        const problem = table.problems.get(row.index);
        if (excused.delete(earlierLinks + row.index)) row.site = NO_SITE;
        else if (problem) throw this.refusal({ ...problem, line: row.line });
      }
    }
  }

  private compareChecksums(): void {
    const difference = this.found.differenceFrom(this.expected);
    if (difference) throw selfCheckFailure(difference, this.signing.document);
  }

  private scan(text: Buffer, isLast: boolean): number {
    if (!this.opened) return 0;
    try {
      for (const _ of this.opened.pass.run(text, isLast));
    } catch (error) {
      throw this.refusal(problemFrom(error));
    }
    return this.opened.pass.scannedBytes;
  }

  private refusal({ code, message, line }: Problem): LinksealError {
    const place = { file: this.signing.document.file, line };
    if (code === 'self-check') return new LinksealError(code, message, place);
    if (code === 'limit') return new LinksealError(code, `once signed, ${message}`, place);
    return selfCheckFailure(`${code} (${message.replace(/;[^;]*$/, '')})`, place);
  }
}
