import { HASH, isDigit, QUOTE, SPACE } from '../kernel/ascii.js';
import { LineSyntax } from '../kernel/line-layout.js';
import { bytes, textAt } from '../kernel/memory.js';
import { Kind } from '../links/kind.js';
import { skipPadding } from '../text/padding.js';
import { endsInsideName, warnOfCut } from './cut-short.js';
import { EntryReader, NO_LINK } from './entry-reader.js';
import { PlaylistEvidence } from './error-text.js';
import { LineScanner, type Range } from './line-scanner.js';
import type { LinkSink, PlaylistFacts } from './scanner.js';
import { beginsWith, skipBlanks } from './words.js';

const APOSTROPHE = 0x27;
const SEMICOLON = 0x3b;
const EQUALS = 0x3d;
const NO_VALUE = -1;

/** A PLS playlist: `FileN=link`, perhaps in quotes. */
export class PlsScanner extends LineScanner {
  private readonly entries = new EntryReader(this.context, false);
  private readonly evidence = new PlaylistEvidence(this.context.charset);
  /** Apart from those in runs. */
  private files = 0;
  private firstLink = '';
  private promisedFiles = 0;
  private isCutShort = false;

  get playlist(): PlaylistFacts {
    return { isLive: false, isCutShort: this.isCutShort, variables: new Map() };
  }

  protected readRun(at: number, sink: LinkSink): number {
    return this.files > 0 ? this.takeRun(at, LineSyntax.pls, Kind.entry, sink) : at;
  }

  protected readLine(start: number, end: number, sink: LinkSink): void {
    const valueStart = this.valueUnder('FILE', start, end);
    if (valueStart !== NO_VALUE) {
      this.readFile(valueStart, end, sink);
    } else if (beginsWith(start, end, 'NUMBEROFENTRIES')) {
      this.promisedFiles = Number(/=\s*(\d+)/.exec(textAt(start, end))?.[1] ?? 0);
      this.evidence.isPlaylist = true;
    } else if (!this.evidence.isPlaylist && !isComment(start)) {
      if (beginsWith(start, end, '[PLAYLIST]')) this.evidence.isPlaylist = true;
      else this.evidence.read(start, end, this.line, false);
    }
  }

  /** Where the value starts, if the line has this key, with or without a number. */
  private valueUnder(key: string, start: number, end: number): number {
    if (!beginsWith(start, end, key)) return NO_VALUE;
    let at = start + key.length;
    if (at < end && bytes[at] === SPACE) at++;
    while (at < end && isDigit(bytes[at]!)) at++;
    at = skipBlanks(at, end);
    return at < end && bytes[at] === EQUALS ? skipPadding(at + 1, end, this.context.charset) : NO_VALUE;
  }

  private readFile(from: number, to: number, sink: LinkSink): void {
    const { entries, line } = this;
    this.evidence.isPlaylist = true;
    const opening = from < to ? bytes[from] : undefined;
    const isQuoted = (opening === QUOTE || opening === APOSTROPHE) && to - from > 1 && bytes[to - 1] === opening;
    const start = from + Number(isQuoted);
    const end = to - Number(isQuoted);
    if (this.files++ === 0) this.firstLink = textAt(start, end);
    if (!isQuoted && opening === QUOTE) {
      sink.reject({ line, code: 'syntax', message: 'the quote around the link is not closed; close it' });
      return;
    }
    const linkEnd = start === end ? end : entries.linkEnd(start, end, line, sink);
    if (linkEnd === NO_LINK) return;
    sink.open(start, linkEnd, Kind.entry, line).embedding = start === end ? undefined : entries.embedding;
    sink.commit();
  }

  override finish(sink: LinkSink): void {
    this.evidence.finish();
    const sign = this.signOfCut();
    this.isCutShort = sign !== undefined && warnOfCut(sign, this.line - 1, this.context, sink);
  }

  private signOfCut(): string | undefined {
    const { promisedFiles, unterminatedLine } = this;
    const files = this.files + this.linksInRuns;
    if (files < promisedFiles) return `NumberOfEntries is ${promisedFiles}, and it lists ${files}`;
    const link = /^file ?\d*\s*=(.*)/is.exec(unterminatedLine)?.[1]?.trim();
    const isInName = link !== undefined && endsInsideName(link, files > 1 ? this.firstLink : '');
    return isInName || /^(file|title|length)\d*$|^file\d*=$/i.test(unterminatedLine)
      ? 'it ends inside an entry'
      : undefined;
  }

  protected tokenFreeRanges(start: number, end: number): Range[] {
    return isComment(start) || this.valueUnder('TITLE', start, end) !== NO_VALUE ? [[start, end]] : [];
  }
}

function isComment(start: number): boolean {
  return bytes[start] === HASH || bytes[start] === SEMICOLON;
}
