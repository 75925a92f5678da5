// A workbook's links go through the pipeline as a CSV catalog with one row for each, so every rule of catalogs holds
// for them, and the check too. The rows that come back give the cells their new text.

import { CheckedRewriter } from '../../check/checked-rewriter.js';
import { selfCheckFailure } from '../../check/self-check.js';
import { errorFrom, type Place, type Problem, problemFrom } from '../../errors.js';
import { requireFewItems } from '../../formats/xlsx/part-reader.js';
import { cellName, MOST_COLUMNS } from '../../formats/xlsx/references.js';
import type { Observers } from '../../pipeline/document.js';
import type { DocumentInfo, Job } from '../../pipeline/job.js';
import type { LinkRecord } from '../../pipeline/link-record.js';
import { NO_BYTES } from '../../text/backlog.js';
import { UTF8 } from '../../text/charset.js';
import type { Warning, WarningCode } from '../../warnings.js';

/** `link`: one, even if it is relative. `maybe`: one if it is a URL. `text`: only searched for URLs that were missed. */
export type Role = 'link' | 'maybe' | 'text';

export interface Link {
  readonly text: string;
  /** Known once `afterLinks` calls back. */
  result: string;
}

/** A sheet, or some other part. */
export interface Area {
  readonly name: string;
  ttlColumn: number;
  expiresColumn: number;
}

const HEADER = 'ttl,expires,note,cell link\n';
const AS_CATALOG = {
  format: 'csv',
  encoding: UTF8,
  catalog: { columns: [], ttlColumn: undefined, expiresColumn: undefined, delimiter: ',' },
} as const;
const LONGEST_LIFETIME = 200;

export const NO_LIFETIME = ',,';

/** The first cells of a link's row in the list. */
export function lifetimeOf(ttl: string, expires: string): string {
  // Neither may pass for a link.
  const cell = (text: string): string =>
    /^[\w:.-]{0,30}$/.test(text) ? text : `"${doubled(text.slice(0, LONGEST_LIFETIME)).replaceAll('//', '/ /')}"`;
  return `${cell(ttl)},${cell(expires)},`;
}

export class LinkList {
  readonly rewriter: CheckedRewriter;
  private unsent = [HEADER];
  /** In the order of the rows that have not come back. `skip` is how far a link's text lies into its row. */
  private waiting: ((() => void) | (Link & { readonly skip: number }))[] = [];
  private isAfterHeader = false;
  /** Each line's cell as one number, which is 0 for none. */
  private readonly cells = [0, 0];
  private readonly areas: { readonly area: Area; readonly firstLine: number }[] = [];
  private readonly warnings: { code: WarningCode; message: string; line: number }[] = [];

  constructor(
    private readonly job: Job,
    private readonly document: DocumentInfo,
    observers: Observers,
  ) {
    const settings = { ...job.settings, ...AS_CATALOG };
    const placeOf = (line: number): Place => this.placeOf(line);
    const onLink: Observers['onLink'] =
      observers.onLink && ((record) => observers.onLink!({ ...record, ...placeOf(record.line) } as LinkRecord));
    // A catalog's playlists are rarely among the inputs, and a workbook is read only on request.
    const own = { placeOf, onLink, notePlaylists: undefined };
    this.rewriter = new CheckedRewriter({ ...job, settings }, document, { ...observers, ...own });
  }

  /** What is added from now on lies in this area. */
  enter(area: Area): void {
    this.areas.push({ area, firstLine: this.cells.length });
  }

  add(role: Role, text: string, row: number, column: number, lifetime: string = NO_LIFETIME): Link {
    const start = role === 'link' ? `${lifetime},"` : role === 'maybe' ? `${lifetime}"` : `${NO_LIFETIME}"- `;
    const line = `${start}${doubled(text)}"\n`;
    this.unsent.push(line);
    const lineCount = /[\r\n]/.test(text) || /[\r\n]/.test(lifetime) ? line.match(/\r\n?|\n/g)!.length : 1;
    for (let count = 0; count < lineCount; count++) this.cells.push(row * MOST_COLUMNS + column);
    requireFewItems(this.cells.length);
    const link = { text, result: text, skip: start.length };
    if (this.isRewriting) this.waiting.push(link);
    return link;
  }

