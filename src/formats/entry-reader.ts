import { problemFrom } from '../errors.js';
import { LONGEST_SPREADSHEET_ERROR } from '../kernel/line-layout.js';
import { bytes, kernel, textAt, viewOf } from '../kernel/memory.js';
import type { Embedding } from '../links/span.js';
import { dropPadding, skipPadding } from '../text/padding.js';
import { AMBIGUOUS_NAME, isAmbiguousName, literalReference } from './entries.js';
import { beforeBackup, beforeHeaders, beforeLabel } from './iptv-suffixes.js';
import { pathOf } from './media-names.js';
import { isSpreadsheetError, whyNoLink } from './not-a-link.js';
import { crowdedProblem, isCrowded, startsAsUrl } from './one-link.js';
import type { LinkSink, ScanContext } from './scanner.js';
import { isLetter } from './words.js';

export const NO_LINK = -1;

const { isOrdinaryEntry, isOrdinaryPath } = kernel;
const CATCH_UP_FIELD = /\$\{|\{(l?utc|start|end|now|timestamp|duration|offset)[}:]/;
const PLACEHOLDER_IN_PATH =
  'the player fills in a part of the path, which no token can cover, so the link is left as it is; move that part to the query';

/** Tells the link in a cell or a line that a person may have written, or says why there is none. */
export class EntryReader {
  /** For the span of the link that `linkEnd` last found. */
  embedding: Embedding | undefined;

  constructor(
    private readonly context: ScanContext,
    private readonly isIptv: boolean,
  ) {}

  /** Whether the entry is one link from end to end. Most are, and this makes no string. */
  isOrdinary(start: number, end: number): boolean {
    return isOrdinaryEntry(start, end, this.context.literalPaths) !== 0;
  }

  /** Where the link at `start` ends, or NO_LINK once the sink has been told why. */
  linkEnd(start: number, end: number, line: number, sink: LinkSink): number {
    this.embedding = undefined;
    return this.isOrdinary(start, end) ? end : this.examine(start, end, line, sink);
  }

  /** Calls `take` with each link of `link#backup#backup`. */
  readAlternatives(
    from: number,
    to: number,
    line: number,
    sink: LinkSink,
    take: (start: number, end: number) => void,
  ): void {
    const { charset } = this.context;
    for (let start = from; start < to; ) {
      const end = beforeBackup(start, to);
      const linkEnd = this.linkEnd(start, dropPadding(start, end, charset), line, sink);
      if (linkEnd !== NO_LINK) take(start, linkEnd);
      start = skipPadding(end + 1, to, charset);
    }
  }

  /** Like `linkEnd`, for a format in which nothing can follow a link. */
  isWholeLink(start: number, end: number, line: number, sink: LinkSink): boolean {
    this.embedding = undefined;
    if (this.isOrdinary(start, end)) return true;
    const text = this.textOf(start, end);
    return !this.isLeftOut(text, line, sink) && this.readName(text, start, end, line, sink) !== NO_LINK;
  }

  /** For a value that is a whole link or none, such as a logo. Warns if it is none. */
  isLink(start: number, end: number, line: number, sink: LinkSink): boolean {
    if (startsAsUrl(start, end) || isOrdinaryPath(start, end)) return true;
    return !this.isLeftOut(this.textOf(start, end), line, sink);
  }

  /** A column pasted from a spreadsheet brings its `#N/A`, which a list takes for a comment. */
  readComment(start: number, end: number, line: number, sink: LinkSink): void {
    if (end - start > LONGEST_SPREADSHEET_ERROR || !isLetter(bytes[start + 1]!)) return;
    const text = textAt(start, end);
    if (text === text.toUpperCase() && isSpreadsheetError(text)) this.isLeftOut(text, line, sink);
  }

  /** Whether the link's path is the player's to complete. Warns if so. */
  hasPlaceholderInPath(link: string, placeholder: RegExp, line: number, sink: LinkSink): boolean {
    if (this.context.purpose === 'strip' || !placeholder.test(pathOf(link)) || this.context.hosts.isForeign(link))
      return false;
    sink.warn('placeholder-in-path', PLACEHOLDER_IN_PATH, line);
    return true;
  }

  private examine(start: number, entryEnd: number, line: number, sink: LinkSink): number {
    const { charset, literalPaths } = this.context;
    const { isIptv } = this;
    const labelEnd = isIptv ? beforeHeaders(start, entryEnd, charset) : entryEnd;
    const end = beforeLabel(start, labelEnd, isIptv, charset);
    const text = this.textOf(start, end);
    // A URL inside `plugin://…` or `pipe://…` is left to the search for missed links.
    if (isIptv && /^(?!https?:)[a-z][a-z\d+.-]*:\/\/.*https?:\/\//is.test(text)) return NO_LINK;
    const readings = [
      text,
      literalPaths ? literalReference(text) : '',
      end < labelEnd ? this.textOf(start, labelEnd) : '',
    ];
    if (readings.some(isCrowded)) {
      sink.reject(crowdedProblem(line));
      return NO_LINK;
    }
    if (this.isLeftOut(text, line, sink)) return NO_LINK;
    if (isIptv && /^https?:/i.test(text) && this.hasPlaceholderInPath(text, CATCH_UP_FIELD, line, sink)) return NO_LINK;
    return this.readName(text, start, end, line, sink);
  }

  private readName(text: string, start: number, end: number, line: number, sink: LinkSink): number {
    const { literalPaths, purpose } = this.context;
    if (literalPaths) return literalReference(text) === text ? end : this.embedName(start, end, line, sink);
    if (purpose !== 'strip' && isAmbiguousName(text)) sink.warn('ambiguous-name', AMBIGUOUS_NAME, line);
    return end;
  }

  private isLeftOut(text: string, line: number, sink: LinkSink): boolean {
    const reason = whyNoLink(text);
    if (reason === undefined) return false;
    // Whatever has been given a token can lose it.
    if (this.context.purpose === 'strip') return !text.includes('=');
    sink.warn('not-a-link', reason, line);
    return true;
  }

  private embedName(start: number, end: number, line: number, sink: LinkSink): number {
    try {
      const name = this.context.charset.decode(viewOf(start, end), line);
      this.embedding = { text: literalReference(name), write: (signed) => signed };
      return end;
    } catch (error) {
      sink.reject(problemFrom(error));
      return NO_LINK;
    }
  }

  private textOf(start: number, end: number): string {
    return this.context.charset.decodeLoosely(viewOf(start, end));
  }
}
