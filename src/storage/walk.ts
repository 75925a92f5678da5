import { existsSync, readdirSync, realpathSync, type Stats, statSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { fileError } from '../errors.js';
import { yieldIfDue } from '../event-loop.js';
import { isWithin } from './paths.js';
import { isClutter, type ListVisitor } from './storage.js';

/** The absolute path with symbolic links resolved, if anything is there. */
export function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return resolve(path);
  }
}

/** Lists a folder on disk. Each real file is met once: a symbolic link is followed only to a place not yet covered. */
export async function walk(root: string, visitor: ListVisitor): Promise<void> {
  const covered = [realPathOf(root)];
  await enter(root, covered[0]!, '');

  async function enter(folder: string, realFolder: string, prefix: string): Promise<void> {
    await yieldIfDue(undefined);
    visitor.onFolder(folder);
    const stem = folder === '.' ? '' : folder.endsWith(sep) ? folder : folder + sep;
    const entries = attempt(folder, () => readdirSync(folder, { withFileTypes: true })) ?? [];
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      if (isClutter(entry.name)) continue;
      const [path, name] = [stem + entry.name, prefix + entry.name];
      const found = entry.isSymbolicLink() ? follow(path, name) : { real: realFolder + sep + entry.name, type: entry };
      if (!found || visitor.excluded.has(found.real)) continue;
      if (found.type.isDirectory()) {
        if (visitor.enters(name)) await enter(path, found.real, `${name}/`);
      } else if (!visitor.wants(name)) visitor.onUnwantedFile(path, name);
      else if (found.type.isFile()) {
        const size = attempt(path, () => statSync(path).size);
        if (size !== undefined) visitor.onFile(path, name, size);
      }
    }
  }

  /** Where a symbolic link leads, if it is to be followed. */
  function follow(path: string, name: string): { real: string; type: Stats } | undefined {
    // A broken link is an error only if its name is a document's.
    if (!visitor.wants(name) && !existsSync(path)) return undefined;
    const type = attempt(path, () => statSync(path));
    if (!type) return undefined;
    const real = realPathOf(path);
    if (!(type.isDirectory() ? visitor.enters(name) : visitor.wants(name))) return { real, type };
    if (covered.some((place) => isWithin(real, place) || isWithin(place, real))) {
      visitor.onRedundantLink(path);
      return undefined;
    }
    if ([...visitor.excluded].some((place) => isWithin(real, place))) return undefined;
    covered.push(real);
    return { real, type };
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
