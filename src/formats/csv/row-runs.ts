// Tells the kernel what a catalog's columns mean, so that it can read ordinary rows by itself.

import { ColumnRole, RowRun } from '../../kernel/csv-layout.js';
import { ROW_RUN } from '../../kernel/layout.js';
import { Constant, input, kernel } from '../../kernel/memory.js';
import { structAt } from '../../kernel/struct.js';
import { Kind } from '../../links/kind.js';
import { paddingBytes } from '../../text/padding.js';
import type { LinkSink, RunReader, ScanContext } from '../scanner.js';
import type { Head } from './head.js';
import type { Layout } from './layout.js';
import type { RowReader } from './row-reader.js';
import { WHITESPACE } from './url-cells.js';

const run = structAt(ROW_RUN, RowRun);

export class RowRuns implements RunReader {
  hasLinks = false;
  private readonly roles: Constant;
  private readonly longestHeading: number;

  constructor(
    private readonly head: Head,
    private readonly context: ScanContext,
    private readonly row: RowReader,
  ) {
    const { header, isLinkColumn } = head.layout;
    this.roles = new Constant(rolesOf(head.layout, context.readsLifetimes));
    this.longestHeading = header.cells.reduce(
      (longest, cell, column) => Math.max(longest, isLinkColumn[column] ? mostBytesIn(cell) : 0),
      0,
    );
  }

  /** Gives the sink the links of the ordinary rows from `at` on, and returns where the first other row starts. */
  read(at: number, sink: LinkSink): number {
    const { row, roles } = this;
    if (row.nextLine <= this.head.layout.header.line || row.hasFalseBars || row.isInsideLineEnd(at)) return at;
    run.at = at;
    run.line = row.nextLine;
    run.delimiter = this.head.delimiter.charCodeAt(0);
    run.roles = roles.address();
    run.lastRole = roles.length - 1;
    run.longestHeading = this.longestHeading;
    run.isLiteral = Number(this.context.literalPaths);
    run.paddingBytes = paddingBytes.address();
    run.whitespace = WHITESPACE.table;
    sink.takeRun(this);
    if (run.at > at) row.skipTo(run.line);
    return run.at;
  }

  addLinks(baseId: number, first: number): number {
    const count = kernel.readRows(input.end, Kind.entry, baseId, first);
    this.hasLinks ||= count > first;
    return count;
  }
}

/** A ColumnRole for each column, one character each. The last stands for all later columns too. */
function rolesOf(
  { header, isLinkColumn, findsUrls, ttlColumn, expiresColumn }: Layout,
  readsLifetimes: boolean,
): string {
  const width = Math.max(header.cells.length, isLinkColumn.length, ttlColumn + 1, expiresColumn + 1);
  const roleOf = (column: number): number =>
    (isLinkColumn[column] ? ColumnRole.links : findsUrls ? ColumnRole.text : ColumnRole.ignored) |
    (readsLifetimes && column === ttlColumn ? ColumnRole.ttl : 0) |
    (readsLifetimes && column === expiresColumn ? ColumnRole.expires : 0) |
    (header.line > 0 && column >= header.cells.length ? ColumnRole.extra : 0);
  return Array.from({ length: width + 1 }, (_, column) => String.fromCharCode(roleOf(column))).join('');
}

function mostBytesIn(text: string): number {
  return text.length * (/^[ -~]*$/.test(text) ? 1 : 3);
}
