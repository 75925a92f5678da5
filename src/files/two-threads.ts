import type { Reading } from '../pipeline/reading.js';
import { nextTurn } from './pace.js';
import type { Conduit } from './process.js';
import type { Sink } from './sink.js';
import { Thread } from './thread.js';

const BUFFER_SIZE = 512 * 1024;
/** Enough for signing to run ahead while the other thread starts. */
const MOST_BYTES_UNDER_WAY = 16 * 1024 * 1024;

interface Checked {
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly sound: number;
}

/** Signs on this thread and re-verifies on another. Each block travels there and back before it is written. */
export class TwoThreadConduit implements Conduit {
  private readonly thread = new Thread();
  private readonly opened: Promise<void>;
  private readonly underWay: { readonly reply: Promise<Checked>; isBack: boolean }[] = [];
  private bytesUnderWay = 0;
  private readonly held: Uint8Array<ArrayBuffer>[] = [];
  private readonly spare: ArrayBuffer[] = [];

  constructor(
    private readonly reading: Reading,
    private readonly sink: Sink,
  ) {
    const { file, location, imports, published } = reading.document;
    this.opened = this.thread.call('openRecheck', [reading.job.settings, { file, location, imports, published }]);
  }

  async write(chunk: Buffer, isLast: boolean): Promise<void> {
    const { reading, underWay } = this;
    for (const block of reading.write(chunk, isLast)) {
      const bytes = this.copyOf(block.bytes);
      this.bytesUnderWay += bytes.buffer.byteLength;
      const trip = { reply: this.thread.call('recheck', [{ ...block, bytes }], [bytes.buffer]), isBack: false };
      const arrive = (): boolean => (trip.isBack = true);
      trip.reply.then(arrive, arrive);
      underWay.push(trip);
      await nextTurn();
      while (underWay[0]?.isBack || this.bytesUnderWay > MOST_BYTES_UNDER_WAY) await this.receive();
    }
    if (!isLast || reading.isSpoilt) return;
    while (underWay.length > 0) await this.receive();
    await this.opened;
    await this.thread.call('finishRecheck', [reading.totals]);
    reading.accounts.tally.verified = reading.accounts.tally.signed;
    await this.release(this.held.length);
  }

  close(): void {
    this.thread.stop();
  }

  private copyOf(source: Buffer): Uint8Array<ArrayBuffer> {
    const reused = source.length <= BUFFER_SIZE ? this.spare.pop() : undefined;
    const copy = new Uint8Array(reused ?? new ArrayBuffer(Math.max(source.length, BUFFER_SIZE)), 0, source.length);
    copy.set(source);
    return copy;
  }

  private async receive(): Promise<void> {
    const { bytes, sound } = await this.underWay.shift()!.reply;
    this.bytesUnderWay -= bytes.buffer.byteLength;
    this.held.push(bytes);
    await this.release(sound);
  }

  private async release(count: number): Promise<void> {
    for (const { buffer, length } of this.held.splice(0, count)) {
      await this.sink.write(Buffer.from(buffer, 0, length));
      this.spare.push(buffer);
    }
  }
}
