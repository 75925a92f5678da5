import { appendFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileError } from '../errors.js';
import { provideFolder } from './atomic-file.js';
import { readChunks } from './disk.js';
import { isInBucket } from './paths.js';
import type { Sink, Source } from './storage.js';
import { temporaryBeside } from './temporaries.js';

/** What a spool holds. Plain data, so that one thread can fill a spool and another read it. */
export interface SpoolState {
  /** The file that the bytes are meant for, which errors name. */
  readonly target: string;
  readonly temporary: string;
  readonly mostInMemory: number;
  length: number;
  pieces: Uint8Array[];
}

/** Keeps bytes until it is their turn to be written: in memory if they are few, else in a temporary file. */
export class Spool implements Sink, Source {
  constructor(readonly state: SpoolState) {}

  /** The temporary file goes into the same folder as `neighbour`, or the system's if that is in a bucket. */
  static for(target: string, mostInMemory: number, neighbour = target): Spool {
    const temporary = temporaryBeside(isInBucket(neighbour) ? join(tmpdir(), 'spool') : neighbour);
    return new Spool({ target, temporary, mostInMemory, length: 0, pieces: [] });
  }

  private get isOnDisk(): boolean {
    return this.state.length > this.state.mostInMemory;
  }

  write(bytes: Buffer): void {
    const { state, isOnDisk: wasOnDisk } = this;
    state.length += bytes.length;
    if (!this.isOnDisk) {
      state.pieces.push(new Uint8Array(bytes));
      return;
    }
    try {
      if (!wasOnDisk) {
        provideFolder(dirname(state.temporary));
        appendFileSync(state.temporary, Buffer.concat(state.pieces.splice(0)), { flag: 'ax', mode: 0o600 });
      }
      appendFileSync(state.temporary, bytes);
    } catch (error) {
      throw fileError(error, 'write', state.target);
    }
  }

  commit(): void {}

  *read(): Generator<Buffer> {
    if (this.isOnDisk) yield* readChunks(this.state.temporary);
    for (const piece of this.state.pieces) yield Buffer.from(piece.buffer, piece.byteOffset, piece.length);
  }

  /** Empties the spool, which can then be used again. */
  discard(): void {
    try {
      if (this.isOnDisk) rmSync(this.state.temporary, { force: true });
    } catch {
      // The file could not be made either, and that error is the one to report.
    }
    this.state.pieces = [];
    this.state.length = 0;
  }
}
