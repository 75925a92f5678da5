// JSON and JSON Lines. The parser runs ahead, since a link's lifetime may follow it, and a block is handed on once all
// of its links are settled. A block ends between two tokens, so one line may be of any length.

import { LinksealError, quote } from '../../errors.js';
import { CR, LF } from '../../kernel/ascii.js';
import { bytes, input } from '../../kernel/memory.js';
import { LIMITS } from '../../limits.js';
import type { Span } from '../../links/span.js';
import { Backlog, NO_BYTES } from '../../text/backlog.js';
import type { LinkSink, ScanContext, Scanner } from '../scanner.js';
import type { Candidate, Lifetime } from './lifetimes.js';
import { LONGEST_LIFETIME, Members } from './members.js';
import { Names } from './names.js';
import { JsonParser } from './parser.js';
import { SeriesReader } from './series.js';
import { StringLinks } from './string-links.js';

const WINDOW = 128 * 1024;
const LARGEST_WINDOW = LIMITS['JSON string length'] + WINDOW;
const CHEAP_TO_RESCAN = 256;

function quoteOf({ start }: Candidate): number {
  return start - 1;
}

export class JsonScanner implements Scanner {
  readonly hasManyItemsOnALine = true;
  private readonly names: Names;
  private readonly members: Members;
  private readonly parser: JsonParser;
  private readonly links: StringLinks;
  private readonly seriesReader: SeriesReader;
  private chunk = NO_BYTES;
  private isLast = false;
  private isParsed = false;
  /** The document from `handedOn` on, as far as it has been taken from chunks. */
  private readonly held = new Backlog();
  /** Places in the document: up to where blocks have been handed on, may be, and the parser has read. */
  private handedOn = 0;
  private settled = 0;
  private parsed = 0;
  private settledLine = 1;
  private nextLine = 1;
  /** How many bytes held no whole token. Waiting for twice as many keeps rescanning linear. */
  private stalledOn = 0;
  /** The parser's error waits for the links before it, which may have problems of their own. */
  private failure: unknown;
  /** How far the lines of the last block have been counted. */
  private readonly counted = { at: 0, line: 1 };
  /** The start and end of each string in the last block that the search for missed links can skip. */
  private readonly explained: number[] = [];
  private nextExplained = 0;

  constructor(context: ScanContext) {
    this.names = new Names(context);
    this.members = new Members(context);
    this.parser = new JsonParser(this.names, this.members, context.charset);
    this.links = new StringLinks(context);
    this.seriesReader = new SeriesReader(context);
  }

  push(chunk: Buffer, isLast: boolean): void {
    this.chunk = chunk;
    this.isLast = isLast;
  }

  next(sink: LinkSink): boolean {
    while (this.settled === this.handedOn) {
      if (this.failure) throw this.failure;
      if (!this.parseMore()) return false;
      for (const { code, message, line } of this.members.unread.warnings.splice(0)) sink.warn(code, message, line);
    }
    this.reportBlock(sink);
    return true;
  }

  finish(): void {
    // An ad break may be empty, and a steering manifest need not name another.
    if (this.names.isForPlayers) return;
    const [missing] = this.names.missing.values();
    if (this.links.hasLinks && !missing) return;
    const message = missing
      ? `${missing[0]} ${quote(missing[1])} names no member of any object; check its spelling`
      : 'the JSON holds no link; if its links are relative, give the name that they stand under with --column';
    throw new LinksealError('no-links', message, { line: 1 });
  }

  lineOfStrayUrl(at: number): number | undefined {
    const { counted, explained } = this;
    while (this.nextExplained < explained.length && explained[this.nextExplained + 1]! <= at) this.nextExplained += 2;
    if (this.nextExplained < explained.length && explained[this.nextExplained]! <= at) return undefined;
    for (; counted.at < at; counted.at++) {
      const byte = bytes[counted.at];
      if (byte === LF || (byte === CR && bytes[counted.at + 1] !== LF)) counted.line++;
    }
    return counted.line;
  }

