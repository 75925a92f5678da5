import { type Kernel, PADDING_ROOM, WORDS_PER_JOB } from './kernel.js';
import { kernel, Region } from './memory.js';
import { createPortableKernel } from './portable.js';

const CAPACITY = 256;
const jobsAddress = new Region(CAPACITY * WORDS_PER_JOB * 4).start;
const jobs = new Int32Array(kernel.buffer, jobsAddress, CAPACITY * WORDS_PER_JOB);

/** Where a message is written before it is queued. */
export const messages: Region = new Region(2 * 1024 * 1024);

/** Collects messages and hashes them together. Flush one queue before using another. */
export class Md5Queue {
  private count = 0;

  constructor(private readonly engine: Kernel) {}

  /** Queues what `messages` holds from `start` on. Its hex digest is at `target` after the next flush. */
  add(start: number, target: number): void {
    const job = this.count++ * WORDS_PER_JOB;
    jobs[job] = start;
    jobs[job + 1] = messages.end - start;
    jobs[job + 2] = target;
    messages.end += PADDING_ROOM;
    if (this.count === CAPACITY) this.flush();
  }

  flush(): void {
    if (this.count > 0) this.engine.md5(jobsAddress, this.count);
    this.count = 0;
    messages.clear();
  }
}

export const batchQueue: Md5Queue = new Md5Queue(kernel);
/** One message would leave the kernel's lanes idle, so node:crypto takes it. */
export const singleQueue: Md5Queue = new Md5Queue(createPortableKernel(kernel.buffer));
