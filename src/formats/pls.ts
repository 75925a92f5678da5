import { textAt } from '../kernel/memory.js';
import { Kind } from '../links/kind.js';
import { skipPadding } from '../text/padding.js';
import { LineScanner } from './line-scanner.js';
import type { LinkSink } from './scanner.js';

const FILE_KEY = /^file ?\d*\s*=/i;

/** A PLS playlist: `FileN=link`, perhaps in quotes. */
export class PlsScanner extends LineScanner {
  protected readLine(start: number, end: number, sink: LinkSink): void {
    const key = FILE_KEY.exec(textAt(start, end));
    if (!key) return;
    const valueStart = skipPadding(start + key[0].length, end, this.context.charset);
    const value = textAt(valueStart, end);
    const isQuoted = /^(["']).*\1$/s.test(value);
    if (!isQuoted && value.startsWith('"')) {
      sink.reject({ line: this.line, code: 'syntax', message: 'the quote around the link is not closed; close it' });
      return;
    }
    sink.open(valueStart + Number(isQuoted), end - Number(isQuoted), Kind.entry, this.line);
    sink.commit();
  }
}
