// Unpacks gzip (RFC 1952) as it arrives: every member, each held to its CRC and length.

import { createGunzip } from 'node:zlib';
import { LinksealError } from '../../errors.js';
import { LIMITS, limitExceeded } from '../../limits.js';
import type { Chunks } from '../../storage/storage.js';

const CHUNK = 256 * 1024;
/** A small file can be very repetitive, so a ratio alone would refuse honest ones. */
const EXPANSION_FLOOR = 256 * 1024 * 1024;

/** Trust the bytes only once the iteration has ended: that is when the last CRC is known. */
export async function* gunzip(chunks: Chunks): AsyncGenerator<Buffer> {
  const engine = new Engine();
  let given = 0;
  let isPadding = false;
  try {
    for await (const chunk of chunks) {
      given += chunk.length;
      if (!isPadding) yield* engine.unpack(chunk);
      // zlib takes a zero after a member for padding and drops all the rest, which may be another member.
      isPadding = given > engine.consumed;
      const unread = chunk.subarray(Math.max(chunk.length - (given - engine.consumed), 0));
      if (unread.some((byte) => byte !== 0)) throw damaged('other data follows its end');
    }
    if (given === 0) throw cutShort();
    if (!isPadding) yield* engine.unpack(undefined);
  } finally {
    engine.close();
  }
}

/** zlib's stream, turned from push to pull. It works one chunk ahead, on another thread. */
class Engine {
  private readonly stream = createGunzip({ chunkSize: CHUNK });
  private produced = 0;
  private failure: NodeJS.ErrnoException | undefined;
  private wake: (() => void) | undefined;

  constructor() {
    this.stream.on('readable', () => this.wake?.());
    this.stream.on('error', (error) => {
      this.failure = error;
      this.wake?.();
    });
  }

  get consumed(): number {
    return this.stream.bytesWritten;
  }

  /** Gives all that the chunk unpacks to. No chunk means the end of the input. */
  async *unpack(chunk: Buffer | undefined): AsyncGenerator<Buffer> {
    const { stream } = this;
    let isDone = false;
    const onDone = (): void => {
      isDone = true;
      this.wake?.();
    };
    // A copy, as zlib may still be reading it when a run that has failed gives the buffer to the next file.
    if (chunk) stream.write(Buffer.from(chunk), onDone);
    else stream.end().once('end', onDone);
    for (;;) {
      if (this.failure) throw this.failure.code === 'Z_BUF_ERROR' ? cutShort() : damaged(this.failure.message);
      const bytes: Buffer | null = stream.read();
      if (bytes) yield this.counted(bytes);
      else if (isDone) return;
      else await new Promise<void>((resolve) => (this.wake = resolve));
    }
  }

  close(): void {
    this.stream.destroy();
  }

  private counted(bytes: Buffer): Buffer {
    this.produced += bytes.length;
    if (this.produced <= Math.max(EXPANSION_FLOOR, this.consumed * LIMITS['gzip expansion'])) return bytes;
    const remedy = 'the file unpacks to more than that many times its size; if you trust it, unpack it yourself';
    throw limitExceeded('gzip expansion', remedy);
  }
}

function damaged(how: string): LinksealError {
  return new LinksealError('archive', `the gzip data is damaged (${how}); download or compress the file again`);
}

function cutShort(): LinksealError {
  return new LinksealError('archive', 'the gzip data is cut short; download or compress the file again');
}
