import { bytes, input, output, viewOf } from '../kernel/memory.js';
import { LIMITS, limitExceeded } from '../limits.js';
import type { Link } from '../links/link.js';
import type { Charset } from '../text/charset.js';

/** Copies a block from `input` to `output`, with new links in place of old ones and no other change. */
export class Splicer {
  private copied = 0;

  constructor(private readonly charset: Charset) {}

  begin(): void {
    this.copied = input.start;
    output.clear();
  }

  replace({ span, newStart, newEnd }: Link): void {
    output.put(this.copied, span.start);
    if (span.embedding)
      output.putBytes(this.charset.encode(span.embedding.write(bytes.toString('utf8', newStart, newEnd))));
    else output.put(newStart, newEnd);
    this.copied = span.end;
    // Blocks end early as they grow, so only one enormous line gets here.
    if (output.length > 2 * LIMITS['line length'])
      throw limitExceeded('line length', 'put fewer links on it', { line: span.line });
  }

  /** The rewritten block, which is valid until the next begins. */
  end(): Buffer {
    output.put(this.copied, input.end);
    return viewOf(output.start, output.end);
  }
}
