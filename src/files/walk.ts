import { type Dirent, readdirSync, realpathSync, type Stats, statSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { fileError, problemFrom } from '../errors.js';
import { isWorkbookName } from '../formats/detect.js';
import { formatByName } from '../formats/names.js';
import { addProblem, addWarning, type Tally } from '../pipeline/tally.js';

export interface FoundFile {
  readonly path: string;
  /** Under the folder, with forward slashes. */
  readonly name: string;
  readonly size: number;
}

export function realPathOf(path: string): string | undefined {
  try {
    return realpathSync.native(path);
  } catch {
    return undefined;
  }
}

/** What tells a place from all others, whether or not it exists yet. */
export function identityOf(path: string): string {
  return realPathOf(path) ?? resolve(path);
}

export function isWithin(path: string, folder: string): boolean {
  return path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

/**
 * Finds the files that are documents by their extension. Each real file is met
 * once: a symbolic link is followed only to a place that the walk does not cover.
 */
export class Walk {
  readonly folders: string[] = [];
  private readonly covered: string[];

  /** `excluded` holds the real paths of what the run itself writes. */
  constructor(
    folder: string,
    private readonly excluded: ReadonlySet<string>,
    private readonly tally: Tally,
    private readonly onFile: (file: FoundFile) => void,
  ) {
    const real = realPathOf(folder) ?? folder;
    this.covered = [real];
    this.enter(folder, real, '');
  }

  private enter(folder: string, realFolder: string, prefix: string): void {
    this.folders.push(folder);
    const stem = folder === '.' ? '' : folder.endsWith(sep) ? folder : folder + sep;
    const entries = this.attempt(folder, () => readdirSync(folder, { withFileTypes: true })) ?? [];
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      if (entry.name.startsWith('._') || entry.name === '__MACOSX') continue;
      if (entry.isSymbolicLink()) this.follow(stem + entry.name, prefix + entry.name);
      else if (isWanted(entry)) {
        this.visit(stem + entry.name, realFolder + sep + entry.name, prefix + entry.name, entry);
      }
    }
  }

  private visit(path: string, real: string, name: string, type: Dirent | Stats): void {
    if (this.excluded.has(real)) return;
    if (type.isDirectory()) {
      this.enter(path, real, `${name}/`);
    } else if (isWorkbookName(name)) {
      addWarning(this.tally, { file: path }, 'not-read', 'workbooks are not read; save it as CSV to have it signed');
    } else if (type.isFile() && formatByName(name)) {
      const size = this.attempt(path, () => statSync(path).size);
      if (size !== undefined) this.onFile({ path, name, size });
    }
  }

  private follow(path: string, name: string): void {
    const real = realPathOf(path);
    if (real === undefined) {
      if (formatByName(name)) this.attempt(path, () => statSync(path));
      return;
    }
    const type = this.attempt(path, () => statSync(real));
    if (!type || !(type.isDirectory() || formatByName(name))) return;
    if (this.covered.some((place) => isWithin(real, place) || isWithin(place, real))) {
      addWarning(
        this.tally,
        { file: path },
        'not-read',
        'the symbolic link leads to files that are read anyway, and is not followed',
      );
    } else if (![...this.excluded].some((place) => isWithin(real, place))) {
      this.covered.push(real);
      this.visit(path, real, name, type);
    }
  }

  private attempt<Result>(path: string, read: () => Result): Result | undefined {
    try {
      return read();
    } catch (error) {
      addProblem(this.tally, { ...problemFrom(fileError(error, 'read', path)), code: 'unreadable' });
      return undefined;
    }
  }
}

function isWanted(entry: Dirent): boolean {
  return entry.isDirectory() || formatByName(entry.name) !== undefined || isWorkbookName(entry.name);
}
