import {
  closeSync,
  existsSync,
  fsyncSync,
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
import { dirname, resolve } from 'node:path';
import { fileError } from '../errors.js';
import { inheritAccess } from './access.js';
import { isWithin } from './paths.js';
import type { FileAttributes, Sink, Staged } from './storage.js';
import { temporaryBeside } from './temporaries.js';

/** Makes a folder if it is missing, and says whether it is new. */
export function provideFolder(folder: string, syncs = false): boolean {
  const first = mkdirSync(folder, { recursive: true });
  if (syncs && first !== undefined) {
    for (let made = resolve(folder); isWithin(made, resolve(first)); made = dirname(made)) syncFolder(dirname(made));
  }
  return first !== undefined;
}

/** Gives a whole file its name. */
export function publish({ temporary, destination }: Staged, syncs: boolean): void {
  renameSync(temporary, destination);
  if (syncs) syncFolder(dirname(destination));
}

function syncFolder(folder: string): void {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(folder, 'r');
    fsyncSync(descriptor);
  } catch (error) {
    // Windows and some network file systems cannot sync a folder, and nor can a user who may not list it.
    if (!/^E(ISDIR|PERM|ACCES|INVAL|NOTSUP)$/.test((error as NodeJS.ErrnoException).code ?? '')) throw error;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Writes beside its target and renames, so the target is always the old file or the whole new one. */
export class AtomicFile implements Sink {
  private opened: number | undefined;
  private temporary: string | undefined;
  private destination: string;

  constructor(
    private readonly target: string,
    private readonly attributes: FileAttributes = {},
    private readonly provide: (folder: string) => boolean = provideFolder,
    private readonly syncs = false,
  ) {
    this.destination = target;
  }

  write(bytes: Buffer): void {
    this.attempt((descriptor) => {
      for (let written = 0; written < bytes.length; ) written += writeSync(descriptor, bytes, written);
    });
  }

  descriptor(): number {
    return this.opened!;
  }

  commit(): void {
    const staged = this.stage();
    try {
      if (staged) publish(staged, this.syncs);
    } catch (error) {
      this.temporary = staged?.temporary;
      throw fileError(error, 'write', this.target);
    }
  }

  /** Gives nothing for a device or a pipe, which has been written to directly. */
  stage(): Staged | undefined {
    this.attempt((descriptor) => {
      const { modified } = this.attributes;
      if (modified) futimesSync(descriptor, modified, modified);
      if (this.syncs && this.temporary) fsyncSync(descriptor);
      this.opened = undefined;
      closeSync(descriptor);
    });
    const { temporary, destination } = this;
    this.temporary = undefined;
    return temporary === undefined ? undefined : { temporary, destination };
  }

  discard(): void {
    try {
      if (this.temporary) rmSync(this.temporary, { force: true });
      if (this.opened !== undefined) closeSync(this.opened);
    } catch {
      // The error that led here is the one to report.
    }
    this.opened = this.temporary = undefined;
  }

  private attempt(action: (descriptor: number) => void): void {
    try {
      action(this.opened ?? this.open());
    } catch (error) {
      throw fileError(error, 'write', this.target);
    }
  }

  private open(): number {
    const old = this.provide(dirname(this.target)) ? undefined : this.findOld();
    // Renaming would replace a device or a pipe instead of writing to it.
    if (old && !old.isFile()) {
      this.opened = openSync(this.target, 'w');
      return this.opened;
    }
    const temporary = temporaryBeside(this.destination);
    this.opened = openSync(temporary, 'wx+', old ? 0o600 : (this.attributes.mode ?? 0o666) & 0o777);
    this.temporary = temporary;
    if (old) inheritAccess(this.opened, old, this.target);
    return this.opened;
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
