import { detectFormat } from '../formats/detect.js';
import type { FormatName } from '../formats/names.js';
import { sampleOf } from '../formats/sample.js';
import type { PlaylistFacts, Scanner } from '../formats/scanner.js';
import { Backlog, NO_BYTES } from '../text/backlog.js';
import { Decoder } from '../text/decoder.js';
import { fromScannable, type Transcoder } from '../text/utf16.js';
import { Accounts, type Observers } from './accounts.js';
import { createPass, type DocumentInfo } from './document.js';
import type { Job } from './job.js';
import type { Pass } from './pass.js';
import { forbidsOutput } from './tally.js';

/** A piece of the rewritten document, with what a reader must be told to read it. */
export interface Block {
  /** Valid until the next block is asked for. */
  readonly bytes: Buffer;
  readonly format: FormatName;
  readonly encoding: string | undefined;
  /** The ordinals of its links that were reported as bad and left as they were. */
  readonly excused: readonly number[];
}

/** What a pass over the output must find again. */
export interface Totals {
  readonly links: number;
  readonly passed: number;
  readonly expirySum: number;
  readonly otherBytes: number;
}

interface Opened {
  readonly format: FormatName;
  readonly pass: Pass;
  readonly scanner: Scanner;
  readonly encode: Transcoder;
}

/** Takes one document from raw bytes through the job's command: decode, detect, pass, encode. */
export class Reading {
  readonly accounts: Accounts;
  private readonly decoder: Decoder;
  private readonly head = new Backlog();
  private nextTry = 0;
  private opened: Opened | undefined;

  constructor(
    readonly job: Job,
    readonly document: DocumentInfo,
    observers: Observers = {},
  ) {
    this.accounts = new Accounts(job, document.file, observers);
    this.decoder = new Decoder(job.settings.encoding);
  }

  get format(): FormatName | undefined {
    return this.opened?.format;
  }

  get playlist(): PlaylistFacts | undefined {
    return this.opened?.scanner.playlist;
  }

  /** A bad link has been found, so the rest is only read for its problems. */
  get isSpoilt(): boolean {
    return forbidsOutput(this.accounts.tally, this.job.settings.keepGoing);
  }

  get totals(): Totals {
    const { tally, expirySum } = this.accounts;
    const { scannedBytes = 0, linkBytes = 0 } = this.opened?.pass ?? {};
    return { links: tally.links, passed: tally.signed, expirySum, otherBytes: scannedBytes - linkBytes };
  }

  /** Yields the rewritten blocks that `chunk` completes. `verify` yields none. */
  *write(chunk: Buffer, isLast: boolean): Generator<Block> {
    const ready = this.open(this.decoder.write(chunk, isLast), isLast);
    if (!this.opened) return;
    const { format, pass, encode } = this.opened;
    for (const block of pass.run(ready, isLast)) {
      const excused = this.accounts.takeExcused();
      if (this.job.command === 'verify' || this.isSpoilt) continue;
      yield { bytes: encode(block), format, encoding: this.decoder.encoding, excused };
    }
    if (isLast) this.accounts.close();
  }

  /** Holds the head back until it shows the format, then returns all that is ready to scan. */
  private open(text: Buffer, isLast: boolean): Buffer {
    if (this.opened || (text.length === 0 && !isLast)) return text;
    const format = this.job.settings.format ?? this.detect(text, isLast);
    if (!format) return NO_BYTES;
    const { charset, encoding } = this.decoder;
    const { pass, scanner } = createPass(this.job, this.document, format, charset, this.accounts);
    this.opened = { format, pass, scanner, encode: fromScannable(encoding) };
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
