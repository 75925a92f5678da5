import { errorFrom, problemFrom } from '../errors.js';
import { DocumentRewriter, type Observers } from '../pipeline/document.js';
import type { DocumentInfo, Job } from '../pipeline/job.js';
import type { CheckThread } from './check-thread.js';
import { Checksums } from './checksums.js';
import { ReferenceSample } from './sample.js';
import { SecondPass, verifyingJobOf } from './second-pass.js';

/**
 * A rewriter whose signed output is let through only as far as it has been re-verified. With a `thread`, it is let
 * through at once, and must not be published before `finishCheck` has resolved.
 */
export class CheckedRewriter extends DocumentRewriter {
  private readonly expected: Checksums | undefined;
  private secondPass: SecondPass | undefined;
  private readonly held: Buffer[] = [];

  constructor(
    job: Job,
    document: DocumentInfo,
    observers?: Observers,
    readonly thread?: CheckThread,
  ) {
    super(job, document, observers);
    if (job.command !== 'sign' || !job.settings.verify) return;
    this.expected = new Checksums();
    this.listeners.push(new ReferenceSample(this), this.expected);
  }

  override *write(chunk: Buffer, isLast: boolean): Generator<Buffer> {
    const { expected, held } = this;
    for (const block of super.write(chunk, isLast)) {
      const sound = expected ? this.check(block, expected) : 1;
      if (this.secondPass?.holdsBlocks) continue;
      if (sound === 1 && held.length === 0) {
        yield block;
      } else {
        held.push(Buffer.from(block));
        yield* held.splice(0, sound);
      }
    }
    if (!isLast || !expected || this.isRefused || this.thread) return;
    this.secondPass?.finish(expected);
    this.countVerified();
    if (held.length > 0) yield* held.splice(0);
    if (this.secondPass?.holdsBlocks) yield* this.secondPass.giveBack();
  }

  /** With a thread: call it whenever all that was yielded has been written. */
  followOutput(): void {
    this.thread?.follow(this.decoder.encoding, this.stats.excused);
  }

  async finishCheck(): Promise<void> {
    if (!this.thread || !this.expected || this.isRefused) return;
    await this.thread.finish(this.decoder.encoding, this.stats.excused, this.expected);
    this.countVerified();
  }

  private check(block: Buffer, expected: Checksums): number {
    const { job, thread, decoder, stats } = this;
    const document = { settings: job.settings, threads: job.threads, info: this.document, format: this.format! };
    thread?.add(block, document);
    if (thread) return 1;
    this.secondPass ??= new SecondPass(document, stats.excused, verifyingJobOf(job));
    return this.secondPass.check(block, decoder.encoding, expected);
  }

  private countVerified(): void {
    const { tally } = this.stats;
    tally.verified = tally.signed + tally.kept;
  }

  /** The same for callers with no summary to show: the first problem is thrown. */
  *writeOrThrow(chunk: Buffer, isLast: boolean): Generator<Buffer> {
    const { problems } = this.stats.tally;
    try {
      yield* this.write(chunk, isLast);
    } catch (error) {
      throw errorFrom((this.isRefused && problems[0]) || problemFrom(error, this.document));
    }
    if (this.isRefused) throw errorFrom(problems[0]!);
  }
}