  /** Calls back once all links so far have their results; never, if nothing is to be written. */
  afterLinks(callback: () => void): void {
    if (this.isRewriting) this.waiting.push(callback);
  }

  /** Row 0 stands for the whole area. */
  warn(code: WarningCode, message: string, row: number, column: number): void {
    this.warnings.push({ code, message, line: this.cells.length });
    this.add('text', '', row, column);
  }

  /** Sends what has been added through the pipeline. The workspace must be free. */
  flush(isLast = false): void {
    const chunk = this.unsent.length > 0 ? Buffer.from(this.unsent.join('')) : NO_BYTES;
    this.unsent = [];
    for (const { code, message, line } of this.warnings.splice(0)) this.rewriter.stats.warn(code, message, line);
    const blocks: string[] = [];
    try {
      for (const block of this.rewriter.write(chunk, isLast)) blocks.push(block.toString());
    } catch (error) {
      throw errorFrom(this.located(problemFrom(error)));
    }
    if (!this.isRewriting) this.waiting = [];
    else this.takeResults(blocks.join(''));
    if (isLast && this.waiting.length > 0) throw selfCheckFailure('some of its links were lost', this.document);
  }

  /** Turns a line of the list into a sheet and a cell. A bad lifetime is shown in its own cell. */
  located<Finding extends Problem | Warning>(finding: Finding): Finding {
    if (finding.line === undefined) return finding;
    const place = this.placeOf(finding.line);
    const area = this.areaOf(finding.line);
    const column =
      finding.code === 'bad-ttl' ? area?.ttlColumn : finding.code === 'bad-expiry' ? area?.expiresColumn : -1;
    if (column === undefined || column < 0 || !place.line) return { ...finding, ...place };
    const message = `for the link in ${place.cell}, ${finding.message}`;
    return { ...finding, ...place, cell: cellName(place.line, column), message };
  }

  private get isRewriting(): boolean {
    return this.job.command !== 'verify' && !this.rewriter.isRefused;
  }

  private placeOf(line: number): Place {
    const cell = this.cells[line] ?? 0;
    const row = Math.floor(cell / MOST_COLUMNS);
    return {
      file: this.document.file,
      sheet: this.areaOf(line)?.name,
      line: row || undefined,
      cell: row ? cellName(row, cell % MOST_COLUMNS) : undefined,
    };
  }

  private areaOf(line: number): Area | undefined {
    let [low, high] = [0, this.areas.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.areas[middle]!.firstLine <= line) low = middle + 1;
      else high = middle;
    }
    return this.areas[low - 1]?.area;
  }

  /** A catalog's blocks hold whole rows. */
  private takeResults(rows: string): void {
    let at = this.isAfterHeader ? 0 : HEADER.length;
    this.isAfterHeader ||= rows !== '';
    let taken = 0;
    for (const item of this.waiting) {
      if (typeof item === 'function') item();
      else if (at >= rows.length) break;
      else {
        const start = at + item.skip;
        let end = rows.indexOf('"', start);
        const hasQuotes = rows[end + 1] === '"';
        while (end >= 0 && rows[end + 1] === '"') end = rows.indexOf('"', end + 2);
        if (end < 0 || rows[end + 1] !== '\n') throw selfCheckFailure('a link is out of place', this.document);
        item.result = hasQuotes ? rows.slice(start, end).replaceAll('""', '"') : rows.slice(start, end);
        at = end + '"\n'.length;
      }
      taken++;
    }
    this.waiting = this.waiting.slice(taken);
  }
}

function doubled(text: string): string {
  return text.includes('"') ? text.replaceAll('"', '""') : text;
}
