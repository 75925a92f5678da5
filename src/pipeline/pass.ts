import { type Problem, problemFrom } from '../errors.js';
import type { LinkSink, Scanner } from '../formats/scanner.js';
import { COLUMNS, Column, MOST_ROWS, table } from '../kernel/link-table.js';
import { input, output, startBatch } from '../kernel/memory.js';
import type { SegmentRun } from '../kernel/segment-run.js';
import type { Kind } from '../links/kind.js';
import type { Link } from '../links/link.js';
import type { Resolver } from '../links/resolver.js';
import { Span } from '../links/span.js';
import type { Scheme } from '../schemes/scheme.js';
import { NO_BYTES } from '../text/backlog.js';
import type { WarningCode } from '../warnings.js';
import { Batch } from './batch.js';
import type { Ledger } from './ledger.js';
import { Queue } from './queue.js';
import type { Splicer } from './splice.js';
import type { Stencils } from './stencils.js';
import type { Step } from './steps.js';

export interface PassParts {
  readonly scanner: Scanner;
  readonly resolver: Resolver;
  readonly schemes: readonly Scheme[];
  readonly step: Step;
  /** Absent where the runtime has no SIMD. */
  readonly stencils: Stencils | undefined;
  /** Absent where the pass only reads. */
  readonly splicer: Splicer | undefined;
  readonly ledger: Ledger;
}

const FULL_BLOCK = 1024 * 1024;
/** Until there is a stencil, links go through the general rule, so the first table is kept short. */
const FIRST_EXAMPLES = 4;

/**
 * One trip over a document. The scanner queues links; stencils take those that are like
 * earlier ones; the rest are resolved and put through the step in batches; all are spliced in.
 */
export class Pass implements LinkSink {
  isFull = false;
  /** The bytes that have been in a block, and those of them that belong to links. */
  scannedBytes = 0;
  linkBytes = 0;
  private readonly span = new Span();
  private readonly queue: Queue;
  private readonly batch: Batch;
  private earlierLinks = 0;

  constructor(private readonly parts: PassParts) {
    this.queue = new Queue(parts.stencils?.isEmpty ? FIRST_EXAMPLES : MOST_ROWS);
    this.batch = new Batch(parts.schemes);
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
    this.parts.splicer?.begin();
    this.isFull = false;
    try {
      return this.parts.scanner.next(this);
    } finally {
      // Also when the scanner gives up, since earlier lines may have problems to report.
      if (this.queue.count > 0) this.flush();
    }
  }

  open(start: number, end: number, kind: Kind, line: number): Span {
    return this.span.at(start, end, kind, line);
  }

  commit(): void {
    const { span, queue } = this;
    this.linkBytes += span.end - span.start + span.frame;
    queue.add(span);
    if (queue.isFull) this.flush();
  }

  takeSegments(run: SegmentRun, to: number): void {
    this.queue.addSegments(run, to);
    this.linkBytes += run.linkBytes;
    if (this.queue.isFull) this.flush();
  }

  reject(problem: Problem): void {
    this.queue.addProblem(problem);
    if (this.queue.isFull) this.flush();
  }

  warn(code: WarningCode, message: string, line?: number): void {
    this.parts.ledger.warn(code, message, line);
  }

  private flush(): void {
    const { stencils, splicer, ledger } = this.parts;
    const { count } = this.queue;
    try {
      startBatch();
      const taken = stencils && !ledger.needsEachLink ? stencils.apply(count, ledger) : 0;
      if (taken < count) this.workOnUnclaimed(count);
      splicer?.finishTable(count);
    } finally {
      this.queue.clear();
    }
    this.earlierLinks += count;
    this.isFull = splicer !== undefined && output.length > FULL_BLOCK;
  }

  private workOnUnclaimed(count: number): void {
    const { queue, batch } = this;
    for (let index = 0; index < count; index++) {
      if (table[index * COLUMNS + Column.claimedBy] !== 0) continue;
      const link = batch.next();
      queue.fill(link, index);
      try {
        if (!link.problem) this.parts.resolver.resolve(link);
      } catch (error) {
        link.problem = problemFrom(error);
      }
      batch.add(link);
      if (batch.isFull) this.finishBatch();
    }
    this.finishBatch();
  }

  private finishBatch(): void {
    const { batch } = this;
    const { schemes, step, splicer, ledger } = this.parts;
    const { count, bySite } = batch;
    batch.clear();
    for (const [site, links] of bySite.entries()) if (links.length > 0) step.run(schemes[site]!, links, ledger.warn);
    for (let index = 0; index < count; index++) {
      const link = batch.at(index);
      ledger.enter(link, this.earlierLinks + link.row);
      splicer?.place(link);
      if (!link.problem && !link.lead.skip) this.offerAsExample(link);
    }
    startBatch();
  }

  private offerAsExample(link: Link): void {
    const { stencils, schemes, step, ledger } = this.parts;
    if (!stencils?.wantsExamples || ledger.needsEachLink || ledger.needsLinksLike(link) || !step.treatsAlike(link)) {
      return;
    }
    const rows = this.queue.classOf(link.row);
    if (rows) stencils.learn(link, rows, schemes[link.lead.site]!);
  }
}
