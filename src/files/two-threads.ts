import type { Reading } from '../pipeline/reading.js';
import type { AtomicFile } from './atomic-file.js';
import type { Conduit } from './process.js';
import { Thread } from './thread.js';

/** Bounds the messages that wait when the other thread falls behind. */
const MOST_BLOCKS_AHEAD = 256;

/**
 * Signs into a temporary file on this thread, while another reads that file back and
 * re-verifies it. Passing the blocks themselves between the threads cost all that it gained.
 */
export class TwoThreadConduit implements Conduit {
  private readonly thread = new Thread();
  private readonly replies: Promise<void>[] = [];

  constructor(
    private readonly reading: Reading,
    private readonly file: AtomicFile,
    temporaryPath: string,
  ) {
    const { file: name, location, imports } = reading.document;
    this.replies.push(
      this.thread.call('openRecheck', [reading.job.settings, { file: name, location, imports }, temporaryPath]),
    );
  }

  async write(chunk: Buffer, isLast: boolean): Promise<void> {
    const { reading, replies, thread } = this;
    for (const { bytes, ...description } of reading.write(chunk, isLast)) {
      this.file.write(bytes);
      replies.push(thread.call('recheck', [bytes.length, description]));
      if (replies.length > MOST_BLOCKS_AHEAD) await replies.shift();
    }
    if (!isLast || reading.isSpoilt) return;
    replies.push(thread.call('finishRecheck', [reading.totals]));
    for (const reply of replies) await reply;
    reading.accounts.tally.verified = reading.accounts.tally.signed;
  }

  close(): void {
    this.thread.stop();
  }
}
