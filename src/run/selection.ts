// Which files of a folder or zip a run reads: some unasked, some only when they are named or included.

import { formatByName, withoutGzipSuffix } from '../formats/names.js';
import { Glob } from '../links/glob/glob.js';

/**
 * Folders hold many such files that are no catalogs, so they are read only when named or included. Every other
 * extension that `formatByName` knows is read unasked.
 */
const READ_ON_REQUEST = /\.(json|jsonl|ndjson|xls[xm])$/i;
/** It stands beside a workbook while that is open. */
const EXCEL_LOCK_FILE = /(^|\/)~\$[^/]*\.xls[xm]$/i;

export interface Patterns {
  readonly include: readonly string[];
  readonly exclude: readonly string[];
}

/**
 * - `read`: a document.
 * - `read if it holds links`: only the content can tell.
 * - `passed over`: `--include` would have it read, and the summary says so.
 * - `ignored`: excluded, or no kind of document.
 */
export type Choice = 'read' | 'read if it holds links' | 'passed over' | 'ignored';

/** Judges names: paths under `--base`, with forward slashes. */
export class Selection {
  private readonly included: readonly NamePattern[];
  private readonly excluded: readonly NamePattern[];

  constructor({ include, exclude }: Patterns = { include: [], exclude: [] }) {
    this.included = include.map((pattern) => new NamePattern(pattern));
    this.excluded = exclude.map((pattern) => new NamePattern(pattern));
  }

  choose(name: string): Choice {
    if (this.excludes(name) || EXCEL_LOCK_FILE.test(name)) return 'ignored';
    const unpacked = withoutGzipSuffix(name);
    const isGzip = unpacked !== name;
    const format = READ_ON_REQUEST.test(unpacked) ? 'on request' : formatByName(unpacked);
    if (format === undefined) {
      // `data/**` must not take in the media there, while `*.dat` can mean nothing else.
      if (!this.included.some((pattern) => pattern.spellsOut(name))) return 'ignored';
      return isGzip ? 'read if it holds links' : 'read';
    }
    // Most `.vtt` files are subtitles, which no run copies or counts. read-unasked.ts picks out the thumbnail tracks.
    if (format === 'vtt' && !isGzip) return 'passed over';
    const needsAsking = isGzip || format === 'on request';
    if (needsAsking && !this.included.some((pattern) => pattern.covers(name))) return 'passed over';
    return /^(text|json|vtt)$/.test(formatByName(unpacked) ?? '') ? 'read if it holds links' : 'read';
  }

  /** A folder's name ends in a slash. */
  excludes(name: string): boolean {
    return this.excluded.some((pattern) => pattern.covers(name));
  }
}

/** Globs that would include these files, such as `*.json` and `*.csv.gz`. */
export function globsFor(names: readonly string[]): string[] {
  return [...new Set(names.map((name) => `*${/\.\w+(\.gz)?$/i.exec(name)![0]}`))].sort();
}

/** As in .gitignore: with no slash it is a name at any depth, a final slash means a folder, and a folder has all in it. */
class NamePattern {
  private readonly glob: Glob;
  private readonly isForPath: boolean;
  private readonly isForFolders: boolean;
  private readonly endsInWildcard: boolean;

  constructor(pattern: string) {
    const stem = pattern.normalize().replace(/(?<=.)\/$/, '');
    this.isForFolders = pattern.endsWith('/');
    this.isForPath = stem.includes('/');
    this.endsInWildcard = stem.endsWith('*') || /(^|\/)!/.test(stem);
    this.glob = new Glob(stem.replace(/^\.?\//, '') || '**');
  }

  /** Whether it matches the file or a folder above it. */
  covers(name: string): boolean {
    for (let end = name.indexOf('/'); end >= 0; end = name.indexOf('/', end + 1)) {
      if (this.matches(name.slice(0, end))) return true;
    }
    return !this.isForFolders && !name.endsWith('/') && this.matches(name);
  }

  /** Whether it matches the file itself, and says how its name ends. */
  spellsOut(name: string): boolean {
    return !this.isForFolders && !this.endsInWildcard && this.matches(name);
  }

  private matches(path: string): boolean {
    const { glob } = this;
    const text = this.isForPath ? path : path.slice(path.lastIndexOf('/') + 1);
    // A Glob reads percent-encoded paths, and macOS stores accents decomposed.
    const bytes = Buffer.from(text.normalize().replaceAll('%', '%25'));
    return glob.matches(glob.advance(glob.start, bytes, 0, bytes.length));
  }
}
