import { HASH } from '../kernel/ascii.js';
import { LineSyntax } from '../kernel/line-layout.js';
import { bytes } from '../kernel/memory.js';
import { Kind } from '../links/kind.js';
import { EntryReader, NO_LINK } from './entry-reader.js';
import { LineScanner, type Range } from './line-scanner.js';
import type { LinkSink } from './scanner.js';

/** A plain list: one link a line, with `#` comments. */
export class UrlListScanner extends LineScanner {
  private readonly entries = new EntryReader(this.context, false);

  protected readRun(at: number, sink: LinkSink): number {
    return this.takeRun(at, LineSyntax.list, Kind.entry, sink);
  }

  protected readLine(start: number, end: number, sink: LinkSink): void {
    const { entries, line } = this;
    if (bytes[start] === HASH) {
      entries.readComment(start, end, line, sink);
      return;
    }
    const linkEnd = entries.linkEnd(start, end, line, sink);
    if (linkEnd === NO_LINK) return;
    sink.open(start, linkEnd, Kind.entry, line).embedding = entries.embedding;
    sink.commit();
  }

  protected tokenFreeRanges(start: number, end: number): Range[] {
    return bytes[start] === HASH ? [[start, end]] : [];
  }
}
