import { isUtf8 } from 'node:buffer';
import { LinksealError, problemFrom } from '../../errors.js';
import { FIRST_NON_ASCII } from '../../kernel/ascii.js';
import { ByteSet } from '../../kernel/byte-set.js';
import { bytes, input, kernel, textAt, viewOf } from '../../kernel/memory.js';
import { ValueRule } from '../../kernel/xml-layout.js';
import { LIMITS } from '../../limits.js';
import type { Escaping } from '../../links/escaping.js';
import { Kind } from '../../links/kind.js';
import type { BaseChain, Embedding } from '../../links/span.js';
import { AMBIGUOUS_NAME, isAmbiguousName, literalReference } from '../entries.js';
import type { LinkSink, ScanContext } from '../scanner.js';
import { type AttributeSpan, delimiterOf, rawValue } from './attributes.js';
import { standsAt, textOfCdata } from './delimiters.js';
import { escapingFor, IN_CDATA, type Surroundings } from './escaping.js';
import type { ValueUse } from './shape-recorder.js';
import { holdsUrl, mayHoldLink, UnreadRanges } from './unread.js';
import { attributeText, contentSpan, contentText, writerLike } from './values.js';
import { countLineEnds, dropSpaces, skipSpaces } from './whitespace.js';

/** What a link leads to, and where it resolves. Bases are asked for only once there is a link. */
export interface LinkTarget {
  readonly kind: Kind;
  bases?(): readonly BaseChain[] | undefined;
  /** Finds the links in an attribute whose value is not just one link. */
  split?(value: string): Iterable<readonly [start: number, end: number]>;
  /** Tells from its bytes whether a value is taken for a link. One that is not stays unread. */
  accepts?: ((raw: string) => boolean) | undefined;
  /** Reports a value that the format has read already. */
  report?(sink: LinkSink, value: PlacedValue): void;
}

export interface PlacedValue {
  readonly start: number;
  readonly end: number;
  readonly line: number;
  readonly raw: string;
  readonly within: Surroundings;
}

/** A block ends at the first opportunity after this many bytes. */
export const BLOCK_LENGTH: number = 128 * 1024;

