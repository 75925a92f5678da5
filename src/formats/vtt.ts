// WebVTT. In a thumbnail track, each cue's whole text is the link to an image. Subtitles have the same form.

import { LinksealError } from '../errors.js';
import { CR, LF } from '../kernel/ascii.js';
import { ByteSet } from '../kernel/byte-set.js';
import { bytes, input, kernel, textAt } from '../kernel/memory.js';
import { Kind } from '../links/kind.js';
import { dropPadding, skipPadding } from '../text/padding.js';
import { EntryReader } from './entry-reader.js';
import { lineRun, startLineRun } from './line-scanner.js';
import { pathOf } from './media-names.js';
import { crowdedProblem, isCrowded } from './one-link.js';
import { RecordScanner } from './record-scanner.js';
import type { LinkSink, RunReader, ScanContext } from './scanner.js';

const LINE_ENDS = new ByteSet(/[\r\n]/);
const IMAGE_NAME = /[^/.]\.(jpe?g|png|gif|webp|avif|bmp|svg|jxl|heic)$/i;
const REGION = /#(\S{0,100}&)?xywh=/i;
const ABSOLUTE = /^https?:\/\//i;
const ARROW = '-->';
const CUE_RUN: RunReader = { addLinks: (baseId, first) => kernel.readCues(input.end, baseId, first) };

/** What a track's cues have shown it to be. The first cue that tells decides. */
type Track = 'unknown' | 'thumbnails' | 'subtitles';

/** Whether a cue's whole text is a link. The less the track is known to hold links, the more the text must show it. */
function isImageLink(text: string, track: Track): boolean {
  const path = pathOf(text);
  if (/^[<{["']|[<>]/.test(text) || path === '' || /\shttps?:\/\//i.test(text)) return false;
  if (REGION.test(text)) return true;
  const hasSpace = /[ \t]/.test(text);
  if (!IMAGE_NAME.test(path)) return track === 'thumbnails' && !hasSpace && /^(https?:\/)?\/./i.test(text);
  if (/[ \t]/.test(text.slice(path.length))) return false;
  if (track === 'subtitles') return !hasSpace && ABSOLUTE.test(text);
  return track === 'thumbnails' || !hasSpace || /^[^ \t/]*\//.test(text);
}

/** Whether the first cues in the head of a file are those of a thumbnail track. */
export function isThumbnailTrack(head: string): boolean {
  const lines = head.split(/\r\n?|\n/).map((line) => line.trim());
  if (!/^(\xef\xbb\xbf|\s)*WEBVTT/.test(head)) return false;
  const cues = lines.filter((line, index) => line !== '' && lines[index - 1]?.includes(ARROW) && !lines[index + 1]);
  return (
    cues.some((text) => REGION.test(text) && isImageLink(text, 'subtitles')) ||
    (cues.length > 0 && cues.slice(0, 2).every(mayBeImage))
  );
}

function mayBeImage(text: string): boolean {
  return isImageLink(text, 'unknown') || IMAGE_NAME.test(pathOf(text));
}

export class VttScanner extends RecordScanner {
  protected line = 1;
  private readonly entries: EntryReader;
  private track: Track = 'unknown';
  private place: 'start' | 'between' | 'note' | 'cue start' | 'cue' = 'start';
  private doubtfulCues = 0;
  /** The starts of the last block's lines whose URLs are only there to be read. */
  private readonly proseLines = new Set<number>();

  constructor(private readonly context: ScanContext) {
    super();
    // A region is a fragment, so a cue is never a literal file name.
    this.entries = new EntryReader({ ...context, literalPaths: false }, false);
  }

  protected scan(from: number, to: number, isLast: boolean, sink: LinkSink): number {
    this.proseLines.clear();
    let at = from;
    while (at < to && !sink.isFull) {
      if (this.place === 'between' && this.track === 'thumbnails') at = this.readRun(at, sink);
      const end = LINE_ENDS.find(at, to);
      const next = Math.min(bytes[end] === CR && bytes[end + 1] === LF ? end + 2 : end + 1, to);
      // Only the next line tells whether this one is a cue's whole text. A CR at the end may be half of a CRLF.
      const seen = this.place === 'cue start' ? LINE_ENDS.find(next, to) : end;
      if (!isLast && (seen === to || (end + 1 === to && bytes[end] === CR))) break;
      this.readLine(at, end, this.place === 'cue start' && this.endsCue(next, seen), sink);
      this.line++;
      at = next;
    }
    return at;
  }

  /** Has the kernel read the ordinary cues from `at` on. It leaves the block's last line. */
  private readRun(at: number, sink: LinkSink): number {
    startLineRun(at, this.line, Kind.other);
    sink.takeRun(CUE_RUN);
    this.line = lineRun.line;
    return lineRun.at;
  }

  private endsCue(from: number, to: number): boolean {
    return skipPadding(from, to, this.context.charset) === to || textAt(from, to).includes(ARROW);
  }

  private readLine(from: number, to: number, isWholeCue: boolean, sink: LinkSink): void {
    const start = skipPadding(from, to, this.context.charset);
    const end = dropPadding(start, to, this.context.charset);
    const text = textAt(start, end);
    if (this.place === 'start') {
      if (text !== '' && !text.startsWith('WEBVTT')) throw notWebVtt(this.line);
      if (text !== '') this.place = 'note';
    } else if (text === '' || text.includes(ARROW)) {
      this.place = text === '' ? 'between' : 'cue start';
    } else if (this.place === 'between' && /^NOTE\b/.test(text)) {
      this.place = 'note';
    } else if (this.place === 'cue start' || this.place === 'cue') {
      this.place = 'cue';
      if (isWholeCue && isImageLink(text, this.track)) this.reportLink(text, start, end, sink);
      else this.readText(text, from, sink);
    }
    if (this.place === 'note' && text.includes(':')) this.proseLines.add(from);
  }

  private reportLink(text: string, start: number, end: number, sink: LinkSink): void {
    const { line } = this;
    if (this.track === 'unknown') this.track = 'thumbnails';
    if (isCrowded(text)) {
      sink.reject(crowdedProblem(line));
    } else if (this.entries.isLink(start, end, line, sink)) {
      sink.open(start, end, Kind.other, line);
      sink.commit();
    }
  }

  private readText(text: string, lineStart: number, sink: LinkSink): void {
    // Metadata and a lone URL are left to the search for missed links.
    const isData =
      /^[{[]\s*["{]|^[{[]$|^<img\s/i.test(text) || (this.track !== 'subtitles' && /^https?:\S+$/i.test(text));
    if (this.track !== 'subtitles' && mayBeImage(text)) {
      // One such cue may be a subtitle that ends in a file's name.
      if ((this.track === 'thumbnails' || ++this.doubtfulCues > 1) && this.context.purpose !== 'strip') {
        const remedy = "if it is a link, make it the cue's whole text, with %20 for a space";
        sink.warn('not-a-link', `a cue that names an image is left as it is; ${remedy}`, this.line);
      }
    } else if (this.track === 'unknown' && !isData && !/^["}\]]/.test(text)) {
      this.track = 'subtitles';
    }
    if (this.track === 'subtitles' && !isData && text.includes(':')) this.proseLines.add(lineStart);
  }

  protected needsNoToken(lineStart: number): boolean {
    return this.proseLines.has(lineStart);
  }

  override finish(): void {
    if (this.place === 'start') throw notWebVtt(1);
  }
}

function notWebVtt(line: number): LinksealError {
  const remedy = 'check the download or the program that made it';
  return new LinksealError('unknown-format', `this is no WebVTT track: it does not start with WEBVTT; ${remedy}`, {
    line,
  });
}
