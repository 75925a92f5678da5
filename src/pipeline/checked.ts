import { errorFrom, problemFrom } from '../errors.js';
import type { Reading } from './reading.js';
import { Recheck } from './recheck.js';

export function needsRecheck({ job }: Reading): boolean {
  return job.command === 'sign' && job.settings.verify;
}

/** A Reading whose output is let through only as far as it has been re-verified. */
export class CheckedReading {
  private readonly recheck: Recheck | undefined;
  private readonly held: Buffer[] = [];

  constructor(readonly reading: Reading) {
    this.recheck = needsRecheck(reading) ? new Recheck(reading.job.settings, reading.document) : undefined;
  }

  /** Yields output that may be published. Each piece is valid until the next is asked for. */
  *write(chunk: Buffer, isLast: boolean): Generator<Buffer> {
    const { reading, recheck, held } = this;
    for (const block of reading.write(chunk, isLast)) {
      const sound = recheck ? recheck.check(block) : 1;
      if (sound === 1 && held.length === 0) {
        yield block.bytes;
      } else {
        held.push(Buffer.from(block.bytes));
        yield* held.splice(0, sound);
      }
    }
    if (!isLast || !recheck || reading.isSpoilt) return;
    recheck.finish(reading.totals);
    reading.accounts.tally.verified = reading.accounts.tally.signed;
    yield* held.splice(0);
  }

  /** The same for callers with no summary to show: the first problem is thrown. */
  *writeOrThrow(chunk: Buffer, isLast: boolean): Generator<Buffer> {
    const { problems } = this.reading.accounts.tally;
    try {
      yield* this.write(chunk, isLast);
    } catch (error) {
      throw errorFrom((this.reading.isSpoilt && problems[0]) || problemFrom(error, this.reading.document));
    }
    if (this.reading.isSpoilt) throw errorFrom(problems[0]!);
  }
}
