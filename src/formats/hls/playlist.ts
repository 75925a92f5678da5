import { problemFrom } from '../../errors.js';
import { COMMA, DOT, HASH, isDigit, OPENING_BRACE, ZERO } from '../../kernel/ascii.js';
import { ByteSet } from '../../kernel/byte-set.js';
import { bytes, Constant, textAt, viewOf } from '../../kernel/memory.js';
import { Kind } from '../../links/kind.js';
import type { Embedding } from '../../links/span.js';
import { dropPadding, isSecondByte, skipPadding } from '../../text/padding.js';
import { LineScanner } from '../line-scanner.js';
import type { LinkSink, PlaylistFacts, ScanContext } from '../scanner.js';
import { attributesIn, iptvAttributesIn, valueNamed } from './attributes.js';
import { CLOSERS, enclosed } from './enclosure.js';
import { HINT_KINDS, LINK_TAGS, type LinkTag } from './tags.js';
import { DEFINITION_ATTRIBUTES, VariableScope } from './variables.js';

const EXTINF = new Constant('#EXTINF:');
const EXT_X = new Constant('#EXT-X-');
const AFTER_TAG_NAME = new ByteSet(/[^\w#-]/);
const OPENING_BRACES = new ByteSet(/\{/);
const BARS = new ByteSet(/\|/);
const LONGEST_PLAYBACK = 2 ** 31 - 1;

/** An HLS playlist, or the M3U and IPTV lists that HLS grew from and that borrow its tags. */
export class PlaylistScanner extends LineScanner {
  private readonly variables: VariableScope;
  private readonly entryKind: Kind;
  private nextIsVariant = false;
  private nextTtl = '';
  /** Milliseconds up to the end of the latest segment. */
  private playback = 0;
  private hasTargetDuration = false;
  private hasEnded = false;
  private mayHaveVariables = false;

  constructor(
    context: ScanContext,
    private readonly dialect: 'hls' | 'm3u',
  ) {
    super(context);
    this.variables = new VariableScope(context);
    this.entryKind = dialect === 'hls' ? Kind.segment : Kind.entry;
  }

  get playlist(): PlaylistFacts {
    const listsSegments = this.dialect === 'hls' && (this.hasTargetDuration || this.playback > 0);
    return { isLive: listsSegments && !this.hasEnded, isCutShort: false, variables: this.variables.values };
  }

  protected override scan(from: number, to: number, isLast: boolean, sink: LinkSink): number {
    // One search a block spares most playlists one a link. Over a block, Node's search beats the kernel's.
    this.mayHaveVariables = this.dialect === 'hls' && viewOf(from, to).includes(OPENING_BRACE);
    return super.scan(from, to, isLast, sink);
  }

  protected override readRun(at: number, to: number, sink: LinkSink): number {
    const isPlain = this.dialect === 'hls' && !this.mayHaveVariables && !this.nextIsVariant && this.nextTtl === '';
    if (!isPlain || !EXTINF.begins(at, to)) return at;
    const run = { at, line: this.line, playback: this.playback, linkBytes: 0 };
    sink.takeSegments(run, to);
    this.line = run.line;
    this.playback = run.playback;
    return run.at;
  }

  protected readLine(start: number, end: number, sink: LinkSink): void {
    if (bytes[start] !== HASH) this.readEntry(start, end, sink);
    else if (EXTINF.begins(start, end)) this.readInfo(start + EXTINF.length, end, sink);
    else if (EXT_X.begins(start, end)) this.readTag(start, end, sink);
  }

  private readEntry(start: number, end: number, sink: LinkSink): void {
    const linkEnd = this.dialect === 'm3u' ? this.beforeHeaders(start, end) : end;
    this.report(start, linkEnd, this.nextIsVariant ? Kind.playlist : this.entryKind, false, sink);
    this.nextIsVariant = false;
    this.nextTtl = '';
  }

  /** IPTV players take `|Name=value` after a link as request headers. */
  private beforeHeaders(start: number, end: number): number {
    const { charset } = this.context;
    for (let bar = BARS.find(start, end); bar < end; bar = BARS.find(bar + 1, end)) {
      const startsHeaders = /^\| ?[\w-]+=/.test(textAt(bar, Math.min(bar + 64, end)));
      if (startsHeaders && !isSecondByte(start, bar, charset)) return dropPadding(start, bar, charset);
    }
    return end;
  }

  /** `#EXTINF:duration attributes,title` */
  private readInfo(start: number, end: number, sink: LinkSink): void {
    let at = start;
    let milliseconds = 0;
    for (; at < end && isDigit(bytes[at]!); at++) milliseconds = milliseconds * 10 + (bytes[at]! - ZERO) * 1000;
    if (at < end && bytes[at] === DOT) {
      for (let unit = 100; ++at < end && isDigit(bytes[at]!); unit = (unit / 10) | 0) {
        milliseconds += (bytes[at]! - ZERO) * unit;
      }
    }
    if (this.dialect === 'hls') this.playback += Math.min(milliseconds, LONGEST_PLAYBACK - this.playback);
    if (this.dialect === 'm3u' || (at < end && bytes[at] !== COMMA)) this.readIptvAttributes(start, end, sink);
  }

  private readIptvAttributes(start: number, end: number, sink: LinkSink): void {
    const info = textAt(start, end);
    this.nextTtl = (/ttl[ \t]*=/i.test(info) && valueNamed(iptvAttributesIn(info), 'TTL')?.trim()) || '';
    for (const { name, value, offset, isQuoted } of iptvAttributesIn(info)) {
      if (name === 'TVG-LOGO') {
        const quotes = info[offset - 1] === '"' ? CLOSERS.doubleQuotes : CLOSERS.singleQuotes;
        const closers = isQuoted ? quotes : CLOSERS.bareIptv;
        if (value !== '') this.reportValue(start + offset, value.length, Kind.other, false, sink, closers);
      } else if ((name === '' || value.endsWith('=')) && /\b(tvg-logo|ttl)=/i.test(value)) {
        this.rejectList(sink);
      }
    }
  }

  private readTag(start: number, end: number, sink: LinkSink): void {
    const nameEnd = AFTER_TAG_NAME.find(start, end);
    const name = textAt(start, nameEnd);
    const valueStart = Math.min(nameEnd + 1, end);
    const tag = LINK_TAGS.get(name);
    if (tag) {
      this.readLinkAttributes(name, tag, valueStart, end, sink);
      return;
    }
    switch (name) {
      case '#EXT-X-STREAM-INF':
        this.nextIsVariant = true;
        break;
      case '#EXT-X-PREFETCH':
      case '#EXT-X-TWITCH-PREFETCH':
        this.reportValue(valueStart, end - valueStart, Kind.segment, false, sink);
        break;
      case '#EXT-X-DEFINE':
        this.readDefinition(valueStart, end);
        break;
      case '#EXT-X-TARGETDURATION':
        this.hasTargetDuration = true;
        break;
      case '#EXT-X-ENDLIST':
        this.hasEnded = true;
        break;
      case '#EXT-X-PLAYLIST-TYPE':
        this.hasEnded ||= textAt(valueStart, end).trim() === 'VOD';
        break;
      default:
        if (/(^|[, ])URI="/.test(textAt(valueStart, end))) {
          sink.warn(
            'unknown-tag',
            `the URI of ${name.slice(0, 60)}, which is not a standard tag, is left as it is`,
            this.line,
          );
        }
    }
  }

  private readLinkAttributes(tagName: string, tag: LinkTag, start: number, end: number, sink: LinkSink): void {
    const list = textAt(start, end);
    const hinted = tagName === '#EXT-X-PRELOAD-HINT' ? valueNamed(attributesIn(list), 'TYPE') : undefined;
    const kind = HINT_KINDS.get(hinted) ?? tag.kind;
    for (const { name, value, offset, isQuoted } of attributesIn(list)) {
      const isLink = tag.names.includes(name);
      if (isLink && (isQuoted || !/^'|"/.test(value))) {
        const closers = isQuoted ? CLOSERS.doubleQuotes : CLOSERS.bare;
        this.reportValue(start + offset, value.length, kind, tag.staysRelative === true, sink, closers);
      } else if (isLink || mayHideLink(name, value, isQuoted)) {
        this.rejectList(sink);
      }
    }
  }

  private rejectList(sink: LinkSink): void {
    const message = 'the attribute list is too broken to tell where its link is; mend its quotes and commas';
    sink.reject({ line: this.line, code: 'syntax', message });
  }

  private readDefinition(start: number, end: number): void {
    const attributes = new Map<string, string>();
    for (const { name, value, offset } of attributesIn(textAt(start, end))) {
      if (!DEFINITION_ATTRIBUTES.includes(name)) continue;
      attributes.set(
        name,
        this.context.charset.decode(viewOf(start + offset, start + offset + value.length), this.line),
      );
    }
    this.variables.define(attributes, this.line);
  }

  private reportValue(
    from: number,
    length: number,
    kind: Kind,
    staysRelative: boolean,
    sink: LinkSink,
    closers?: RegExp,
  ): void {
    const start = skipPadding(from, from + length, this.context.charset);
    this.report(start, dropPadding(start, from + length, this.context.charset), kind, staysRelative, sink, closers);
  }

  private report(
    start: number,
    end: number,
    kind: Kind,
    staysRelative: boolean,
    sink: LinkSink,
    closers?: RegExp,
  ): void {
    let embedding: Embedding | undefined;
    const hasBraces = this.mayHaveVariables && OPENING_BRACES.occursIn(start, end);
    if (hasBraces || closers?.test(this.context.basePath)) {
      try {
        const text = this.context.charset.decode(viewOf(start, end));
        embedding = hasBraces ? this.variables.expand(text, this.line) : undefined;
        if (closers) embedding = enclosed(embedding ?? { text, write: (signed) => signed }, closers, this.line);
      } catch (error) {
        sink.reject(problemFrom(error, { line: this.line }));
        return;
      }
    }
    const span = sink.open(start, end, kind, this.line);
    span.embedding = embedding;
    span.ttl = this.nextTtl;
    span.neededFor = this.playback;
    span.staysRelative = staysRelative;
    sink.commit();
  }
}

/** A missing comma or quote can run a link into its neighbour. */
function mayHideLink(name: string, value: string, isQuoted: boolean): boolean {
  if (name === '') return /URI|ASSET-LIST/i.test(value);
  return !isQuoted && /(URI|ASSET-LIST)[ \t]*=/i.test(value);
}
