import { LinksealError, type Problem, problemFrom } from '../errors.js';
import type { Link } from '../links/link.js';
import { NO_BYTES } from '../text/backlog.js';
import { Charset } from '../text/charset.js';
import { scannableEncoding, type Transcoder, toScannable } from '../text/utf16.js';
import { createPass, type DocumentInfo } from './document.js';
import { createJob, type Job, type Settings } from './job.js';
import { addToChecksum, type Ledger } from './ledger.js';
import type { Pass } from './pass.js';
import type { Block, Totals } from './reading.js';

const checkingJobs = new WeakMap<Settings, Job>();

/** The checks of one run share a job, apart from the one that signs. */
function checkingJob(settings: Settings): Job {
  const job = checkingJobs.get(settings) ?? createJob('verify', settings);
  checkingJobs.set(settings, job);
  return job;
}

/**
 * Reads the output bytes as a stranger would, and judges each link as the CDN
 * would. It finds, resolves and hashes every link anew. From the signing pass it
 * takes only the format, the encoding, the links already reported as bad, and at
 * the end the totals to compare.
 */
export class Recheck implements Ledger {
  private readonly charset = new Charset();
  private opened: { readonly pass: Pass; readonly decode: Transcoder } | undefined;
  private readonly excused = new Set<number>();
  /** Where each block that is not yet judged to its end stops, in the bytes given to the pass. */
  private readonly blockEnds: number[] = [];
  private received = 0;
  private links = 0;
  private passed = 0;
  private expirySum = 0;

  constructor(
    private readonly settings: Settings,
    private readonly document: DocumentInfo,
  ) {}

  /** Judges a block, and returns how many more of the blocks given so far are now sound from end to end. */
  check({ bytes, format, encoding, excused }: Block): number {
    this.charset.name = scannableEncoding(encoding);
    this.opened ??= {
      pass: createPass(checkingJob(this.settings), this.document, format, this.charset, this).pass,
      decode: toScannable(encoding),
    };
    for (const ordinal of excused) this.excused.add(ordinal);
    const text = this.opened.decode(bytes, false);
    this.received += text.length;
    this.blockEnds.push(this.received);

    const scanned = this.scan(text, false);
    const unsound = this.blockEnds.findIndex((end) => end > scanned);
    return this.blockEnds.splice(0, unsound < 0 ? this.blockEnds.length : unsound).length;
  }

  /** Judges the rest. The totals catch what no single link shows: one lost, a wrong lifetime, other bytes dropped. */
  finish(expected: Totals): void {
    const otherBytes = this.scan(NO_BYTES, true) - (this.opened?.pass.linkBytes ?? 0);
    const { links, passed, expirySum } = this;
    if (links !== expected.links || passed !== expected.passed) {
      throw this.failure('it does not hold the links that were signed');
    }
    if (expirySum !== expected.expirySum) throw this.failure('its links do not expire when they should');
    if (otherBytes !== expected.otherBytes) throw this.failure('more than its links has changed');
  }

  get needsEachLink(): boolean {
    return this.excused.size > 0;
  }

  needsLinksLike(): boolean {
    return false;
  }

  enter(link: Link, ordinal: number): void {
    const isExcused = this.excused.size > 0 && this.excused.delete(ordinal);
    if (link.problem && !isExcused) throw this.refusal({ ...link.problem, line: link.span.line });
    if (isExcused || link.lead.skip) this.links++;
    else this.enterPassed(1, link.expiry);
  }

  enterPassed(count: number, expiry: number): void {
    this.links += count;
    this.passed += count;
    this.expirySum = addToChecksum(this.expirySum, count, expiry);
  }

  warn(): void {}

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
    const place = { file: this.document.file, line };
    if (code === 'self-check') return new LinksealError(code, message, place);
    if (code === 'limit') return new LinksealError(code, `once signed, ${message}`, place);
    return this.failure(`${code} (${message.replace(/;[^;]*$/, '')})`, line);
  }

  private failure(finding: string, line?: number): LinksealError {
    const message = `the output failed re-verification: ${finding}; please report this, with the input`;
    return new LinksealError('self-check', message, { file: this.document.file, line });
  }
}
