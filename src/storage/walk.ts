import { type Dirent, existsSync, readdirSync, realpathSync, type Stats, statSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { fileError } from '../errors.js';
import type { ListVisitor } from './storage.js';

/** The absolute path with symbolic links resolved, if anything is there. */
export function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return resolve(path);
  }
}

export function isWithin(path: string, folder: string): boolean {
  return path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

/** Lists a folder on disk. Each real file is met once: a symbolic link is followed only to a place not yet covered. */
export function walk(root: string, visitor: ListVisitor): void {
  const covered = [realPathOf(root)];
  enter(root, covered[0]!, '');

  function enter(folder: string, realFolder: string, prefix: string): void {
    visitor.onFolder(folder);
    const stem = folder === '.' ? '' : folder.endsWith(sep) ? folder : folder + sep;
    const entries = attempt(folder, () => readdirSync(folder, { withFileTypes: true })) ?? [];
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      if (entry.name.startsWith('._') || entry.name === '__MACOSX') continue;
      if (entry.isSymbolicLink()) follow(stem + entry.name, prefix + entry.name);
      else visit(stem + entry.name, realFolder + sep + entry.name, prefix + entry.name, entry);
    }
  }

  function visit(path: string, real: string, name: string, type: Dirent | Stats): void {
    if (visitor.excluded.has(real)) return;
    if (type.isDirectory()) enter(path, real, `${name}/`);
    else if (!visitor.wants(name)) visitor.onUnwantedFile(path);
    else if (type.isFile()) {
      const size = attempt(path, () => statSync(path).size);
      if (size !== undefined) visitor.onFile(path, name, size);
    }
  }

  function follow(path: string, name: string): void {
    // A broken link is an error only if its name is a document's.
    if (!visitor.wants(name) && !existsSync(path)) return;
    const type = attempt(path, () => statSync(path));
    if (!type || !(type.isDirectory() || visitor.wants(name))) return;
    const real = realPathOf(path);
    if (covered.some((place) => isWithin(real, place) || isWithin(place, real))) {
      visitor.onRedundantLink(path);
    } else if (![...visitor.excluded].some((place) => isWithin(real, place))) {
      covered.push(real);
      visit(path, real, name, type);
    }
  }

  function attempt<Result>(path: string, read: () => Result): Result | undefined {
    try {
      return read();
    } catch (error) {
      visitor.onError(fileError(error, 'read', path));
      return undefined;
    }
  }
}
