import { HASH } from '../kernel/ascii.js';
import { bytes } from '../kernel/memory.js';
import { Kind } from '../links/kind.js';
import { LineScanner } from './line-scanner.js';
import { crowdedLinkProblem } from './one-link.js';
import type { LinkSink } from './scanner.js';

/** A plain list: one link a line, with `#` comments. */
export class UrlListScanner extends LineScanner {
  protected readLine(start: number, end: number, sink: LinkSink): void {
    if (bytes[start] === HASH) return;
    const problem = crowdedLinkProblem(start, end, this.line);
    if (problem) {
      sink.reject(problem);
      return;
    }
    sink.open(start, end, Kind.entry, this.line);
    sink.commit();
  }
}
