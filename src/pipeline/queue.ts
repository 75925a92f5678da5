import type { Problem } from '../errors.js';
import { COLUMNS, Column, MOST_ROWS, table } from '../kernel/link-table.js';
import { readSegmentRun, type SegmentRun } from '../kernel/segment-run.js';
import type { RowClass } from '../kernel/stencil.js';
import { Kind } from '../links/kind.js';
import type { Link } from '../links/link.js';
import type { Span } from '../links/span.js';

/** The kind of a row that no stencil may take. */
const SPECIAL = -1;
const LARGEST_SECONDS = 2 ** 31 - 2;
const MOST_TEXTS = 256;
const MOST_EMBEDDED_LENGTH = 256 * 1024;

/** The links that a scanner has found, as rows of the kernel's table. The few that numbers cannot describe are kept aside. */
export class Queue {
  count = 0;
  private embeddedLength = 0;
  private readonly special = new Map<number, Span | Problem>();
  /** Lifetimes that are not plain seconds, such as `2h`. Their code is negative. */
  private readonly texts: (number | string)[] = [];
  private readonly codes = new Map<number | string, number>();

  /** The capacity grows with each table that is filled. */
  constructor(private capacity: number) {}

  get isFull(): boolean {
    return this.count >= this.capacity;
  }

  add(span: Span): void {
    const ttl = this.encode(span.ttl);
    const expires = this.encode(span.expires);
    const isPlain = span.embedding === undefined && !span.staysRelative && ttl !== undefined && expires !== undefined;
    const row = this.count++ * COLUMNS;
    table[row + Column.start] = span.start;
    table[row + Column.end] = span.end;
    table[row + Column.kind] = isPlain ? span.kind : SPECIAL;
    table[row + Column.ttl] = ttl ?? 0;
    table[row + Column.expires] = expires ?? 0;
    table[row + Column.claimedBy] = 0;
    table[row + Column.line] = span.line;
    table[row + Column.neededFor] = span.neededFor;
    if (!isPlain) this.keepAside(span);
  }

  addSegments(run: SegmentRun, to: number): void {
    this.count = readSegmentRun(run, to, Kind.segment, this.count, this.capacity);
  }

  addProblem(problem: Problem): void {
    const row = this.count * COLUMNS;
    table.fill(0, row, row + COLUMNS);
    table[row + Column.kind] = SPECIAL;
    this.special.set(this.count++, problem);
  }

  /** Sets up a link as the row describes it. */
  fill(link: Link, index: number): void {
    const row = index * COLUMNS;
    const kind = table[row + Column.kind]!;
    link.reset(index);
    if (kind !== SPECIAL) {
      link.span.at(table[row + Column.start]!, table[row + Column.end]!, kind as Kind, table[row + Column.line]!);
      link.span.ttl = this.decode(table[row + Column.ttl]!);
      link.span.expires = this.decode(table[row + Column.expires]!);
      link.span.neededFor = table[row + Column.neededFor]!;
      return;
    }
    const special = this.special.get(index)!;
    if ('code' in special) {
      link.span.at(0, 0, Kind.other, special.line ?? 0);
      link.problem = special;
    } else {
      Object.assign(link.span, special);
    }
  }

  /** What a row shares with those that a stencil cut from it may take, if it may be cut from at all. */
  classOf(index: number): RowClass | undefined {
    const row = index * COLUMNS;
    const kind = table[row + Column.kind]!;
    return kind === SPECIAL
      ? undefined
      : { kind, ttl: table[row + Column.ttl]!, expires: table[row + Column.expires]! };
  }

  clear(): void {
    this.capacity = Math.min(this.count === this.capacity ? this.capacity * 16 : this.capacity, MOST_ROWS);
    this.count = this.embeddedLength = 0;
    this.special.clear();
  }

  private keepAside(span: Span): void {
    this.special.set(this.count - 1, { ...span } as Span);
    this.embeddedLength += span.embedding?.text.length ?? 0;
    if (this.embeddedLength > MOST_EMBEDDED_LENGTH) this.capacity = this.count;
  }

  private encode(value: number | string): number | undefined {
    if (typeof value === 'number' && value <= LARGEST_SECONDS) return value + 1;
    if (value === '') return 0;
    if (!this.codes.has(value) && this.texts.length < MOST_TEXTS && String(value).length < 100) {
      this.codes.set(value, -this.texts.push(value));
    }
    return this.codes.get(value);
  }

  private decode(code: number): number | string {
    return code > 0 ? code - 1 : code === 0 ? '' : this.texts[-code - 1]!;
  }
}
