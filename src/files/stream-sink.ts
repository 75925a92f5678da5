import type { Writable } from 'node:stream';
import { fileError, LinksealError } from '../errors.js';
import type { Sink } from './sink.js';

const HELD_BYTES = 256 * 1024;
const HELD_MILLISECONDS = 250;

/** Writes to a stream and leaves it open. The first output waits a moment, so a small bad document writes nothing. */
export class StreamSink implements Sink {
  private held: Buffer[] | undefined = [];
  private heldBytes = 0;
  private timer: NodeJS.Timeout | undefined;
  private written: Promise<void> = Promise.resolve();
  private failure: Error | undefined;

  constructor(private readonly stream: Writable) {}

  write(bytes: Buffer): Promise<void> | undefined {
    if (!this.held) return this.send(Buffer.from(bytes)).then(() => this.throwFailure());
    this.held.push(Buffer.from(bytes));
    this.heldBytes += bytes.length;
    this.timer ??= setTimeout(() => this.release(), HELD_MILLISECONDS);
    if (this.heldBytes >= HELD_BYTES) this.release();
    return undefined;
  }

  async commit(): Promise<void> {
    this.release();
    await this.written;
    this.throwFailure();
  }

  discard(): void {
    clearTimeout(this.timer);
    this.held = [];
  }

  private release(): void {
    clearTimeout(this.timer);
    if (this.held && this.heldBytes > 0) void this.send(Buffer.concat(this.held));
    this.held = undefined;
  }

  private send(bytes: Buffer): Promise<void> {
    this.written = new Promise((resolve) => {
      this.stream.write(bytes, (error) => {
        // The same error follows as an event, which would crash the process if no one listened.
        if (error && !this.failure) this.stream.once('error', () => {});
        this.failure ??= error ?? undefined;
        resolve();
      });
    });
    return this.written;
  }

  private throwFailure(): void {
    if (!this.failure) return;
    const isClosed = (this.failure as NodeJS.ErrnoException).code === 'EPIPE';
    throw isClosed
      ? new LinksealError('aborted', 'the reader closed the output')
      : fileError(this.failure, 'write', 'the output');
  }
}
