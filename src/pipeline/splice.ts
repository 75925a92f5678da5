import { COPY_OVERRUN } from '../kernel/kernel.js';
import { COLUMNS, Column, table, tableAddress } from '../kernel/link-table.js';
import { bytes, input, kernel, output, viewOf } from '../kernel/memory.js';
import { stencilled } from '../kernel/stencil.js';
import { limitExceeded } from '../limits.js';
import type { Link } from '../links/link.js';
import type { Charset } from '../text/charset.js';

/** Copies a block from `input` to `output`, with new links in place of old ones and no other change. */
export class Splicer {
  private copied = 0;
  private line = 1;
  /** The first row of the table that has not had its turn. */
  private nextRow = 0;

  constructor(private readonly charset: Charset) {}

  begin(): void {
    this.copied = input.start;
    this.nextRow = 0;
    output.clear();
  }

  /** Puts in the rows before the link, which stencils have rewritten, and then the link if it has new text. */
  place(link: Link): void {
    this.placeStencilled(link.row);
    this.nextRow++;
    if (link.newEnd !== 0 && !link.problem) this.replace(link);
  }

  finishTable(rowCount: number): void {
    this.placeStencilled(rowCount);
    this.nextRow = 0;
  }

  /** The rewritten block, which is valid until the next begins. */
  end(): Buffer {
    this.requireRoom(input.end, 0);
    output.put(this.copied, input.end);
    return viewOf(output.start, output.end);
  }

  private replace({ span, newStart, newEnd }: Link): void {
    const spelled =
      span.embedding && this.charset.encode(span.embedding.write(bytes.toString('utf8', newStart, newEnd)));
    this.line = span.line;
    this.requireRoom(span.start, spelled?.length ?? newEnd - newStart);
    output.put(this.copied, span.start);
    if (spelled) output.putBytes(spelled);
    else output.put(newStart, newEnd);
    this.copied = span.end;
  }

  private placeStencilled(endRow: number): void {
    if (this.nextRow === endRow) return;
    const last = (endRow - 1) * COLUMNS;
    this.line = table[last + Column.line]!;
    this.requireRoom(table[last + Column.end]!, stencilled.length);
    output.end = kernel.shortcuts!.splice(tableAddress, this.nextRow, endRow, this.copied, output.end);
    this.copied = table[last + Column.end]!;
    this.nextRow = endRow;
  }

  /** Blocks end early as they grow, so only one enormous line can fill the region. */
  private requireRoom(copyTo: number, newBytes: number): void {
    if (output.length + (copyTo - this.copied) + newBytes < output.size - COPY_OVERRUN) return;
    throw limitExceeded('line length', 'put fewer links on the line, to leave room for their tokens', {
      line: this.line,
    });
  }
}
