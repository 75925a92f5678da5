import {
  closeSync,
  existsSync,
  futimesSync,
  lstatSync,
  mkdirSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeSync,
} from 'node:fs';
import { dirname, sep } from 'node:path';
import { fileError } from '../errors.js';
import { inheritAccess } from './access.js';
import type { FileAttributes, Sink } from './storage.js';

const THREAD_MARK = Math.random().toString(36).slice(2);
let temporaries = 0;

/** A name beside `target` that no listing takes for a document. */
export function temporaryBeside(target: string): string {
  return `${dirname(target)}${sep}.linkseal-${THREAD_MARK}-${temporaries++}.tmp`;
}

/** Makes a folder if it is missing, and says whether it is new. */
export function provideFolder(folder: string): boolean {
  return mkdirSync(folder, { recursive: true }) !== undefined;
}

/** Writes beside its target and renames, so the target is always the old file or the whole new one. */
export class AtomicFile implements Sink {
  private descriptor: number | undefined;
  private temporary: string | undefined;
  private destination: string;

  constructor(
    private readonly target: string,
    private readonly attributes: FileAttributes = {},
    private readonly provide: typeof provideFolder = provideFolder,
  ) {
    this.destination = target;
  }

  write(bytes: Buffer): void {
    this.attempt((descriptor) => {
      for (let written = 0; written < bytes.length; ) written += writeSync(descriptor, bytes, written);
    });
  }

  commit(): void {
    this.attempt((descriptor) => {
      const { modified } = this.attributes;
      if (modified) futimesSync(descriptor, modified, modified);
      this.descriptor = undefined;
      closeSync(descriptor);
      if (this.temporary) renameSync(this.temporary, this.destination);
      this.temporary = undefined;
    });
  }

  discard(): void {
    try {
      if (this.temporary) rmSync(this.temporary, { force: true });
      if (this.descriptor !== undefined) closeSync(this.descriptor);
    } catch {
      // The error that led here is the one to report.
    }
    this.descriptor = this.temporary = undefined;
  }

  private attempt(action: (descriptor: number) => void): void {
    try {
      action(this.descriptor ?? this.open());
    } catch (error) {
      throw fileError(error, 'write', this.target);
    }
  }

  private open(): number {
    const old = this.provide(dirname(this.target)) ? undefined : this.findOld();
    // Renaming would replace a device or a pipe instead of writing to it.
    if (old && !old.isFile()) {
      this.descriptor = openSync(this.target, 'w');
      return this.descriptor;
    }
    const temporary = temporaryBeside(this.destination);
    this.descriptor = openSync(temporary, 'wx', old ? 0o600 : (this.attributes.mode ?? 0o666) & 0o777);
    this.temporary = temporary;
    if (old) inheritAccess(this.descriptor, old, this.target);
    return this.descriptor;
  }

  private findOld(): Stats | undefined {
    if (!existsSync(this.target)) return undefined;
    const entry = lstatSync(this.target);
    if (!entry.isSymbolicLink()) return entry;
    const linked = statSync(this.target);
    if (linked.isFile()) this.destination = realpathSync(this.target);
    return linked;
  }
}
