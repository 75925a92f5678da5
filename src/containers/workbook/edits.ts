import { IntegerList } from '../../formats/xlsx/integer-list.js';
import type { Edit } from '../../formats/xlsx/text.js';
import type { Part } from './package.js';
import { TextStore } from './text-store.js';

/** What is to change in a workbook's parts. Edits may come in any order, and must not overlap. */
export class Edits {
  private readonly byPart = new Map<Part, PartEdits>();
  private readonly texts = new TextStore();

  add(part: Part, edits: readonly Edit[]): void {
    if (!this.byPart.has(part))
      this.byPart.set(part, {
        starts: new IntegerList(),
        ends: new IntegerList(),
        texts: new IntegerList(),
        size: part.size,
      });
    const all = this.byPart.get(part)!;
    for (const { start, end, xml } of edits) {
      const text = this.texts.add(xml);
      all.starts.push(start);
      all.ends.push(end);
      all.texts.push(text);
      all.size += this.texts.sizeOf(text) - (end - start);
    }
  }

  applyTo(part: Part): Part {
    const edits = this.byPart.get(part);
    if (!edits) return part;
    const { starts, ends, size } = edits;
    const order = Array.from({ length: starts.length }, (_, index) => index).sort(
      (a, b) => starts.at(a) - starts.at(b) || ends.at(a) - ends.at(b),
    );
    return { name: part.name, size, read: () => this.spliced(part, edits, order) };
  }

  private async *spliced(
    part: Part,
    { starts, ends, texts }: PartEdits,
    order: readonly number[],
  ): AsyncGenerator<Buffer> {
    let [offset, copied, next] = [0, 0, 0];
    for await (const chunk of part.read()) {
      const chunkEnd = offset + chunk.length;
      let [last, room] = [next, chunk.length];
      for (; last < order.length && starts.at(order[last]!) < chunkEnd; last++) {
        room += this.texts.sizeOf(texts.at(order[last]!));
      }
      const output = Buffer.allocUnsafe(room);
      let length = 0;
      for (; next < last; next++) {
        const edit = order[next]!;
        if (copied < starts.at(edit)) {
          length += chunk.copy(output, length, copied - offset, starts.at(edit) - offset);
        }
        length += this.texts.copy(texts.at(edit), output, length);
        copied = ends.at(edit);
      }
      if (copied < chunkEnd) length += chunk.copy(output, length, copied - offset);
      copied = Math.max(copied, chunkEnd);
      offset = chunkEnd;
      yield output.subarray(0, length);
    }
  }
}

/** One column for each field of an edit, and the part's size once all are made. */
interface PartEdits {
  readonly starts: IntegerList;
  readonly ends: IntegerList;
  readonly texts: IntegerList;
  size: number;
}
