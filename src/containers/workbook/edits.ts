import type { Edit } from '../../formats/xlsx/text.js';
import type { Part } from './package.js';

/** What is to change in a workbook's parts. Edits may come in any order, and must not overlap. */
export class Edits {
  private readonly byPart = new Map<Part, Edit[]>();

  add(part: Part, edits: readonly Edit[]): void {
    if (!this.byPart.has(part)) this.byPart.set(part, []);
    const all = this.byPart.get(part)!;
    for (const edit of edits) all.push(edit);
  }

  applyTo(part: Part): Part {
    const edits = this.byPart.get(part)?.sort((a, b) => a.start - b.start || a.end - b.end);
    if (!edits) return part;
    const size = edits.reduce((sum, edit) => sum + growthBy(edit), part.size);
    return { name: part.name, size, read: () => spliced(part, edits) };
  }
}

function growthBy({ start, end, xml }: Edit): number {
  return Buffer.byteLength(xml) - (end - start);
}

async function* spliced(part: Part, edits: readonly Edit[]): AsyncGenerator<Buffer> {
  let [offset, copied, next] = [0, 0, 0];
  for await (const chunk of part.read()) {
    const chunkEnd = offset + chunk.length;
    let [last, room] = [next, chunk.length];
    for (; last < edits.length && edits[last]!.start < chunkEnd; last++) room += Buffer.byteLength(edits[last]!.xml);

    const output = Buffer.allocUnsafe(room);
    let length = 0;
    for (; next < last; next++) {
      const { start, end, xml } = edits[next]!;
      length += chunk.copy(output, length, copied - offset, start - offset);
      length += output.write(xml, length);
      copied = end;
    }
    if (copied < chunkEnd) length += chunk.copy(output, length, copied - offset);
    copied = Math.max(copied, chunkEnd);
    offset = chunkEnd;
    yield output.subarray(0, length);
  }
}