  /** False if more bytes are needed. */
  private parseMore(): boolean {
    const { held, members, parser, stalledOn } = this;
    if (this.isParsed || (this.chunk.length === 0 && !this.isLast)) return false;
    const wanted = Math.min(stalledOn * 2, LARGEST_WINDOW);
    const from = this.parsed - this.handedOn;
    const taken = this.chunk.subarray(0, Math.max(WINDOW, wanted - (held.length - from)));
    held.append(taken);
    this.chunk = this.chunk.subarray(taken.length);
    this.isParsed = this.isLast && this.chunk.length === 0;
    if (!this.isParsed && stalledOn >= CHEAP_TO_RESCAN && held.length - from < wanted) return true;

    input.clear();
    input.putBytes(held.view().subarray(from));
    members.shift = this.parsed - input.start;
    try {
      const end = parser.parse(input.start, input.end, this.isParsed);
      this.stalledOn = input.end - end;
      this.parsed = end + members.shift;
      members.lifetimes.stopWaiting(this.parsed);
    } catch (error) {
      this.failure = error;
      const last = members.candidates.at(-1);
      this.parsed = Math.max(this.parsed, last?.series?.end ?? last?.end ?? 0);
    }
    const waiting = members.lifetimes.firstWaiting;
    this.settled = waiting ? quoteOf(waiting) : this.parsed;
    this.settledLine = waiting?.line ?? parser.line;
    return true;
  }

  private reportBlock(sink: LinkSink): void {
    const { candidates, lifetimes } = this.members;
    // Much may be settled at once, when a large object closes.
    let count = 0;
    const most = Math.min(this.settled, this.handedOn + 2 * WINDOW);
    while (count < candidates.length && candidates[count]!.start < most) count++;
    const end = count < candidates.length ? Math.min(quoteOf(candidates[count]!), this.settled) : this.settled;
    input.clear();
    input.putBytes(this.held.view().subarray(0, end - this.handedOn));
    this.counted.at = input.start;
    this.counted.line = this.nextLine;
    this.explained.length = this.nextExplained = 0;

    const shift = input.start - this.handedOn;
    let reported = 0;
    while (reported < count && !sink.isFull) this.reportLinks(candidates[reported++]!, shift, end, sink);
    const next = candidates[reported];
    const cut =
      next && next.start < this.settled
        ? { start: quoteOf(next), line: next.line }
        : { start: this.settled, line: this.settledLine };
    input.end = cut.start + shift;
    candidates.splice(0, reported);
    lifetimes.keepTexts(cut.start, (lifetime) => this.textOf(lifetime));
    this.held.drop(input.length);
    this.handedOn = cut.start;
    this.nextLine = cut.line;
  }

  /** Reports a candidate, and any series that it starts. */
  private reportLinks(first: Candidate, shift: number, blockEnd: number, sink: LinkSink): void {
    const { seriesReader } = this;
    const { series } = first;
    if (series) seriesReader.open(first, series, shift);
    for (let link: Candidate | undefined = first; link; link = series && seriesReader.next(first, series)) {
      const span = this.links.open(link.start + shift, link.end + shift, link, sink);
      if (span) {
        if (link.lifetime) this.addLifetime(span, link.lifetime, blockEnd);
        sink.commit();
        if (series) seriesReader.takeRun(span.escaping, sink);
      } else if (this.links.isExplained) {
        this.explained.push(link.start + shift, link.end + shift);
      }
    }
  }

  private addLifetime(span: Span, lifetime: Lifetime, blockEnd: number): void {
    if (lifetime.end > blockEnd) lifetime.text ??= this.textOf(lifetime);
    const { isExpiry, start, end, text } = lifetime;
    const shift = input.start - this.handedOn;
    if (text !== undefined) {
      span[isExpiry ? 'expiresText' : 'ttlText'] = text;
    } else if (isExpiry) {
      span.expiresStart = start + shift;
      span.expiresEnd = end + shift;
    } else {
      span.ttlStart = start + shift;
      span.ttlEnd = end + shift;
    }
  }

  private textOf({ start, end }: Lifetime): string {
    const from = start - this.handedOn;
    return this.held.view().toString('latin1', from, from + Math.min(end - start, LONGEST_LIFETIME));
  }
}
