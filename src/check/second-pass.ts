import { LinksealError, type Problem, problemFrom } from '../errors.js';
import type { FormatName } from '../formats/names.js';
import { NO_SITE } from '../kernel/layout.js';
import { createJob, type DocumentInfo, type Job, type Settings } from '../pipeline/job.js';
import { type LinkRow, table } from '../pipeline/link-table.js';
import { type BatchListener, Pass } from '../pipeline/pass.js';
import { rememberRecent } from '../remember.js';
import { NO_BYTES } from '../text/backlog.js';
import { Charset } from '../text/charset.js';
import { scannableEncoding, type Transcoder, toScannable } from '../text/utf16.js';
import { Checksums } from './checksums.js';
import { selfCheckFailure } from './self-check.js';

/** What the second pass takes from the first, besides the encoding and the links that were reported as bad. Plain data. */
export interface SignedDocument {
  readonly settings: Settings;
  readonly threads: number;
  readonly info: DocumentInfo;
  readonly format: FormatName;
}

const UNREAD_RULES = new Set<number>();
const ignore = (): void => {};

export const verifyingJobOf: (signing: Pick<Job, 'settings' | 'threads'>) => Job = rememberRecent((signing) =>
  createJob('verify', signing.settings, signing.threads),
);

/** Reads a signed document's bytes anew, judges each link as the CDN would, and compares checksums. */
export class SecondPass implements BatchListener {
  private readonly found = new Checksums();
  private readonly charset = new Charset();
  private opened: { readonly pass: Pass; readonly decode: Transcoder } | undefined;
  /** Where each block that is not yet judged to its end stops, in the bytes given to the pass. */
  private readonly blockEnds: number[] = [];
  private received = 0;
  /** The scanner keeps the very bytes of each block, so that no one else need. */
  holdsBlocks = false;

  constructor(
    private readonly document: SignedDocument,
    private readonly excused: Set<number>,
    private readonly job: Job,
  ) {}

  /**
   * Judges the block that was just signed. `expected` holds the first pass's checksums up to its end, if they are at
   * hand. Returns how many more of the blocks so far are now sound to their end.
   */
  check(block: Buffer, encoding: string | undefined, expected?: Checksums): number {
    this.charset.name = scannableEncoding(encoding);
    this.opened ??= { pass: this.openPass(), decode: toScannable(encoding) };
    const text = this.opened.decode(block, false);
    this.holdsBlocks = text === block && this.opened.pass.scanner.giveBack !== undefined;
    this.received += text.length;
    this.blockEnds.push(this.received);

    const scanned = this.scan(text, false);
    if (expected && scanned === this.received) this.compareChecksums(expected);
    let sound = 0;
    for (; this.blockEnds.length > 0 && this.blockEnds[0]! <= scanned; sound++) this.blockEnds.shift();
    return sound;
  }

  finish(expected: Checksums): void {
    this.scan(NO_BYTES, true);
    this.compareChecksums(expected);
  }

  /** The blocks that it holds, once it has finished. */
  giveBack(): Iterable<Buffer> {
    return this.opened!.pass.scanner.giveBack!();
  }

  private openPass(): Pass {
    const { info, format } = this.document;
    const listeners = [this, this.found];
    const options = { format, charset: this.charset, listeners, warn: ignore, matchedRules: UNREAD_RULES };
    return new Pass(this.job, info, options);
  }

  afterBatch(rows: readonly LinkRow[], earlierLinks: number): void {
    const { excused } = this;
    if (table.problems.size + excused.size > 0) {
      for (const row of rows) {
        const problem = table.problems.get(row.index);
        if (excused.delete(earlierLinks + row.index)) row.site = NO_SITE;
        else if (problem) throw this.refusal({ ...problem, line: row.line });
      }
    }
  }

  private compareChecksums(expected: Checksums): void {
    const difference = this.found.differenceFrom(expected);
    if (difference) throw selfCheckFailure(difference, this.document.info);
  }

  private scan(text: Buffer, isLast: boolean): number {
    if (!this.opened) return 0;
    try {
      this.opened.pass.push(text, isLast);
      while (this.opened.pass.nextBlock());
    } catch (error) {
      throw this.refusal(problemFrom(error));
    }
    return this.opened.pass.scannedBytes;
  }

  private refusal({ code, message, line }: Problem): LinksealError {
    const place = { file: this.document.info.file, line };
    if (code === 'self-check') return new LinksealError(code, message, place);
    if (code === 'limit') return new LinksealError(code, `once signed, ${message}`, place);
    return selfCheckFailure(`${code} (${message.replace(/;[^;]*$/, '')})`, place);
  }
}
