import { type Problem, problemFrom } from '../errors.js';
import type { LinkSink, Scanner } from '../formats/scanner.js';
import { input, startBatch } from '../kernel/memory.js';
import { Kind } from '../links/kind.js';
import type { Link } from '../links/link.js';
import type { Resolver } from '../links/resolver.js';
import type { Span } from '../links/span.js';
import type { Scheme } from '../schemes/scheme.js';
import { NO_BYTES } from '../text/backlog.js';
import { Batch } from './batch.js';
import type { Splicer } from './splice.js';
import type { Step, Warn } from './steps.js';

/** Told of every link once its step is done, in the document's order. */
export interface Ledger {
  enter(link: Link): void;
  readonly warn: Warn;
}

export interface PassParts {
  readonly scanner: Scanner;
  readonly resolver: Resolver;
  readonly schemes: readonly Scheme[];
  readonly step: Step;
  /** Absent where the pass only reads. */
  readonly splicer: Splicer | undefined;
  readonly ledger: Ledger;
}

const MOST_BLOCK_WEIGHT = 2 * 1024 * 1024;

/** One trip over a document: scan, resolve, run the step on a batch, splice. */
export class Pass implements LinkSink {
  isFull = false;
  /** The bytes that have been in a block, and those of them that belong to links. */
  scannedBytes = 0;
  linkBytes = 0;
  private readonly batch: Batch;
  private blockWeight = 0;

  constructor(private readonly parts: PassParts) {
    this.batch = new Batch(parts.schemes.length);
  }

  /** Yields each block as the pass leaves it. A block is valid until the next is asked for. */
  *run(chunk: Buffer, isLast: boolean): Generator<Buffer> {
    const { scanner, splicer } = this.parts;
    scanner.push(chunk, isLast);
    while (this.scanBlock()) {
      this.scannedBytes += input.length;
      yield splicer ? splicer.end() : NO_BYTES;
    }
    if (isLast) scanner.finish(this);
  }

  private scanBlock(): boolean {
    startBatch();
    this.parts.splicer?.begin();
    this.blockWeight = 0;
    this.isFull = false;
    try {
      return this.parts.scanner.next(this);
    } finally {
      // Also when the scanner gives up, since earlier lines may have problems to report.
      if (this.batch.count > 0) this.flush();
    }
  }

  open(start: number, end: number, kind: Kind, line: number): Span {
    const link = this.batch.next();
    link.reset();
    return link.span.at(start, end, kind, line);
  }

  commit(): void {
    const link = this.batch.next();
    try {
      this.parts.resolver.resolve(link);
    } catch (error) {
      link.problem = problemFrom(error);
    }
    this.add(link);
  }

  reject(problem: Problem): void {
    this.open(0, 0, Kind.other, problem.line ?? 0);
    const link = this.batch.next();
    link.start = link.end = 0;
    link.problem = problem;
    this.add(link);
  }

  warn(topic: string, message: string, line?: number): void {
    this.parts.ledger.warn(topic, message, line);
  }

  private add(link: Link): void {
    this.batch.add(link);
    if (this.batch.isFull) this.flush();
  }

  private flush(): void {
    const { batch } = this;
    const { schemes, step, splicer, ledger } = this.parts;
    const { count, bySite } = batch;
    this.blockWeight += batch.weight;
    this.isFull = this.blockWeight > MOST_BLOCK_WEIGHT;
    batch.clear();

    for (const [site, links] of bySite.entries()) if (links.length > 0) step(schemes[site]!, links, ledger.warn);
    let linkBytes = 0;
    for (let index = 0; index < count; index++) {
      const link = batch.at(index);
      const { start, end, frame } = link.span;
      linkBytes += end - start + frame;
      ledger.enter(link);
      if (link.newEnd !== 0 && !link.problem) splicer?.replace(link);
    }
    this.linkBytes += linkBytes;
    startBatch();
  }
}
