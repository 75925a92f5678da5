import type { Readable } from 'node:stream';
import type { ArchiveEntry } from '../containers/zip/reader.js';
import { LinksealError, problemFrom } from '../errors.js';
import { formatByName } from '../formats/names.js';
import { isOtherWorkbookName, isXlsxName } from '../formats/workbook-names.js';
import { locateDocument } from '../links/base.js';
import type { Settings } from '../pipeline/job.js';
import { addProblem, addWarning, type Tally } from '../pipeline/tally.js';
import { rememberLast } from '../remember.js';
import { absolutePath, folderOf, hasDotSegment, isInBucket, isWithin, nameUnder } from '../storage/paths.js';
import { kindAt, readHead, type Source, type Storage } from '../storage/storage.js';
import { pipeSource, streamSource } from '../storage/stream.js';
import { type InputArchive, openInputArchive } from './input-archive.js';
import type { Choice, Selection } from './selection.js';

/** The path of a file, a folder or a zip; or a stream that holds one document. */
export type Input = string | Readable;

/** One file, zip entry or stream among a run's inputs. */
export interface InputFile {
  /** What messages call it. For a stored file, its path. */
  readonly file: string;
  /** Its path under `--base` and under `-o`, with forward slashes. */
  readonly name: string;
  /** 0 where it is not known. */
  readonly size: number;
  /** `maybe`: a text file met in a folder or archive, which is passed over unless it holds links. */
  readonly isDocument: boolean | 'maybe';
  /** A stored file is plain data, so it can be sent to a worker thread. A stream can be read only once. */
  readonly origin:
    | { readonly kind: 'stored'; readonly wasNamed: boolean }
    | { readonly kind: 'stream'; readonly source: Source; readonly isPipe?: true }
    | { readonly kind: 'entry'; readonly source: ArchiveEntry; readonly archive: string };
}

export function sourceOf({ origin, file }: InputFile, storage: Storage): Source {
  return origin.kind === 'stored' ? storage.source(file) : origin.source;
}

/** What a run's inputs hold. */
export interface Listing {
  /** In an order that does not depend on the file system. */
  readonly files: InputFile[];
  /** Read only when included, and they were not. Those in a zip are among `files` too, to be copied as they are. */
  passedOver: InputFile[];
  readonly archives: Map<string, InputArchive>;
  readonly folders: string[];
  /** The folders and zips that were given, each with the start of the names in it. */
  readonly sources: { readonly prefix: string; readonly path: string }[];
  /** The input is one document, not a folder or archive that happens to hold one. */
  isOneDocument: boolean;
}

/** Has files that were passed over read after all, if they hold links. */
export function admit(listing: Listing, wanted: ReadonlySet<InputFile>): void {
  const { files, passedOver } = listing;
  for (const [at, file] of files.entries()) if (wanted.has(file)) files[at] = { ...file, isDocument: 'maybe' };
  for (const file of passedOver) {
    if (wanted.has(file) && file.origin.kind !== 'entry') files.push({ ...file, isDocument: 'maybe' });
  }
  listing.passedOver = passedOver.filter((file) => !wanted.has(file));
}

export interface ListOptions {
  readonly storage: Storage;
  readonly settings: Settings;
  readonly selection: Selection;
  /** Paths that the run writes, which are no inputs. */
  readonly outputs: readonly string[];
  /** Gets a problem for each bad input. */
  readonly tally: Tally;
  /** The names will be those of files on this machine. */
  readonly writesToDisk?: boolean;
  readonly onFile?: (file: InputFile) => void;
}

export async function listInputs(inputs: readonly Input[], options: ListOptions): Promise<Listing> {
  const paths = inputs.filter((input) => typeof input === 'string');
  if (inputs.length === 0) throw new LinksealError('usage', 'no input was given; name a file, a folder or a zip');
  if (inputs.length > 1 && paths.length < inputs.length) {
    throw new LinksealError('usage', 'standard input must be the only input');
  }

  const { storage, settings, outputs, tally } = options;
  // Also an output that is not there yet: another shard may make it during the listing.
  const excluded = new Set(await Promise.all(outputs.map((path) => storage.realPath(path))));
  const lister = new Lister(options, await commonFolder(paths, storage), inputs.length === 1, excluded);
  for (const input of inputs) {
    try {
      if (typeof input === 'string') await lister.addPath(input);
      else
        lister.addDocument('<stdin>', '', 0, { kind: 'stream', source: streamSource(input, '<stdin>'), isPipe: true });
    } catch (error) {
      if (error instanceof LinksealError && error.code === 'usage') throw error;
      addProblem(tally, problemFrom(error, { file: String(input) }));
    }
  }
  lister.finish();
  // A --base that cannot stand for these inputs is refused here, before anything is written.
  const first = lister.listing.files.find(({ isDocument }) => isDocument);
  if (first) locateDocument(settings.base, first.name, lister.listing.isOneDocument);
  return lister.listing;
}

/** The folder that `--base` and `-o` stand for: the deepest that holds every input, or the input itself. */
async function commonFolder(paths: readonly string[], storage: Storage): Promise<string> {
  let common: string | undefined;
  for (const path of paths) {
    const folder = (await kindAt(storage, path)) === 'folder' ? absolutePath(path) : folderOf(absolutePath(path));
    common ??= folder;
    while (common !== folderOf(common) && !isWithin(folder, common)) common = folderOf(common);
    if (!isWithin(folder, common) && (isInBucket(folder) || isInBucket(common))) {
      throw new LinksealError('usage', 'the inputs must all be in one bucket, or all on the disk; run them apart');
    }
  }
  return common ?? '';
}

