import { COMMA, HASH, OPENING_BRACE } from '../../kernel/ascii.js';
import { ByteSet } from '../../kernel/byte-set.js';
import { LineSyntax, NameMeaning } from '../../kernel/line-layout.js';
import { bytes, Constant, kernel, textAt, viewOf } from '../../kernel/memory.js';
import { Kind } from '../../links/kind.js';
import { warnOfCut } from '../cut-short.js';
import { EntryReader } from '../entry-reader.js';
import { PlaylistEvidence } from '../error-text.js';
import { LineScanner, lineRun, type Range } from '../line-scanner.js';
import { sampleOf } from '../sample.js';
import type { LinkSink, PlaylistFacts, ScanContext } from '../scanner.js';
import { beginsWith } from '../words.js';
import { IptvInfoReader } from './iptv-info.js';
import { Outline } from './outline.js';
import { LinkReporter } from './reporter.js';
import { TagReader } from './tag-reader.js';
import { TAG_TABLE } from './tags.js';
import { tokenFreeRanges } from './token-free.js';

const EXTINF = new Constant('#EXTINF:');
const EXT_X = new Constant('#EXT-X-');
const HEADER = '#EXTM3U';
const SLASHES = new ByteSet(/\//);
const NOT_IN_DURATION = new ByteSet(/[^\d.]/);
const FIRST_STREAM = /^[ \t]*(https?:\/\/[^/\s]+\/)/im;
/** No URL begins so. */
const NO_STREAM = '#';
const LONGEST_PLAYBACK = 2 ** 31 - 1;

/** An HLS playlist, or the M3U and IPTV lists that HLS grew from and that borrow its tags. */
export class PlaylistScanner extends LineScanner {
  private readonly outline = new Outline();
  private readonly evidence = new PlaylistEvidence(this.context.charset);
  private readonly reporter = new LinkReporter(this.context);
  private readonly entries = new EntryReader(this.context, true);
  private readonly tags = new TagReader(this.reporter, this.outline);
  private readonly iptvInfo = new IptvInfoReader(this.reporter, this.entries);
  private syntax = LineSyntax.m3u;
  private isCutShort = false;

  constructor(
    context: ScanContext,
    private readonly dialect: 'hls' | 'm3u',
  ) {
    super(context);
  }

  get playlist(): PlaylistFacts {
    const { outline, reporter, isCutShort } = this;
    const listsSegments = this.dialect === 'hls' && (outline.hasTargetDuration || reporter.playback > 0);
    const isLive = listsSegments && !outline.hasEndList && !outline.isVod;
    return { isLive, isCutShort, variables: reporter.variables.values };
  }

  override finish(sink: LinkSink): void {
    this.evidence.finish();
    const sign = this.outline.signOfCut(this.unterminatedLine, this.line - 1);
    this.isCutShort = sign !== undefined && warnOfCut(sign, this.line - 1, this.context, sink);
  }

  protected override scan(from: number, to: number, isLast: boolean, sink: LinkSink): number {
    if (this.dialect === 'm3u' && !this.context.hosts.areNamed && this.iptvInfo.streamOrigin === undefined) {
      const head = sampleOf(viewOf(from, to), isLast)?.toString('latin1');
      if (head === undefined) return from;
      this.iptvInfo.streamOrigin = FIRST_STREAM.exec(head)?.[1] ?? NO_STREAM;
    }
    // One search a block spares most playlists one a link.
    this.reporter.mayHaveVariables = this.dialect === 'hls' && kernel.findByte(OPENING_BRACE, from, to) < to;
    const end = super.scan(from, to, isLast, sink);
    this.reporter.endBlock();
    return end;
  }

  protected readRun(at: number, sink: LinkSink): number {
    const { reporter, outline, syntax } = this;
    // Every other line of a list of variants needs care.
    const listsVariants = outline.nextIsVariant || (outline.hasVariants && syntax === LineSyntax.hlsHead);
    if (!this.evidence.isPlaylist || listsVariants || !reporter.isPlain) return at;
    lineRun.isHls = Number(this.dialect === 'hls');
    lineRun.awaitsLink = Number(outline.awaitsLink);
    lineRun.tags = TAG_TABLE.address;
    lineRun.infoAttributes = this.iptvInfo.knownNames.address;
    lineRun.catchUpKind = this.iptvInfo.streamOrigin === undefined ? Kind.other : NameMeaning.needsCare;
    const end = this.takeRun(at, syntax, this.usualKind, sink, reporter.playback);
    if (end > at) this.noteRun();
    return end;
  }

  private noteRun(): void {
    const { reporter, outline } = this;
    const { notedTags } = lineRun;
    this.syntax = lineRun.syntax;
    outline.hasTargetDuration ||= (notedTags & (1 << NameMeaning.targetDuration)) !== 0;
    outline.hasEndList ||= (notedTags & (1 << NameMeaning.endList)) !== 0;
    outline.awaitsLink = lineRun.awaitsLink !== 0;
    if (outline.firstLinkLine === 0 && lineRun.firstLine > 0) {
      outline.firstLink = textAt(lineRun.firstStart, lineRun.firstEnd);
      outline.firstLinkLine = lineRun.firstLine;
    }
    reporter.playback = lineRun.playback;
    if (lineRun.ttlEnd > 0) reporter.setTtl(lineRun.ttlStart, lineRun.ttlEnd);
  }

  private get hasHlsTags(): boolean {
    return this.syntax !== LineSyntax.m3u;
  }

  private get usualKind(): Kind {
    return this.dialect === 'hls' ? Kind.segment : Kind.entry;
  }

  protected readLine(start: number, end: number, sink: LinkSink): void {
    this.reporter.line = this.line;
    if (bytes[start] !== HASH) {
      this.readEntry(start, end, sink);
      return;
    }
    if (beginsWith(start, end, HEADER)) {
      if (end - start > HEADER.length) this.iptvInfo.read(start + HEADER.length, end, sink);
      this.reporter.clearTtl();
    } else if (EXTINF.begins(start, end)) {
      this.readInfo(start + EXTINF.length, end, sink);
    } else if (EXT_X.begins(start, end)) {
      if (this.dialect === 'hls' && !this.hasHlsTags) this.syntax = LineSyntax.hlsHead;
      this.tags.read(start + EXT_X.length, end, sink);
    } else if (!beginsWith(start, end, '#EXT') && !beginsWith(start, end, '#KODIPROP')) {
      this.readComment(start, end, sink);
      return;
    }
    this.evidence.isPlaylist ||= end - start >= HEADER.length;
  }

  protected tokenFreeRanges(start: number, end: number): Range[] {
    return tokenFreeRanges(start, end, this.context.charset);
  }

  private readComment(start: number, end: number, sink: LinkSink): void {
    this.entries.readComment(start, end, this.line, sink);
    // People switch a channel off by making a comment of its link.
    if (!this.hasHlsTags && SLASHES.occursIn(start, end)) this.outline.awaitsLink = false;
  }

  private readEntry(start: number, end: number, sink: LinkSink): void {
    const { outline, reporter, evidence } = this;
    if (!evidence.isPlaylist) evidence.read(start, end, this.line, true);
    if (outline.firstLinkLine === 0) [outline.firstLink, outline.firstLinkLine] = [textAt(start, end), this.line];
    const kind = outline.nextIsVariant ? Kind.playlist : this.usualKind;
    if (this.hasHlsTags || reporter.hasVariables(start, end)) this.readUri(start, end, kind, sink);
    else if (this.entries.isOrdinary(start, end)) reporter.commit(start, end, kind, undefined, sink);
    else this.readAlternatives(start, end, kind, sink);
    outline.awaitsLink = outline.nextIsVariant = false;
    reporter.clearTtl();
  }

  /** In HLS proper the whole line is the link: its players know no label or backup. */
  private readUri(start: number, end: number, kind: Kind, sink: LinkSink): void {
    const { entries, reporter, line } = this;
    if ((this.syntax === LineSyntax.hls && kind === Kind.segment) || reporter.hasVariables(start, end)) {
      reporter.report(start, end, kind, sink);
    } else if (entries.isWholeLink(start, end, line, sink)) {
      reporter.commit(start, end, kind, entries.embedding, sink);
    } else {
      return;
    }
    if (this.hasHlsTags && kind === Kind.segment && !this.context.literalPaths) this.syntax = LineSyntax.hls;
  }

  private readAlternatives(from: number, to: number, kind: Kind, sink: LinkSink): void {
    const { entries, reporter, line } = this;
    entries.readAlternatives(from, to, line, sink, (start, end) =>
      reporter.commit(start, end, kind, entries.embedding, sink),
    );
  }

  /** `#EXTINF:duration attributes,title` */
  private readInfo(start: number, end: number, sink: LinkSink): void {
    const { reporter } = this;
    this.outline.awaitsLink = true;
    if (this.dialect === 'hls')
      reporter.playback += Math.min(kernel.durationAt(start, end), LONGEST_PLAYBACK - reporter.playback);
    const afterDuration = NOT_IN_DURATION.find(start, end);
    if (this.dialect === 'm3u' || (afterDuration < end && bytes[afterDuration] !== COMMA))
      this.iptvInfo.read(start, end, sink);
  }
}
