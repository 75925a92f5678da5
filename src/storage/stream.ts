import { createReadStream } from 'node:fs';
import type { Readable, Writable } from 'node:stream';
import { fileError, LinksealError } from '../errors.js';
import type { Sink, Source } from './storage.js';

const HELD_BYTES = 256 * 1024;
const HELD_MILLISECONDS = 250;

/** Can be read once. It ends early, with no error, if the signal aborts. `file` is what messages call it. */
export function streamSource(stream: Readable, file: string): Source {
  return { read: (signal) => readStream(stream, file, signal) };
}

/** A named pipe or a device, which is opened only when it is read. */
export function pipeSource(path: string): Source {
  const { pipeline, PassThrough } = process.getBuiltinModule('node:stream');
  // A file stream cannot be destroyed while its read is blocked, so an interrupt destroys a relay instead.
  return {
    read: (signal) =>
      readStream(
        pipeline(createReadStream(path), new PassThrough(), () => {}),
        path,
        signal,
      ),
  };
}

async function* readStream(stream: Readable, file: string, signal: AbortSignal | undefined): AsyncGenerator<Buffer> {
  if (signal?.aborted) return;
  const stop = (): void => void stream.destroy();
  signal?.addEventListener('abort', stop);
  try {
    for await (const chunk of stream) yield Buffer.isBuffer(chunk) ? chunk : Buffer.from(chunk);
  } catch (error) {
    if (!signal?.aborted) throw fileError(error, 'read', file);
  } finally {
    signal?.removeEventListener('abort', stop);
  }
}

/** Writes to a stream and leaves it open. The first output waits a moment, so a small bad document writes nothing. */
export class StreamSink implements Sink {
  private held: Buffer[] | undefined = [];
  private heldBytes = 0;
  private timer: NodeJS.Timeout | undefined;
  private written: Promise<void> = Promise.resolve();
  private failure: Error | undefined;
  private reused = Buffer.alloc(0);

  constructor(private readonly stream: Writable) {}

  write(bytes: Buffer): Promise<void> | undefined {
    if (!this.held) return this.send(this.copyOf(bytes)).then(() => this.throwFailure());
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

  /**
   * Standard output is done with a buffer when its write ends, so one will do: new ones would pile up to tens of
   * megabytes before they are collected. Any other stream may keep what it is given.
   */
  private copyOf(bytes: Buffer): Buffer {
    if (Reflect.get(this.stream, 'fd') !== 1) return Buffer.from(bytes);
    if (this.reused.length < bytes.length) this.reused = Buffer.allocUnsafe(bytes.length * 2);
    return this.reused.subarray(0, bytes.copy(this.reused));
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
