import { existsSync, readFileSync, statSync } from 'node:fs';
import { fileError, LinksealError } from '../errors.js';
import { isGzipName } from '../formats/names.js';
import type { Job } from '../pipeline/job.js';
import { addWarning } from '../pipeline/tally.js';
import type { InputFile } from '../run/listing.js';
import type { Run } from '../run/run.js';
import { hasFolderTokens } from '../schemes/scope.js';
import { isInBucket } from '../storage/paths.js';
import { isMissing, type Storage } from '../storage/storage.js';
import { decodeFile } from '../text/decoder.js';
import { type Completeness, completenessOf } from './completeness.js';
import { publishedTokens } from './previous.js';

/** How long a doubtful version is held back before it is believed, or at least reported. */
const PATIENCE_MILLISECONDS = 10_000;
const RETRY_MILLISECONDS = 5000;

/** One watched document: decides when its output must be written again, and writes it. */
export class LiveDocument {
  /** The version of the input that was last dealt with, and when to deal with it again. */
  private version: string | undefined;
  private dueAt = 0;
  private firstExpiry = Number.POSITIVE_INFINITY;
  private heldSince: number | undefined;
  private isPublished = false;
  private isBusy = false;

  constructor(private readonly target: string) {}

  /** Does nothing while an earlier call is at work. */
  async refresh(input: InputFile, run: Run): Promise<void> {
    if (this.isBusy) return;
    this.isBusy = true;
    try {
      await this.publishIfDue(input, run);
    } finally {
      this.isBusy = false;
    }
  }

  private async publishIfDue(input: InputFile, run: Run): Promise<void> {
    const { job, index, storage } = run.options;
    const version = versionOf(input.file);
    const hasChanged = version !== this.version;
    if (!hasChanged && !this.isDue(job.settings.now)) return;
    const bytes = contentOf(input.file);
    if (!bytes || version !== versionOf(input.file)) return;
    this.version = version;
    this.dueAt = this.firstExpiry = Number.POSITIVE_INFINITY;
    this.isPublished = false;

    const text = textOf(await unpacked(bytes, input.name));
    const old = isInBucket(this.target) ? await this.publishedObject(storage) : contentOf(this.target);
    const previous = old && (await unpacked(old, this.target));
    if (this.holdsBack(completenessOf(text, previous && textOf(previous)), hasChanged, input, run)) return;

    const mayImport = text.includes('IMPORT=');
    if (mayImport) await index.loadImports();
    const document = mayImport ? index.describe(input) : { ...index.describe(input), imports: new Map() };
    const published = previous && publishedTokens(previous, job.settings, document);
    // The bytes that were judged whole are signed, not the file, which may have changed again.
    const origin = { kind: 'stream', source: { read: () => [bytes] } } as const;
    const task = {
      input: { ...input, origin },
      document: { ...document, published },
      writesGzip: isGzipName(this.target),
    };
    const { state, tally } = await run.process(task, storage.sink(this.target));
    this.isPublished = state === 'done';
    // A playlist that its packager never rewrites must still get new links when they expire.
    this.firstExpiry = tally.earliestExpiry;
    // A manifest's templates are renewed ahead of their expiry, so it is looked at again half-way there.
    if (isRenewedEarly(text, job) && this.firstExpiry > job.settings.now) {
      this.firstExpiry = Math.floor((job.settings.now + this.firstExpiry) / 2);
    }
    // A full disk or a missing parent playlist can mend without the input changing.
    if (state === 'failed' && tally.problems.some(({ code }) => code === 'io' || code === 'variable')) {
      this.dueAt = Date.now() + RETRY_MILLISECONDS;
    }
  }

  private async publishedObject(storage: Storage): Promise<Buffer | undefined> {
    const chunks: Buffer[] = [];
    try {
      for await (const chunk of storage.source(this.target).read()) chunks.push(Buffer.from(chunk));
      return Buffer.concat(chunks);
    } catch (error) {
      if (isMissing(error)) return undefined;
      this.dueAt = Date.now() + RETRY_MILLISECONDS;
      throw error;
    }
  }

  /** A bucket is not polled. */
  private isRemoved(): boolean {
    return this.isPublished && !isInBucket(this.target) && !existsSync(this.target);
  }

  private isDue(now: number): boolean {
    return Date.now() >= this.dueAt || now > this.firstExpiry || this.isRemoved();
  }

  private holdsBack(completeness: Completeness, hasChanged: boolean, input: InputFile, run: Run): boolean {
    if (completeness !== 'whole' && (this.heldSince === undefined || (completeness === 'shorter' && hasChanged))) {
      this.heldSince = Date.now();
    }
    const isOverdue = Date.now() - (this.heldSince ?? 0) >= PATIENCE_MILLISECONDS;
    // A shorter file that stays so was meant; a stream that is behind and keeps growing has started again.
    const isBelieved = isOverdue && (completeness === 'shorter' || (completeness === 'behind' && hasChanged));
    if (completeness === 'whole' || isBelieved) {
      this.heldSince = undefined;
      return false;
    }
    if (isOverdue) {
      addWarning(
        run.tally,
        input,
        'cut-short',
        'the file looks half-written, so its last good output stays; check the packager',
      );
    } else this.dueAt = (this.heldSince ?? 0) + PATIENCE_MILLISECONDS;
    return true;
  }
}

function isRenewedEarly(text: string, { schemes }: Job): boolean {
  return /[<:]MPD\s/.test(text) && (/["']dynamic["']/.test(text) || schemes.some(hasFolderTokens));
}

function versionOf(path: string): string | undefined {
  const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
  return stats && `${stats.ino} ${stats.size} ${stats.mtimeNs} ${stats.ctimeNs}`;
}

/** Nothing if the file is missing, as it is for a moment under some packagers. */
function contentOf(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw fileError(error, 'read', path);
  }
}

/** Gzip that is half-written counts as an empty file. */
async function unpacked(bytes: Buffer, name: string): Promise<Buffer> {
  if (!isGzipName(name)) return bytes;
  const { gunzip } = await import('../containers/gzip/reader.js');
  const pieces: Buffer[] = [];
  try {
    for await (const piece of gunzip([bytes])) pieces.push(piece);
    return Buffer.concat(pieces);
  } catch (error) {
    if (error instanceof LinksealError && error.code === 'archive') return Buffer.alloc(0);
    throw error;
  }
}

/** UTF-16 that is cut inside a character counts as no text at all. */
function textOf(bytes: Buffer): string {
  try {
    return decodeFile(bytes);
  } catch {
    return '';
  }
}
