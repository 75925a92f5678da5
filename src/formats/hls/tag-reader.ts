import { ByteSet } from '../../kernel/byte-set.js';
import { bytes, textAt, viewOf } from '../../kernel/memory.js';
import { Kind } from '../../links/kind.js';
import type { LinkSink } from '../scanner.js';
import { spells } from '../words.js';
import { APOSTROPHE, HlsAttributes, skipName } from './attributes.js';
import { CLOSERS } from './enclosure.js';
import type { Outline } from './outline.js';
import type { LinkReporter } from './reporter.js';
import { type LinkAttribute, tagAt } from './tags.js';
import { DEFINITION_ATTRIBUTES } from './variables.js';

const QUOTES = new ByteSet(/"/);
const EQUALS_SIGNS = new ByteSet(/=/);

/** Reads the `#EXT-X-` tags. */
export class TagReader {
  private readonly attributes = new HlsAttributes();

  constructor(
    private readonly reporter: LinkReporter,
    private readonly outline: Outline,
  ) {}

  /** `start` is after `#EXT-X-`. */
  read(start: number, end: number, sink: LinkSink): void {
    const { outline, reporter } = this;
    const nameEnd = skipName(start, end);
    const valueStart = Math.min(nameEnd + 1, end);
    const tag = tagAt(start, nameEnd);
    if (tag?.links) {
      this.readLinks(tag.name, tag.links, valueStart, end, sink);
      return;
    }
    switch (tag?.name) {
      case undefined:
        if (QUOTES.occursIn(valueStart, end)) this.warnOfUri(start, nameEnd, end, sink);
        break;
      case 'STREAM-INF':
        outline.awaitsLink = outline.nextIsVariant = outline.hasVariants = true;
        break;
      case 'PREFETCH':
      case 'TWITCH-PREFETCH':
        reporter.report(valueStart, end, Kind.segment, sink);
        break;
      case 'DEFINE':
        this.readDefinition(valueStart, end);
        break;
      case 'TARGETDURATION':
        outline.hasTargetDuration = true;
        break;
      case 'ENDLIST':
        outline.hasEndList = true;
        outline.awaitsLink = false;
        break;
      case 'PLAYLIST-TYPE':
        outline.isVod ||= textAt(valueStart, end).trim() === 'VOD';
        break;
    }
  }

  private warnOfUri(start: number, nameEnd: number, end: number, sink: LinkSink): void {
    if (!/(^|[, ])URI="/.test(textAt(nameEnd + 1, end))) return;
    const name = `#EXT-X-${textAt(start, nameEnd)}`.slice(0, 60);
    sink.warn('unknown-tag', `the URI of ${name}, which is not a standard tag, is left as it is`, this.reporter.line);
  }

  private readLinks(tag: string, links: readonly LinkAttribute[], from: number, to: number, sink: LinkSink): void {
    const { attributes, reporter } = this;
    const hinted = tag === 'PRELOAD-HINT' ? this.hintedKind(from, to) : undefined;
    for (attributes.open(from, to); attributes.next(); ) {
      const { start, end, isQuoted } = attributes;
      const kind = this.kindAmong(links);
      if (kind === undefined) {
        if (!isQuoted && this.mayHideLink()) reporter.rejectAttributes(sink);
      } else if (isQuoted || start === end || (bytes[start] !== APOSTROPHE && !QUOTES.occursIn(start, end))) {
        const closers = isQuoted ? CLOSERS.doubleQuotes : CLOSERS.bare;
        reporter.report(start, end, hinted ?? kind, sink, closers, tag === 'RENDITION-REPORT');
      } else {
        reporter.rejectAttributes(sink);
      }
    }
  }

  private kindAmong(links: readonly LinkAttribute[]): Kind | undefined {
    for (const { name, kind } of links) if (this.attributes.isNamed(name)) return kind;
    return undefined;
  }

  /** A missing comma or quote can run a link into its neighbour. */
  private mayHideLink(): boolean {
    const { attributes } = this;
    if (attributes.isBroken) return /URI|ASSET-LIST/i.test(attributes.value());
    return (
      EQUALS_SIGNS.occursIn(attributes.start, attributes.end) && /(URI|ASSET-LIST)[ \t]*=/i.test(attributes.value())
    );
  }

  /** What a preload hint leads to, where that is not a segment. */
  private hintedKind(from: number, to: number): Kind | undefined {
    const { attributes } = this;
    for (attributes.open(from, to); attributes.next(); ) {
      if (!attributes.isNamed('TYPE')) continue;
      if (spells(attributes.start, attributes.end, 'MAP')) return Kind.init;
      return spells(attributes.start, attributes.end, 'KEY') ? Kind.key : undefined;
    }
    return undefined;
  }

  private readDefinition(from: number, to: number): void {
    const { attributes } = this;
    const { context, variables, line } = this.reporter;
    const definition = new Map<string, string>();
    for (attributes.open(from, to); attributes.next(); ) {
      const name = DEFINITION_ATTRIBUTES.find((known) => attributes.isNamed(known));
      if (name) definition.set(name, context.charset.decode(viewOf(attributes.start, attributes.end), line));
    }
    variables.define(definition, line);
  }
}
