// The splice stage: copies a block from `input` to `output`, with new links in place of old ones and no other change.

import { COPY_OVERRUN, SCRATCH } from '../kernel/layout.js';
import { bytes, input, kernel, output, viewOf } from '../kernel/memory.js';
import { limitExceeded } from '../limits.js';
import type { Charset } from '../text/charset.js';
import { batch, type LinkRow, table } from './link-table.js';

export class Splicer {
  /** How far the input has been copied, and the line there. */
  private copied = input.start;
  private line = 1;

  constructor(private readonly charset: Charset) {}

  startBlock(): void {
    this.copied = input.start;
    output.clear();
  }

  /** Copies the input up to the batch's last link. The kernel does all but the embedded links. */
  addBatch(): void {
    if (table.markup.length > 0) escapeNewLinks();
    const first = table.embeddings.size > 0 ? this.addEmbedded() : batch.first;
    const end = batch.last;
    const last = table.rows[end - 1]!;
    this.copyUpTo(last, last.end, first, end, 0);
  }

  /** Copies up to the batch's last embedded link, and returns the row after it. */
  private addEmbedded(): number {
    let first = batch.first;
    for (const [index, { write }] of table.embeddings) {
      const row = table.rows[index]!;
      if (index < first || index >= batch.last || row.newEnd === 0) continue;
      const spelled = this.charset.encode(write(bytes.toString('utf8', row.newStart, row.newEnd)));
      this.copyUpTo(row, row.start, first, index, spelled.length);
      output.putBytes(spelled);
      this.copied = row.end;
      first = index + 1;
    }
    return first;
  }

  /** The rewritten block, which is valid until the next starts. */
  endBlock(): Buffer {
    this.requireRoom(input.end - this.copied);
    output.put(this.copied, input.end);
    return viewOf(output.start, output.end);
  }

  private copyUpTo(row: LinkRow, to: number, first: number, last: number, spare: number): void {
    this.line = row.line;
    this.requireRoom(to - this.copied + (batch.scratchEnd - SCRATCH) + spare);
    output.end = kernel.splice(output.end, this.copied, to, first, last);
    this.copied = to;
  }

  /** Blocks end early as they grow, so only one enormous line can fill the region. */
  private requireRoom(length: number): void {
    if (output.length + length < output.size - COPY_OVERRUN) return;
    const remedy = 'put fewer links on the line, to leave room for their tokens';
    throw limitExceeded('line length', remedy, { line: this.line });
  }
}

function escapeNewLinks(): void {
  for (const { first, last, escaping } of table.markup) {
    escaping?.escapeNewLinks(Math.max(first, batch.first), Math.min(last, batch.last));
  }
}
