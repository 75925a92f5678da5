// `--report`: a row of CSV for each link, written from the table's columns. No row holds a token.

import { isUtf8 } from 'node:buffer';
import { describePlace, type Place } from '../errors.js';
import { COMMA, LF, ZERO } from '../kernel/ascii.js';
import { ByteSet } from '../kernel/byte-set.js';
import { RowFlag, TokenState } from '../kernel/layout.js';
import { bytes, Constant, evictConstants, Region, viewOf } from '../kernel/memory.js';
import { KIND_NAMES, Kind, kindOfPath } from '../links/kind.js';
import { withoutCredentials, withoutSecrets } from '../links/location.js';
import { putIsoTime } from '../time/instant.js';
import type { Job } from './job.js';
import { expiries, kindOf, type LinkRow, table } from './link-table.js';
import type { BatchListener } from './pass.js';
import { type Prefix, prefixOf } from './resolve.js';
import { withoutKeys } from './summary.js';

const MOST_BUFFERED = 64 * 1024;
const LONGEST_UNREAD_URL = 2048;
const text = new Region(1024 * 1024);
const NEEDS_QUOTES = new ByteSet(/[",\r\n]/);
const KINDS = KIND_NAMES.map((name) => new Constant(`,${name},`));
const RESULTS = {
  sign: new Constant(',signed\n'),
  verify: new Constant(',verified\n'),
  strip: new Constant(',stripped\n'),
  kept: new Constant(',kept\n'),
  lapsed: new Constant(',lapsed\n'),
};

/** A cell that starts like a formula is marked as text, for spreadsheets. */
export function csvCell(value: string): string {
  const inert = /^[=+\-@\t\r\uff1d\uff0b\uff0d\uff20]/.test(value) ? `'${value}` : value;
  return /[",\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

function constantOf(value: string): Constant {
  return new Constant(Buffer.from(value).toString('latin1'));
}

export class ReportRows implements BatchListener {
  private readonly fileCell: Constant;
  private readonly origins = new WeakMap<Prefix, Constant>();

  /** `onRows` gets whole rows, which are valid only during the call. */
  constructor(
    private readonly job: Job,
    file: string,
    private readonly onRows: (rows: Buffer) => void,
    private readonly placeOf?: (line: number) => Place,
  ) {
    this.fileCell = constantOf(`${csvCell(file)},`);
  }

  afterBatch(rows: readonly LinkRow[]): void {
    text.clear();
    for (const row of rows) {
      text.putConstant(this.fileCell);
      if (this.placeOf) text.putText(csvCell(describePlace({ ...this.placeOf(row.line), file: undefined })), 'utf8');
      else putNumber(row.line);
      const prefix = prefixOf(row);
      if (typeof prefix.site === 'number') this.putOurs(row, prefix);
      else putUnread(row);
      this.putOutcome(row, typeof prefix.site === 'number');
      if (text.length > MOST_BUFFERED) this.flush();
    }
    this.flush();
  }

  private putOurs(row: LinkRow, prefix: Prefix): void {
    if (!this.origins.has(prefix)) this.origins.set(prefix, constantOf(withoutCredentials(prefix.origin)));
    text.putConstant(KINDS[kindOf(row)]!);
    const start = text.end;
    text.putConstant(this.origins.get(prefix)!);
    text.put(row.folderStart, row.folderEnd);
    // `strip` leaves what only looks like a token in the path, and it may be one.
    const hasUnknownToken =
      this.job.command === 'strip' && row.oldToken === TokenState.absent && row.match > TokenState.absent;
    text.put(hasUnknownToken ? row.coveredStart : row.nameStart, row.nameEnd);
    if (row.queryStart < row.queryEnd) text.put(row.queryStart, row.queryEnd);
    if (!NEEDS_QUOTES.occursIn(start, text.end)) return;
    const url = bytes.toString('utf8', start, text.end);
    text.end = start;
    text.putText(csvCell(url), 'utf8');
  }

  private putOutcome(row: LinkRow, isOurs: boolean): void {
    const { command } = this.job;
    const hasExpiry = command === 'sign' || (command === 'verify' && row.oldToken >= TokenState.wellFormed);
    text.putByte(COMMA);
    if (isOurs && hasExpiry && expiries[row.index]! > 0) text.end = putIsoTime(bytes, text.end, expiries[row.index]!);
    if (row.site >= 0 && (command !== 'strip' || row.newEnd !== 0)) {
      text.putConstant(RESULTS[row.flags & RowFlag.lapsed ? 'lapsed' : row.flags & RowFlag.current ? 'kept' : command]);
    } else {
      text.putText(`,${table.problems.get(row.index)?.code ?? 'skipped'}`);
      text.putByte(LF);
    }
  }

  /** The input may be the wrong file: the one with the key in it. */
  private flush(): void {
    const { sites } = this.job.settings;
    const rows = viewOf(text.start, text.end);
    const isFit = isUtf8(rows) && !this.job.schemes.some(({ keys }) => keys.some((key) => rows.includes(key)));
    if (rows.length > 0) this.onRows(isFit ? rows : Buffer.from(withoutKeys(rows.toString(), sites)));
    text.clear();
    evictConstants();
  }
}

function putUnread(row: LinkRow): void {
  const url = withoutSecrets(
    bytes.toString('utf8', row.textStart, Math.min(row.textEnd, row.textStart + LONGEST_UNREAD_URL)),
  );
  text.putConstant(KINDS[row.kind === Kind.entry ? kindOfPath(url) : row.kind]!);
  text.putText(csvCell(url), 'utf8');
}

function putNumber(value: number): void {
  for (let rest = value; rest >= 10; rest = (rest / 10) | 0) text.end++;
  for (let at = text.end++, rest = value; ; rest = (rest / 10) | 0) {
    bytes[at--] = ZERO + (rest % 10);
    if (rest < 10) return;
  }
}
