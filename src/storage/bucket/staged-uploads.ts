// Objects that are whole, and wait for their turn to appear. A bucket has no rename, so a small one waits on this side.

import pLimit, { type LimitFunction } from 'p-limit';
import { Spool } from '../spool.js';
import type { Staged } from '../storage.js';
import type { MultipartUpload } from './multipart.js';

/** Past this, they wait in temporary files. */
const MOST_BYTES_IN_MEMORY = 24 * 1024 * 1024;

interface Waiting {
  publish(): Promise<void>;
  drop(): Promise<void> | void;
}

export class StagedUploads {
  private readonly waiting = new Map<string, Waiting>();
  /** Each takes up to a part's memory again while it is sent. */
  private readonly sendingFromDisk = pLimit(4);
  private count = 0;
  private bytesInMemory = 0;

  addParts(destination: string, upload: MultipartUpload): Staged {
    return this.add(destination, { publish: () => upload.complete(), drop: () => upload.abort() });
  }

  addWhole(destination: string, body: Buffer, put: (body: Buffer) => Promise<void>): Staged {
    const fits = this.bytesInMemory + body.buffer.byteLength <= MOST_BYTES_IN_MEMORY;
    return this.add(
      destination,
      fits ? this.inMemory(body, put) : sendingFrom(spoolOf(destination, body), put, this.sendingFromDisk),
    );
  }

  async publish(staged: Staged): Promise<void> {
    const waiting = this.take(staged)!;
    try {
      await waiting.publish();
    } catch (error) {
      await waiting.drop();
      throw error;
    }
  }

  async drop(staged: Staged): Promise<void> {
    await this.take(staged)?.drop();
  }

  private inMemory(body: Buffer, put: (body: Buffer) => Promise<void>): Waiting {
    const size = body.buffer.byteLength;
    this.bytesInMemory += size;
    const drop = (): void => {
      this.bytesInMemory -= size;
    };
    return { publish: () => put(body).then(drop), drop };
  }

  private add(destination: string, waiting: Waiting): Staged {
    const temporary = String(this.count++);
    this.waiting.set(temporary, waiting);
    return { temporary, destination };
  }

  private take({ temporary }: Staged): Waiting | undefined {
    const waiting = this.waiting.get(temporary);
    this.waiting.delete(temporary);
    return waiting;
  }
}

function spoolOf(destination: string, body: Buffer): Spool {
  const spool = Spool.for(destination, 0);
  spool.write(body);
  return spool;
}

function sendingFrom(spool: Spool, put: (body: Buffer) => Promise<void>, limit: LimitFunction): Waiting {
  const drop = (): void => spool.discard();
  const read = (): Buffer => Buffer.concat(Array.from(spool.read(), (chunk) => Buffer.from(chunk)));
  return { publish: () => limit(() => put(read())).then(drop), drop };
}
