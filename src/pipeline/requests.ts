// Between a row and the strings that a vendor's file works on.

import { isUtf8 } from 'node:buffer';
import { ByteSet } from '../kernel/byte-set.js';
import { RowFlag } from '../kernel/layout.js';
import { bytes, kernel, viewOf } from '../kernel/memory.js';
import { firstIdentifier } from '../links/identifiers.js';
import type { Request } from '../schemes/computed-form.js';
import { batch, charsetOf, type LinkRow, pathOf, queryOf } from './link-table.js';
import { prefixOf } from './resolve.js';

const NON_ASCII = new ByteSet(/\P{ASCII}/u);
const SLASHES = new ByteSet(/\//);
const { equal } = kernel;

/** Throws if the query cannot be decoded. */
export function requestOf(row: LinkRow): Request {
  return { origin: prefixOf(row).sentOrigins[0]!, path: pathOf(row), query: decodedQueryOf(row) };
}

function decodedQueryOf(row: LinkRow): string {
  if (!NON_ASCII.occursIn(row.queryStart, row.queryEnd)) return queryOf(row);
  const [query, charset] = [viewOf(row.queryStart, row.queryEnd), charsetOf(row)];
  return charset.isUtf8 && isUtf8(query) ? query.toString() : charset.decode(query);
}

/** Gives the row the path and query of `changed`. A path that has changed is written from the root. */
export function rewriteRow(row: LinkRow, old: Request, changed: Request): void {
  if (changed.path !== old.path) {
    row.folderStart = batch.scratchEnd;
    row.folderEnd = row.nameStart = row.coveredStart = row.folderStart + 1;
    row.nameEnd = batch.scratchEnd += bytes.write(changed.path, batch.scratchEnd, 'latin1');
    row.flags |= RowFlag.newPath;
  }
  if (changed.query === '') {
    row.queryEnd = row.queryStart;
  } else if (changed.query !== old.query) {
    row.queryStart = batch.scratchEnd;
    row.queryEnd = batch.scratchEnd += charsetOf(row).encode(changed.query).copy(bytes, batch.scratchEnd);
  }
}

/** A template's path up to its first identifier; any other link's whole path. */
export function fixedPathOf(row: LinkRow, path: string): string {
  const identifier = row.flags & RowFlag.template ? firstIdentifier(path) : -1;
  return identifier < 0 ? path : path.slice(0, identifier);
}

/** A row as it stood, by which to know on bytes the rows that differ from it only below a folder. */
export class Likeness {
  private readonly prefix: number;
  private readonly folderStart: number;
  private readonly nameStart: number;
  private readonly queryStart: number;
  private readonly queryLength: number;
  /** How much of the name belongs to the folder. */
  readonly sharedLength: number;

  /** The folder is the first `length` bytes of the row's path. */
  constructor(
    row: LinkRow,
    length: number,
    private readonly includesDeeper: boolean,
  ) {
    this.prefix = row.prefix;
    this.folderStart = row.folderStart;
    this.nameStart = row.nameStart;
    this.queryStart = row.queryStart;
    this.queryLength = row.queryEnd - row.queryStart;
    this.sharedLength = Math.max(length - (row.folderEnd - row.folderStart), 0);
  }

  includes(row: LinkRow): boolean {
    const { sharedLength, queryLength } = this;
    const { nameStart, nameEnd, queryStart } = row;
    return (
      row.prefix === this.prefix &&
      row.folderStart === this.folderStart &&
      (row.flags & RowFlag.template) === 0 &&
      row.queryEnd - queryStart === queryLength &&
      nameEnd - nameStart >= sharedLength &&
      (queryLength === 0 || equal(this.queryStart, queryStart, queryLength) !== 0) &&
      (sharedLength === 0 || equal(this.nameStart, nameStart, sharedLength) !== 0) &&
      (this.includesDeeper || !SLASHES.occursIn(nameStart + sharedLength, nameEnd))
    );
  }
}
