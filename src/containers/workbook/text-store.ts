import { IntegerList } from '../../formats/xlsx/integer-list.js';
import { NO_BYTES } from '../../text/backlog.js';

const PAGE = 256 * 1024;

/** Many strings as UTF-8 outside the heap, where they take less room and the collector never visits them. */
export class TextStore {
  private readonly pages: Buffer[] = [];
  /** The page, start and end of each. */
  private readonly places = new IntegerList();
  private page = NO_BYTES;
  private used = 0;

  /** Returns its index. */
  add(text: string): number {
    const most = 3 * text.length;
    if (this.used + most >= this.page.length) {
      this.page = Buffer.allocUnsafe(Math.max(PAGE, most));
      this.pages.push(this.page);
      this.used = 0;
    }
    const start = this.used;
    this.used += this.page.write(text, start);
    this.places.push(this.pages.length - 1);
    this.places.push(start);
    this.places.push(this.used);
    return this.places.length / 3 - 1;
  }

  sizeOf(index: number): number {
    return this.places.at(3 * index + 2) - this.places.at(3 * index + 1);
  }

  textAt(index: number): string {
    const { pages, places } = this;
    return pages[places.at(3 * index)]!.toString('utf8', places.at(3 * index + 1), places.at(3 * index + 2));
  }

  copy(index: number, target: Buffer, at: number): number {
    const { pages, places } = this;
    return pages[places.at(3 * index)]!.copy(target, at, places.at(3 * index + 1), places.at(3 * index + 2));
  }
}
