import { closeSync, openSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileError } from '../errors.js';
import { provideFolder, temporaryBeside, writeAll } from './atomic-file.js';
import type { Sink } from './sink.js';
import { fileChunks } from './source.js';

const MOST_IN_MEMORY = 4 * 1024 * 1024;

/** Keeps one document until it is known to be good: in memory if it is small, else beside `target`. */
export class Spool implements Sink {
  private pieces: Buffer[] = [];
  private length = 0;
  private file: { readonly path: string; readonly descriptor: number } | undefined;

  constructor(private readonly target: string) {}

  write(bytes: Buffer): undefined {
    this.length += bytes.length;
    if (this.length <= MOST_IN_MEMORY) {
      this.pieces.push(Buffer.from(bytes));
      return;
    }
    try {
      if (!this.file) {
        const path = temporaryBeside(this.target);
        provideFolder(dirname(path));
        this.file = { path, descriptor: openSync(path, 'wx', 0o600) };
      }
      for (const piece of [...this.pieces.splice(0), bytes]) writeAll(this.file.descriptor, piece);
    } catch (error) {
      throw fileError(error, 'write', this.target);
    }
  }

  commit(): undefined {}

  async *read(): AsyncGenerator<Buffer> {
    yield* this.pieces;
    if (this.file) for (const chunk of fileChunks(this.file.path)) yield Buffer.from(chunk);
  }

  discard(): void {
    if (this.file) {
      closeSync(this.file.descriptor);
      rmSync(this.file.path, { force: true });
    }
    this.file = undefined;
    this.pieces = [];
    this.length = 0;
  }
}
