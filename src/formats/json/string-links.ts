import { LinksealError, problemFrom } from '../../errors.js';
import { ByteSet } from '../../kernel/byte-set.js';
import { MESSAGES } from '../../kernel/layout.js';
import { bytes, kernel, viewOf } from '../../kernel/memory.js';
import { LIMITS } from '../../limits.js';
import { Kind } from '../../links/kind.js';
import type { Span } from '../../links/span.js';
import { Charset } from '../../text/charset.js';
import { dropPadding, skipPadding } from '../../text/padding.js';
import { isJustUrl } from '../csv/url-cells.js';
import { EntryReader, NO_LINK } from '../entry-reader.js';
import { startsAsUrl } from '../one-link.js';
import type { LinkSink, ScanContext } from '../scanner.js';
import { BACKSLASHES, ESCAPINGS, looseTextOf, respell } from './escapes.js';
import type { Candidate } from './lifetimes.js';

const WHITESPACE = new ByteSet(/[\0- ]/);
const UNICODE = new Charset();
/** Where a string lies while it is read without its escapes. No stage is at work then. */
const UNESCAPED = MESSAGES;

/** Tells the link in a string, by the rules for a table's cell. */
export class StringLinks {
  /** Some string was a link, or stood where one belongs. */
  hasLinks = false;
  /** The string that was last read needs no warning from the search for missed links. */
  isExplained = false;
  private readonly entries: EntryReader;
  private readonly unescapedEntries: EntryReader;
  private readonly findsUrls: boolean;
  /** The link that `find` last found. */
  private start = 0;
  private end = 0;

  constructor(private readonly context: ScanContext) {
    this.entries = new EntryReader(context, false);
    this.unescapedEntries = new EntryReader({ ...context, charset: UNICODE }, false);
    this.findsUrls = context.catalog.columns.length === 0;
  }

  /** Opens the span of the link in the string whose text is [from, to), if there is one. */
  open(from: number, to: number, candidate: Candidate, sink: LinkSink): Span | undefined {
    const { charset } = this.context;
    const { line, isDeclared } = candidate;
    if (!isDeclared && !this.findsUrls) {
      // With `--column`, the user has chosen to leave other members' URLs alone.
      this.isExplained = isJustUrl(looseTextOf(from, to, charset).trim());
      return undefined;
    }
    if (BACKSLASHES.occursIn(from, to)) return this.openEscaped(from, to, candidate, sink);
    if (!this.find(from, to, candidate, this.entries, charset, sink)) return undefined;
    const span = sink.open(this.start, this.end, Kind.entry, line);
    span.embedding = this.entries.embedding;
    // Padding counts with the link, as it does in a string whose escapes signing has removed.
    span.outerStart = from;
    span.outerEnd = to;
    return span;
  }

  private openEscaped(from: number, to: number, candidate: Candidate, sink: LinkSink): Span | undefined {
    const isSimple = this.context.charset.isUtf8 && to - from <= LIMITS['link length'];
    const end = isSimple ? kernel.unescapeLink(UNESCAPED, from, to) : 0;
    if (end === 0) return this.openDecoded(from, to, candidate, sink, false);
    if (!this.find(UNESCAPED, end, candidate, this.unescapedEntries, UNICODE, sink)) return undefined;
    if (this.start > UNESCAPED || this.end < end || this.unescapedEntries.embedding) {
      return this.openDecoded(from, to, candidate, sink, true);
    }
    const span = sink.open(from, to, Kind.entry, candidate.line);
    span.escaping = ESCAPINGS[kernel.habitsOfLink()];
    return span;
  }

  /** The span is the whole string here, with any padding or label. */
  private openDecoded(
    from: number,
    to: number,
    candidate: Candidate,
    sink: LinkSink,
    isFound: boolean,
  ): Span | undefined {
    const { line } = candidate;
    const old = looseTextOf(from, to, this.context.charset);
    // What is cut off here is refused for its length anyway, unless it is a `data:` URL or another host's.
    const end = UNESCAPED + bytes.write(old.slice(0, 2 * LIMITS['link length']), UNESCAPED);
    if (!isFound && !this.find(UNESCAPED, end, candidate, this.unescapedEntries, UNICODE, sink)) return undefined;
    try {
      const written = this.context.charset.decode(viewOf(from, to), line);
      if (/\p{Cs}/u.test(old))
        throw new LinksealError('encoding', 'a link holds half of a surrogate pair; correct it', { line });
      const lead = this.start === UNESCAPED ? 0 : bytes.toString('utf8', UNESCAPED, this.start).length;
      const link = lead === 0 && this.end === end ? old : bytes.toString('utf8', this.start, this.end);
      const write = (text: string): string =>
        respell(old.slice(0, lead) + text + old.slice(lead + link.length), old, written);
      const span = sink.open(from, to, Kind.entry, line);
      span.embedding = { text: this.unescapedEntries.embedding?.text ?? link, write };
      return span;
    } catch (error) {
      sink.reject(problemFrom(error));
      return undefined;
    }
  }

  private find(
    from: number,
    to: number,
    candidate: Candidate,
    entries: EntryReader,
    charset: Charset,
    sink: LinkSink,
  ): boolean {
    const start = skipPadding(from, to, charset);
    const end = dropPadding(start, to, charset);
    const isOrdinary = start < end && entries.isOrdinary(start, end);
    this.isExplained = true;
    if (start === end) return false;
    const isLink = candidate.isDeclared || (isOrdinary && startsAsUrl(start, end) && !WHITESPACE.occursIn(start, end));
    if (!isLink && !this.isUrl(charset.decodeLoosely(viewOf(start, end)), candidate.line, sink)) return false;
    this.hasLinks = true;
    entries.embedding = undefined;
    this.start = start;
    this.end = isOrdinary ? end : entries.linkEnd(start, end, candidate.line, sink);
    return this.end !== NO_LINK;
  }

  /** Whether a string under any name is one URL. Warns if it nearly is. */
  private isUrl(text: string, line: number, sink: LinkSink): boolean {
    if (/^https?:\/\//i.test(text)) {
      if (isJustUrl(text)) return true;
      this.isExplained = !this.context.hosts.isForeign(text.split(/\s/, 1)[0]!);
      const message = 'a string that starts with a URL and goes on is left as it is; if it is a link, use --column';
      if (this.isExplained) sink.warn('url-in-text', message, line);
    } else if (/^https?(:[/\\]|[:;]?\/\/)\S+$/i.test(text)) {
      sink.warn('not-a-link', 'a string with a misspelt protocol is left as it is; correct it to https://', line);
    } else {
      this.isExplained = false;
    }
    return false;
  }
}
