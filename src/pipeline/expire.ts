// The expire stage: says when each link dies. By its own item, else by the first rule that matches, else by default.

import { problemFrom } from '../errors.js';
import { MESSAGES } from '../kernel/layout.js';
import { bytes, kernel, viewOf } from '../kernel/memory.js';
import { badExpiry, badTtl, calendarOf, matcherOf } from '../links/lifetime.js';
import type { Scheme } from '../schemes/registry.js';
import type { Charset } from '../text/charset.js';
import { putByTable } from '../text/to-utf8.js';
import { durationAt } from '../time/duration.js';
import { type Calendar, instantAt, LATEST_TIME, pastFault } from '../time/instant.js';
import type { Settings } from './job.js';
import { batch, expiries, type LinkRow, lapse, table } from './link-table.js';
import { RuleFinder } from './rules.js';

/** The year 2000. An earlier time is a mistake, such as a TTL or a spreadsheet's day count in the wrong column. */
const EARLIEST_LAPSE = 946_684_800;

/** The same bytes can be another duration in another encoding. */
let encodingOfKnownTtls: string | undefined;

export class Lifetimes {
  private readonly now: number;
  private readonly fallback: number;
  private calendar: Calendar | undefined;
  private readonly rules: RuleFinder | undefined;
  private readonly ruleCount: number;
  private recentRule = -1;

  /** `matchedRules` gets the index of each rule that is the first to match some link. */
  constructor(
    private readonly settings: Settings,
    private readonly charset: Charset,
    private readonly matchedRules: Set<number>,
  ) {
    const { lifetime, now } = settings;
    this.now = now;
    this.fallback = lifetime.expires ?? now + lifetime.ttl;
    this.ruleCount = lifetime.rules.length;
    this.rules = this.ruleCount > 0 ? new RuleFinder(lifetime.rules.map(matcherOf)) : undefined;
  }

  /** Fills the column of expiries for one site's rows, with times that its tokens can spell. */
  fill(site: number, scheme: Scheme): void {
    const mayDiffer = batch.hasLifetimes !== 0 || this.ruleCount > 0;
    if (mayDiffer) this.fillOneByOne(site);
    kernel.fillExpiries(site, mayDiffer, this.fallback, scheme.edgeTtl, timeStepOf(scheme));
  }

  /** Whether the item's own expiry is past, and that is allowed. */
  hasLapsed(row: LinkRow): boolean {
    const expiry = this.settings.allowLapsed && row.expiresStart < row.expiresEnd && this.readExpiry(row);
    return typeof expiry === 'number' && expiry < this.now && expiry >= EARLIEST_LAPSE;
  }

  private fillOneByOne(site: number): void {
    this.rules?.startBatch();
    if (encodingOfKnownTtls !== this.charset.name) kernel.forgetTtls();
    encodingOfKnownTtls = this.charset.name;
    const next = (first: number): number =>
      this.rules ? first : kernel.addKnownTtls(site, this.now, LATEST_TIME, first);
    for (let index = next(batch.first), { last } = batch; index < last; ) {
      const row = table.rows[index]!;
      if (row.site === site) expiries[index] = this.expiryOf(row);
      // After one date, the kernel would most likely stop at the next.
      index = row.expiresStart < row.expiresEnd ? index + 1 : next(index + 1);
    }
  }

  /** 0 if the row fails, or is left to the default. */
  private expiryOf(row: LinkRow): number {
    const hasOwn = row.expiresStart < row.expiresEnd || row.ttlStart < row.ttlEnd;
    // A rule that only stands by for empty cells is no mistake, so it is tried until it has matched once.
    const needsRule = this.ruleCount > (hasOwn ? this.matchedRules.size : 0);
    const rule = needsRule ? this.ruleFor(row) : -1;
    if (!hasOwn) return rule < 0 ? 0 : this.now + this.settings.lifetime.rules[rule]!.ttl;
    return row.expiresStart < row.expiresEnd ? this.writtenExpiry(row) : this.writtenTtl(row);
  }

  private writtenTtl(row: LinkRow): number {
    const ttl = kernel.ttlAt(row.ttlStart, row.ttlEnd) || this.readTtl(row.ttlStart, row.ttlEnd);
    if (ttl > 0 && this.now + ttl <= LATEST_TIME) return this.now + ttl;
    table.fail(row, problemFrom(badTtl(this.textOf(row.ttlStart, row.ttlEnd), ttl)));
    return 0;
  }

  private readTtl(from: number, to: number): number {
    const ttl = this.charset.isUtf8
      ? durationAt(bytes, from, to)
      : durationAt(bytes, MESSAGES, this.putInUtf8(from, to));
    if (ttl > 0) kernel.rememberTtl(from, to, ttl);
    return ttl;
  }

  private writtenExpiry(row: LinkRow): number {
    const expiry = this.readExpiry(row);
    if (typeof expiry === 'number' && expiry >= this.now) return expiry;
    if (this.hasLapsed(row)) {
      lapse(row);
      return 0;
    }
    const remedy = typeof expiry === 'number' && expiry >= EARLIEST_LAPSE ? ', or give --allow-lapsed' : '';
    const fault = typeof expiry === 'number' ? pastFault(expiry) + remedy : expiry.fault;
    table.fail(row, problemFrom(badExpiry(this.textOf(row.expiresStart, row.expiresEnd), fault)));
    return 0;
  }

  private readExpiry({ expiresStart, expiresEnd }: LinkRow): ReturnType<typeof instantAt> {
    this.calendar ??= calendarOf(this.settings.lifetime, this.now);
    return this.charset.isUtf8
      ? instantAt(bytes, expiresStart, expiresEnd, this.calendar)
      : instantAt(bytes, MESSAGES, this.putInUtf8(expiresStart, expiresEnd), this.calendar);
  }

  /** Copies a cell to MESSAGES as UTF-8, and returns the copy's end. */
  private putInUtf8(from: number, to: number): number {
    const end = putByTable(MESSAGES, from, Math.min(to, from + LONGEST_SHOWN), this.charset);
    return end || MESSAGES + bytes.write(this.textOf(from, to), MESSAGES);
  }

  private textOf(from: number, to: number): string {
    return this.charset.decodeLoosely(viewOf(from, Math.min(to, from + LONGEST_SHOWN)));
  }

  private ruleFor(row: LinkRow): number {
    const index = this.rules!.firstFor(row);
    if (index >= 0 && index !== this.recentRule) this.matchedRules.add(index);
    this.recentRule = index;
    return index;
  }
}

/** A token spells its time in steps of this many seconds. */
export function timeStepOf({ form }: Scheme): number {
  return 'timeFormat' in form && form.timeFormat === 'minutes' ? 60 : 1;
}

/** Longer than any time, and than a message quotes. */
const LONGEST_SHOWN = 1024;
