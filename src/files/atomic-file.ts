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
import { rememberLast } from '../remember.js';
import { inheritAccess } from './access.js';
import { NO_SINK, type Sink } from './sink.js';

export interface FileAttributes {
  readonly mode?: number | undefined;
  readonly modified?: Date | undefined;
}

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

/** Makes the sinks of files that are written one after another, so that neighbours look for their folder once. */
export function fileSinks(): (target: string | undefined) => Sink {
  const provide = rememberLast(provideFolder);
  return (target) => (target ? new AtomicFile(target, {}, provide) : NO_SINK);
}

export function writeAll(descriptor: number, bytes: Buffer): void {
  for (let written = 0; written < bytes.length; ) written += writeSync(descriptor, bytes, written);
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

  write(bytes: Buffer): undefined {
    this.attempt((descriptor) => writeAll(descriptor, bytes));
  }

  commit(): undefined {
    this.attempt((descriptor) => {
      const { modified } = this.attributes;
      if (modified) futimesSync(descriptor, modified, modified);
      this.descriptor = undefined;
      closeSync(descriptor);
      if (this.temporary) renameSync(this.temporary, this.destination);
      this.temporary = undefined;
    });
  }

  /** Where what is written can be read back before it is published. A device or pipe has no such place. */
  temporaryPath(): string | undefined {
    this.attempt(() => {});
    return this.temporary;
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
