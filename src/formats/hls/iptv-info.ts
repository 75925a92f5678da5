import { quote } from '../../errors.js';
import { EQUALS, OPENING_BRACE, QUOTE } from '../../kernel/ascii.js';
import { ByteSet } from '../../kernel/byte-set.js';
import { NameMeaning } from '../../kernel/line-layout.js';
import { bytes, textAt } from '../../kernel/memory.js';
import { NameTable } from '../../kernel/name-table.js';
import { Kind } from '../../links/kind.js';
import { dropPadding, skipPadding } from '../../text/padding.js';
import type { EntryReader } from '../entry-reader.js';
import { beforeHeaders } from '../iptv-suffixes.js';
import { lifetimeKindOf } from '../lifetime-names.js';
import { startsAsUrl } from '../one-link.js';
import type { LinkSink } from '../scanner.js';
import { IptvAttributes } from './attributes.js';
import { CLOSERS } from './enclosure.js';
import type { LinkReporter } from './reporter.js';

const AFTER_PLAIN_PATH = new ByteSet(/[?#{]/);
const PLACEHOLDER = /\{/;
const MOST_NAMES = 1000;

/** Reads the attributes of an IPTV list's `#EXTINF` and `#EXTM3U`. */
export class IptvInfoReader {
  /** Where no host is named: how the link of the list's first channel begins. */
  streamOrigin: string | undefined;
  /** The first names that were met, with which the kernel can read later lines. */
  readonly knownNames: NameTable = new NameTable();
  private readonly attributes = new IptvAttributes();
  /** Hashes of the other names met so far: a list repeats the same few. */
  private readonly judgedNames = new Set<number>();

  constructor(
    private readonly reporter: LinkReporter,
    private readonly entries: EntryReader,
  ) {}

  read(from: number, to: number, sink: LinkSink): void {
    const { attributes, reporter } = this;
    // The TTL bears on links that stand before it, so those wait for a second round.
    let firstLink = to;
    let hasTtl = false;
    reporter.clearTtl();
    for (attributes.open(from, to); attributes.next(); ) {
      const meaning = this.learnName();
      if (meaning === NameMeaning.nothing) {
        this.readOther(sink);
      } else if (meaning === NameMeaning.ttl) {
        if (!hasTtl) reporter.setTtl(attributes.start, attributes.end);
        hasTtl = true;
      } else {
        firstLink = Math.min(firstLink, attributes.nameStart);
      }
    }
    for (attributes.open(firstLink, to); attributes.next(); ) this.readLink(sink);
  }

  /** The current attribute's meaning, which the kernel knows too from now on. */
  private learnName(): Kind | NameMeaning {
    const { attributes, knownNames } = this;
    const { nameStart, nameEnd } = attributes;
    const meaning = this.meaningOfName();
    const isNew = knownNames.hasRoomFor(nameEnd - nameStart) && knownNames.indexOf(nameStart, nameEnd) < 0;
    if (isNew) knownNames.add(attributes.name(), meaning);
    return meaning;
  }

  private meaningOfName(): Kind | NameMeaning {
    if (this.attributes.isNamed('TVG-LOGO')) return Kind.other;
    if (this.attributes.isNamed('TTL')) return NameMeaning.ttl;
    if (this.attributes.isNamed('CATCHUP-SOURCE')) return NameMeaning.catchUp;
    return this.isGuide() ? NameMeaning.needsCare : NameMeaning.nothing;
  }

  private isLinkAttribute(): boolean {
    return this.attributes.isNamed('TVG-LOGO') || this.attributes.isNamed('CATCHUP-SOURCE') || this.isGuide();
  }

  private isGuide(): boolean {
    const { attributes } = this;
    return attributes.isNamed('URL-TVG') || attributes.isNamed('X-TVG-URL') || attributes.isNamed('TVG-URL');
  }

  private readOther(sink: LinkSink): void {
    const { attributes, reporter, judgedNames } = this;
    if (attributes.isBroken || bytes[attributes.end - 1] === EQUALS) {
      if (/\b(tvg-logo|ttl)=/i.test(attributes.value())) reporter.rejectAttributes(sink);
    }
    if (reporter.context.purpose !== 'sign') return;
    let hash = 0;
    for (let at = attributes.nameStart; at < attributes.nameEnd; at++) hash = (hash * 31 + bytes[at]!) & 0xffffff;
    if (judgedNames.has(hash) || judgedNames.size === MOST_NAMES) return;
    judgedNames.add(hash);
    if (!lifetimeKindOf(attributes.name(), [attributes.value()])) return;
    const cause = `the attribute ${quote(attributes.name())} looks like a lifetime, and is not read`;
    sink.warn('unused-column', `${cause}; give the entry a ttl="…", or use --ttl or --expires`, reporter.line);
  }

  private readLink(sink: LinkSink): void {
    const { attributes, reporter } = this;
    if (!this.isLinkAttribute() || attributes.start === attributes.end) return;
    const { charset } = reporter.context;
    const start = skipPadding(attributes.start, attributes.end, charset);
    const end = dropPadding(start, attributes.end, charset);
    if (attributes.isNamed('TVG-LOGO')) {
      if (start === end || this.entries.isLink(start, end, reporter.line, sink)) this.report(start, end, sink);
    } else if (this.isGuide()) {
      this.readGuides(start, end, sink);
    } else {
      this.readUrl(start, beforeHeaders(start, end, charset), sink);
    }
  }

  private readGuides(from: number, to: number, sink: LinkSink): void {
    let start = from;
    for (const { index, 0: separator } of textAt(from, to).matchAll(/[,; ]{1,8}(?=https?:\/\/|$)/gi)) {
      this.readUrl(start, from + index, sink);
      start = from + index + separator.length;
    }
    this.readUrl(start, to, sink);
  }

  /** A value that is no URL is a local file, or text that the player appends to the channel's link. */
  private readUrl(start: number, end: number, sink: LinkSink): void {
    if (!startsAsUrl(start, end)) return;
    // These often lead elsewhere, and must not count as a second host. The sweep reports one of ours that is left.
    if (this.streamOrigin !== undefined && !textAt(start, end).startsWith(this.streamOrigin)) return;
    const stop = AFTER_PLAIN_PATH.find(start, end);
    const isTemplate = stop < end && bytes[stop] === OPENING_BRACE;
    if (isTemplate && this.entries.hasPlaceholderInPath(textAt(start, end), PLACEHOLDER, this.reporter.line, sink))
      return;
    this.report(start, end, sink);
  }

  private report(start: number, end: number, sink: LinkSink): void {
    const { attributes } = this;
    const quotes = bytes[attributes.start - 1] === QUOTE ? CLOSERS.doubleQuotes : CLOSERS.singleQuotes;
    this.reporter.report(start, end, Kind.other, sink, attributes.isQuoted ? quotes : CLOSERS.bareIptv);
  }
}
