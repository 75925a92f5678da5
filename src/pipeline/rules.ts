// Finds the first `--rule` that matches a row of the link table.

import { SLASH } from '../kernel/ascii.js';
import { bytes } from '../kernel/memory.js';
import type { Glob, GlobState } from '../links/glob/glob.js';
import type { Matcher } from '../links/lifetime.js';
import { kindOf, type LinkRow } from './link-table.js';

const NO_FOLDER = -1;

export class RuleFinder {
  /** Links mostly share their folder, so each glob reads it once, and its state after that is kept. */
  private folderStart = NO_FOLDER;
  private folderEnd = NO_FOLDER;
  private readonly afterFolder: (GlobState | undefined)[];

  constructor(private readonly matchers: readonly Matcher[]) {
    this.afterFolder = matchers.map(() => undefined);
  }

  /** An address may stand for another folder in the next batch. */
  startBatch(): void {
    this.folderStart = NO_FOLDER;
  }

  /** The rule's index, or -1. */
  firstFor(row: LinkRow): number {
    const { folderStart, folderEnd, nameStart, nameEnd } = row;
    if (folderStart !== this.folderStart || folderEnd !== this.folderEnd) this.changeFolder(folderStart, folderEnd);
    for (let index = 0; index < this.matchers.length; index++) {
      const matcher = this.matchers[index]!;
      if ('kind' in matcher) {
        if (kindOf(row) === matcher.kind) return index;
      } else if (matcher.glob.allowsEnding(bytes, nameStart, nameEnd)) {
        const { glob, isForPath } = matcher;
        const state = this.stateAfterFolder(index, glob, isForPath);
        const from = isForPath ? nameStart : afterLastSlash(nameStart, nameEnd);
        if (glob.matches(glob.advance(state, bytes, from, nameEnd))) return index;
      }
    }
    return -1;
  }

  private stateAfterFolder(index: number, glob: Glob, isForPath: boolean): GlobState {
    const { afterFolder, folderStart, folderEnd } = this;
    const known = afterFolder[index];
    if (known !== undefined) return known;
    // A link that is only a query has its file's name in the folder.
    const from = isForPath ? folderStart + 1 : afterLastSlash(folderStart, folderEnd);
    afterFolder[index] = glob.advance(glob.start, bytes, from, folderEnd);
    return afterFolder[index];
  }

  private changeFolder(start: number, end: number): void {
    this.folderStart = start;
    this.folderEnd = end;
    for (let index = 0; index < this.afterFolder.length; index++) this.afterFolder[index] = undefined;
  }
}

function afterLastSlash(from: number, to: number): number {
  let at = to;
  while (at > from && bytes[at - 1] !== SLASH) at--;
  return at;
}
