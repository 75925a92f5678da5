import { statSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import type { Readable } from 'node:stream';
import { fileError, LinksealError, problemFrom } from '../errors.js';
import { isWorkbookName, workbookError } from '../formats/detect.js';
import { formatByName } from '../formats/names.js';
import { locateDocument } from '../links/base.js';
import type { Settings } from '../pipeline/job.js';
import { addProblem, type Tally } from '../pipeline/tally.js';
import type { Item } from './item.js';
import { fileChunks } from './source.js';
import { identityOf, isWithin, Walk } from './walk.js';
import type { Archive } from './zip/reader.js';

/** The path of a file, a folder or a zip; or a stream that holds one document. */
export type Input = string | Readable;

/** What a run's inputs hold. */
export interface Listing {
  /** In an order that does not depend on the file system. */
  readonly items: Item[];
  readonly archives: Map<string, Archive>;
  readonly folders: string[];
  /** The input is one document, not a folder or archive that happens to hold one. */
  readonly isOneDocument: boolean;
}

const STREAM_NAME = '<stdin>';

/** Lists the inputs, with a problem in `tally` for each that is bad. `written` are paths that the run writes. */
export async function listInputs(
  inputs: readonly Input[],
  settings: Settings,
  written: readonly string[],
  tally: Tally,
  onItem?: (item: Item) => void,
): Promise<Listing> {
  const paths = inputs.filter((input) => typeof input === 'string');
  if (inputs.length === 0) throw new LinksealError('usage', 'no input was given; name a file, a folder or a zip');
  if (inputs.length > 1 && paths.length < inputs.length) {
    throw new LinksealError('usage', 'standard input must be the only input');
  }

  const lister = new Lister(settings, commonFolder(paths), inputs.length === 1, written, tally, onItem);
  for (const input of inputs) {
    try {
      if (typeof input === 'string') await lister.addPath(input);
      else lister.addDocument(STREAM_NAME, '', 0, { kind: 'stream', stream: input });
    } catch (error) {
      if (error instanceof LinksealError && error.code === 'usage') throw error;
      addProblem(tally, problemFrom(fileError(error, 'read', String(input)), { file: String(input) }));
    }
  }
  return lister;
}

/** The folder that `--base` and `-o` stand for: the deepest that holds every input, or the input itself. */
function commonFolder(paths: readonly string[]): string {
  const folders = paths.map((path) => (isFolder(path) ? resolve(path) : dirname(resolve(path))));
  let common = folders[0] ?? '';
  while (common !== dirname(common) && !folders.every((folder) => isWithin(folder, common))) common = dirname(common);
  return common;
}

export function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

class Lister implements Listing {
  readonly items: Item[] = [];
  readonly archives = new Map<string, Archive>();
  readonly folders: string[] = [];
  isOneDocument = false;
  private readonly seen = new Set<string>();
  private readonly excluded: ReadonlySet<string>;

  constructor(
    private readonly settings: Settings,
    private readonly root: string,
    private readonly isAlone: boolean,
    written: readonly string[],
    private readonly tally: Tally,
    private readonly onItem: ((item: Item) => void) | undefined,
  ) {
    // What is not there yet may be made by another shard during the walk.
    this.excluded = new Set(written.map(identityOf));
  }

  async addPath(path: string): Promise<void> {
    const stats = statSync(path);
    const name = relative(this.root, resolve(path)).replaceAll(sep, '/');
    if (stats.isDirectory()) this.addFolder(path, name && `${name}/`);
    else if (isWorkbookName(path)) throw workbookError();
    else if (!stats.isFile()) this.addDocument(path, name, 0, { kind: 'pipe' });
    else if (isZip(path)) await this.addArchive(path, name.slice(0, name.lastIndexOf('/') + 1));
    else this.addDocument(path, name, stats.size, { kind: 'file', wasNamed: true });
  }

  addDocument(file: string, name: string, size: number, source: Item['source']): void {
    this.isOneDocument = this.isAlone;
    this.add(file, name, size, true, source);
  }

  private addFolder(folder: string, prefix: string): void {
    const source = { kind: 'file', wasNamed: false } as const;
    const { folders } = new Walk(folder, this.excluded, this.tally, ({ path, name, size }) =>
      this.add(path, prefix + name, size, isDocumentName(name), source),
    );
    for (const path of folders) this.folders.push(path);
  }

  /** An archive counts as if it were unpacked where it stands. */
  private async addArchive(path: string, prefix: string): Promise<void> {
    if (this.archives.has(path)) return;
    const { openArchive } = await import('./zip/reader.js');
    const archive = await openArchive(path, { encoding: this.settings.encoding });
    if (archive.entries.some(({ name }) => name === 'xl/workbook.xml')) {
      await archive.close();
      throw workbookError();
    }
    this.archives.set(path, archive);
    for (const entry of archive.entries) {
      const isDocument = !(entry.isDirectory || entry.isSymlink || entry.isClutter) && isDocumentName(entry.name);
      this.add(`${path}/${entry.name}`, prefix + entry.name, entry.size, isDocument, {
        kind: 'entry',
        entry,
        archive: path,
      });
    }
  }

  private add(file: string, name: string, size: number, isDocument: Item['isDocument'], source: Item['source']): void {
    if (!this.isAlone && source.kind !== 'entry') {
      if (this.seen.has(name)) return;
      this.seen.add(name);
    }
    const location = locateDocument(isDocument ? this.settings.base : undefined, name, this.isOneDocument);
    const imports = this.isOneDocument ? new Map() : 'unread';
    const item: Item = { file, name, size, isDocument, source, location, imports };
    this.items.push(item);
    this.onItem?.(item);
  }
}

function isDocumentName(name: string): Item['isDocument'] {
  const format = formatByName(name);
  return format === 'text' ? 'maybe' : format !== undefined;
}

export function isZipName(path: string): boolean {
  return /\.zip$/i.test(path);
}

function isZip(path: string): boolean {
  if (isZipName(path)) return true;
  if (formatByName(path)) return false;
  for (const head of fileChunks(path)) return head.toString('latin1', 0, 4) === 'PK\x03\x04';
  return false;
}
