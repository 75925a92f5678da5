// A token for a folder opens all that is in it, so a link there lives as long as the longest-lived of them.

import { quote } from '../errors.js';
import { isoTime } from '../time/instant.js';
import type { Warn } from '../warnings.js';
import { expiries, type LinkRow, pathOf } from './link-table.js';

interface Folder {
  readonly opensDeeper: boolean;
  latest: number;
  /** The link in it that is to die first. */
  shortest: { readonly expiry: number; readonly path: string; readonly line: number };
}

/** Past this many, the folders so far are judged and forgotten. */
const MOST_FOLDERS = 20_000;

/** Warns when one of a document's tokens also opens a link that was given a shorter life. */
export class FolderLifetimes {
  private readonly folders = new Map<string, Folder>();

  constructor(private readonly warn: Warn) {}

  note(name: string, opensDeeper: boolean, row: LinkRow): void {
    const expiry = expiries[row.index]!;
    const known = this.folders.get(name);
    if (known) known.latest = Math.max(known.latest, expiry);
    if (known && known.shortest.expiry <= expiry) return;
    const shortest = { expiry, path: pathOf(row), line: row.line };
    if (!known && this.folders.size === MOST_FOLDERS) this.finish();
    this.folders.set(name, { opensDeeper, latest: known?.latest ?? expiry, shortest });
  }

  finish(): void {
    for (const [name, { shortest }] of this.folders) {
      const latest = this.latestOpening(name);
      if (latest <= shortest.expiry) continue;
      const cause = `${quote(shortest.path)} is to expire at ${isoTime(shortest.expiry)}, but another link's token opens it until ${isoTime(latest)}`;
      this.warn('wider-token', `${cause}; move it out of that folder, or sign with --scope link`, shortest.line);
    }
    this.folders.clear();
  }

  private latestOpening(name: string): number {
    let { latest } = this.folders.get(name)!;
    for (let end = name.indexOf('/'); end >= 0; end = name.indexOf('/', end + 1)) {
      const outer = this.folders.get(name.slice(0, end + 1));
      if (outer?.opensDeeper) latest = Math.max(latest, outer.latest);
    }
    return latest;
  }
}
