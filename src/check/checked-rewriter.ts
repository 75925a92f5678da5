import { errorFrom, problemFrom } from '../errors.js';
import { DocumentRewriter, type Observers } from '../pipeline/document.js';
import type { DocumentInfo, Job } from '../pipeline/job.js';
import { ReferenceSample } from './sample.js';
import { SecondPass } from './second-pass.js';

/** A rewriter whose signed output is let through only as far as it has been re-verified. */
export class CheckedRewriter extends DocumentRewriter {
  private readonly secondPass: SecondPass | undefined;
  private readonly held: Buffer[] = [];

  constructor(job: Job, document: DocumentInfo, observers?: Observers) {
    super(job, document, observers);
    if (job.command !== 'sign' || !job.settings.verify) return;
    this.listeners.push(new ReferenceSample(this));
    this.secondPass = new SecondPass(this);
  }

  override *write(chunk: Buffer, isLast: boolean): Generator<Buffer> {
    const { secondPass, held } = this;
    for (const block of super.write(chunk, isLast)) {
      const sound = secondPass ? secondPass.check(block) : 1;
      if (sound === 1 && held.length === 0) {
        yield block;
      } else {
        held.push(Buffer.from(block));
        yield* held.splice(0, sound);
      }
    }
    if (!isLast || !secondPass || this.isRefused) return;
    secondPass.finish();
    this.stats.tally.verified = this.stats.tally.signed + this.stats.tally.kept;
    yield* held.splice(0);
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