const NOT_PLAIN = new ByteSet(/[&<\t\r\n\x80]/);
const MARKUP = new ByteSet(/[&<\t\r\n]/);
const NOT_LITERAL = new ByteSet(/[#?%]/);
const PATH_ENDS = new ByteSet(/[#?]/);
const LOST_CHARACTER = Buffer.from('\ufffd');

/** Reports the values in a block that are links, and remembers where others may hide. */
export class XmlLinks {
  readonly unread: UnreadRanges = new UnreadRanges();
  sink!: LinkSink;
  /** How far the block has been tested for being sound UTF-8, and the result for the last stretch. */
  private testedEnd = 0;
  private isSound = false;

  constructor(private readonly context: ScanContext) {}

  startBlock(sink: LinkSink): void {
    input.clear();
    this.sink = sink;
    this.unread.clear();
  }

  /** To be called when bytes that may have been looked at are replaced. */
  forgetEncoding(): void {
    this.testedEnd = 0;
  }

  /** The bytes from the last link up to here are known to be sound UTF-8. */
  get soundEnd(): number {
    return this.isSound ? this.testedEnd : 0;
  }

  /** What the kernel must ask of a link, so that it reads only those that `readValue` takes as they stand. */
  useOf(kind: Kind): ValueUse {
    const asEntry = this.context.literalPaths ? ValueRule.literal : ValueRule.unambiguous;
    return { rule: ValueRule.link | (kind === Kind.entry ? asEntry : 0), kind };
  }

  readAttribute(attribute: AttributeSpan, target: LinkTarget): void {
    const within = delimiterOf(attribute);
    let { start: counted, line } = attribute;
    if (!target.split) {
      this.readValue(attribute.start, attribute.end, line, within, target);
      return;
    }
    for (const [from, to] of target.split(rawValue(attribute))) {
      line += countLineEnds(counted, attribute.start + from);
      counted = attribute.start + from;
      this.readValue(counted, attribute.start + to, line, within, target);
    }
  }

  /** For an attribute that is not known to be a link, nor to need no token. */
  leaveAttribute({ name, start, end, line }: AttributeSpan): void {
    if (holdsUrl(start, end) && mayHoldLink(name.text)) this.unread.add(start, end, line);
  }

  /** Reads what stands between an attribute's quotes, or an element's tags. */
  readValue(from: number, to: number, firstLine: number, within: Surroundings, target: LinkTarget): void {
    const start = skipSpaces(from, to);
    const end = dropSpaces(start, to);
    if (start === end) return;
    const line = firstLine + countLineEnds(from, start);
    if (target.report) {
      target.report(this.sink, { start, end, line, raw: textAt(start, end), within });
      return;
    }
    const section = within === 'text' ? textOfCdata(start, end) : undefined;
    const linkStart = section ? skipSpaces(section[0], section[1]) : start;
    const linkEnd = section ? dropSpaces(linkStart, section[1]) : end;
    const escaping = section ? IN_CDATA : escapingFor(within);
    if (linkStart === linkEnd) return;
    if (
      !this.isPlain(linkStart, linkEnd, escaping) ||
      (target.kind === Kind.entry && this.mayBeFileName(linkStart, linkEnd))
    ) {
      this.readEmbedded(start, end, line, within, target);
    } else {
      this.readPlain(linkStart, linkEnd, line + countLineEnds(start, linkStart), escaping, target);
    }
  }

  private readPlain(start: number, end: number, line: number, escaping: Escaping, target: LinkTarget): void {
    if (target.accepts && !target.accepts(textAt(start, end))) {
      this.unread.add(start, end, line);
      return;
    }
    const span = this.sink.open(start, end, target.kind, line);
    span.bases = target.bases?.();
    span.escaping = escaping;
    this.sink.commit();
  }

  /** Whether the bytes are the link's own, but for any `&amp;` outside CDATA. */
  private isPlain(start: number, end: number, escaping: Escaping): boolean {
    let stops = NOT_PLAIN;
    for (let at = stops.find(start, end); at < end; at = stops.find(at + 1, end)) {
      if (bytes[at]! >= FIRST_NON_ASCII && this.isSoundUtf8(start, end)) stops = MARKUP;
      else if (!standsAt(escaping === IN_CDATA ? '&' : '&amp;', at, end)) return false;
    }
    return end - start <= LIMITS['link length'];
  }

  /** Tests all that is loaded, up to a place where no character can be cut in two. */
  private isSoundUtf8(start: number, end: number): boolean {
    if (end > this.testedEnd) {
      this.testedEnd = input.end;
      while (this.testedEnd > end && bytes[this.testedEnd - 1]! >= FIRST_NON_ASCII) this.testedEnd--;
      const text = viewOf(start, this.testedEnd);
      this.isSound = this.context.charset.isUtf8 && isUtf8(text) && !text.includes(LOST_CHARACTER);
    }
    return this.isSound;
  }

  private mayBeFileName(start: number, end: number): boolean {
    if (this.context.literalPaths) return NOT_LITERAL.occursIn(start, end);
    return kernel.endsInExtension(start, end) !== 0 && PATH_ENDS.occursIn(start, end);
  }

  private readEmbedded(from: number, to: number, firstLine: number, within: Surroundings, target: LinkTarget): void {
    const raw = textAt(from, to);
    const span = within === 'text' ? contentSpan(raw) : { start: 0, end: raw.length, write: writerLike(raw, within) };
    if (!span) return;
    const line = firstLine + countLineEnds(from, from + span.start);
    if (target.accepts && !target.accepts(raw.slice(span.start, span.end))) {
      this.unread.add(from + span.start, from + span.end, line);
      return;
    }
    const text = this.textOf(raw, line, within);
    if (!text) return;
    const bases = target.bases?.();
    const embedding: Embedding = {
      text: target.kind === Kind.entry ? this.entry(text, line) : text,
      write: span.write,
    };
    const link = this.sink.open(from + span.start, from + span.end, target.kind, line);
    link.bases = bases;
    link.embedding = embedding;
    this.sink.commit();
  }

  /** Nothing, and a problem, where the markup leaves the text unknown. */
  private textOf(raw: string, line: number, within: Surroundings): string | undefined {
    const { charset } = this.context;
    try {
      return within === 'text' ? contentText(raw, line, charset) : attributeText(raw, line, charset);
    } catch (error) {
      if (!(error instanceof LinksealError && error.code === 'syntax')) throw error;
      this.sink.reject(problemFrom(error));
      return undefined;
    }
  }

  private entry(text: string, line: number): string {
    const { literalPaths, purpose } = this.context;
    if (literalPaths) return literalReference(text);
    if (purpose !== 'strip' && isAmbiguousName(text)) this.sink.warn('ambiguous-name', AMBIGUOUS_NAME, line);
    return text;
  }
}