const IS_DOCUMENT: Readonly<Record<Choice, InputFile['isDocument']>> = {
  read: true,
  'read if it holds links': 'maybe',
  'passed over': false,
  ignored: false,
};

class Lister {
  readonly listing: Listing = {
    files: [],
    passedOver: [],
    archives: new Map(),
    folders: [],
    sources: [],
    isOneDocument: false,
  };
  private readonly seen = new Set<string>();

  constructor(
    private readonly options: ListOptions,
    private readonly root: string,
    private readonly hasOneInput: boolean,
    private readonly excluded: ReadonlySet<string>,
  ) {}

  async addPath(path: string): Promise<void> {
    const { kind, size } = await this.options.storage.stat(path);
    const name = nameUnder(this.root, path);
    if (name && this.options.selection.excludes(kind === 'folder' ? `${name}/` : name)) return;
    if (kind === 'folder') await this.addFolder(path, name && `${name}/`);
    else if (kind === 'pipe')
      this.addDocument(path, name, 0, { kind: 'stream', source: pipeSource(path), isPipe: true });
    else if (!(await this.isZip(path)) || !(await this.addArchive(path, name.slice(0, name.lastIndexOf('/') + 1)))) {
      this.addDocument(path, name, size, { kind: 'stored', wasNamed: true });
    }
  }

  addDocument(file: string, name: string, size: number, origin: InputFile['origin']): void {
    this.listing.isOneDocument = this.hasOneInput;
    this.add({ file, name, size, isDocument: true, origin });
  }

  /** A file may be passed over in a folder and named too, or lie in two folders that were named. */
  finish(): void {
    if (this.hasOneInput) return;
    this.listing.passedOver = this.listing.passedOver.filter((file) => !this.isRepeat(file));
  }

  private async addFolder(folder: string, prefix: string): Promise<void> {
    const { storage, selection, tally } = this.options;
    this.listing.sources.push({ prefix, path: folder });
    const origin = { kind: 'stored', wasNamed: false } as const;
    const notRead = (file: string, message: string): void => addWarning(tally, { file }, 'not-read', message);
    const choose = rememberLast((name) => selection.choose(prefix + name));
    await storage.list(folder, {
      excluded: this.excluded,
      enters: (name) => !selection.excludes(`${prefix}${name}/`),
      wants: (name) => IS_DOCUMENT[choose(name)] !== false,
      onFile: (file, name, size) =>
        this.add({ file, name: prefix + name, size, isDocument: IS_DOCUMENT[choose(name)], origin }),
      onUnwantedFile: (file, name) => {
        if (choose(name) === 'passed over') {
          this.listing.passedOver.push({ file, name: prefix + name, size: 0, isDocument: false, origin });
        } else if (isOtherWorkbookName(file) && !selection.excludes(prefix + name)) {
          notRead(file, 'this kind of workbook is not read; save it as .xlsx or CSV to have it signed');
        }
      },
      onFolder: (path) => void this.listing.folders.push(path),
      onRedundantLink: (path) =>
        notRead(path, 'the symbolic link leads to files that are read anyway, and is not followed'),
      onError: (error) => addProblem(tally, { ...problemFrom(error), code: 'unreadable' }),
    });
  }

  /** An archive counts as if it were unpacked where it stands. False for a workbook, which is one document. */
  private async addArchive(path: string, prefix: string): Promise<boolean> {
    if (this.listing.archives.has(path)) return true;
    const archive = await openInputArchive(path, this.options.storage, this.options.settings);
    if (archive.entries.some(({ name }) => name === 'xl/workbook.xml')) {
      await archive.close();
      return false;
    }
    this.listing.archives.set(path, archive);
    this.listing.sources.push({ prefix, path });
    for (const entry of archive.entries) {
      const name = prefix + entry.name;
      const isFile = !(entry.isDirectory || entry.isSymlink || entry.isClutter);
      const choice = isFile ? this.options.selection.choose(name) : 'ignored';
      const origin = { kind: 'entry', source: entry, archive: path } as const;
      const file = { file: `${path}/${entry.name}`, name, size: entry.size, isDocument: IS_DOCUMENT[choice], origin };
      if (choice === 'passed over') this.listing.passedOver.push(file);
      this.add(file);
    }
    return true;
  }

  private add(file: InputFile): void {
    if (!this.hasOneInput && this.isRepeat(file)) return;
    const fault =
      file.origin.kind === 'stored' && isInBucket(file.file) && faultOfKey(file.name, this.options.writesToDisk);
    if (fault) {
      addProblem(this.options.tally, { file: file.file, code: 'unsupported', message: `${fault}; rename the object` });
      return;
    }
    this.listing.files.push(file);
    this.options.onFile?.(file);
  }

  private isRepeat({ name, origin }: InputFile): boolean {
    return origin.kind !== 'entry' && this.seen.size === this.seen.add(name).size;
  }

  private async isZip(path: string): Promise<boolean> {
    if (isZipName(path)) return true;
    if (isXlsxName(path) || isOtherWorkbookName(path)) return false;
    return !formatByName(path) && (await readHead(this.options.storage.source(path), 4)) === 'PK\x03\x04';
  }
}

/** A key may be any text, and a URL or a file's name may not. */
function faultOfKey(name: string, writesToDisk = false): string | undefined {
  if (hasDotSegment(name)) return 'the key has a . or .. in it, which would lead elsewhere, also out of the target';
  const isNoFileName = /^\/|\/\/|\0/.test(name) || (process.platform === 'win32' && /[\\:]/.test(name));
  return writesToDisk && isNoFileName ? 'no file in the target can have the name of this key' : undefined;
}

export function isZipName(path: string): boolean {
  return /\.zip$/i.test(path);
}
