// Views of the structs that layout.ts declares: objects whose fields are words of the workspace, in the class's order.
//
// V8 keeps one cache for all accessors that come from the same line, and gives up on it after four kinds of `this`.
// So only the two large tables have views that read `this`.

import { words } from './memory.js';

/** One struct of a table. */
export type View<Fields> = Fields & { readonly index: number };

export function wordsIn(Struct: new () => object): number {
  return Object.keys(new Struct()).length;
}

export function structAt<Fields extends object>(address: number, Struct: new () => Fields): Fields {
  return cursorOver(address, Struct)(0);
}

/** Returns a function that moves one view to the struct with a given index, in an array that starts at `address`. */
export function cursorOver<Fields extends object>(
  address: number,
  Struct: new () => Fields,
): (index: number) => Fields {
  const names = Object.keys(new Struct());
  class Cursor {}
  let firstWord = 0;
  for (const [offset, name] of names.entries()) {
    Object.defineProperty(Cursor.prototype, name, {
      get: (): number => words[firstWord + offset]!,
      set(value: number): void {
        words[firstWord + offset] = value;
      },
    });
  }
  const cursor = new Cursor() as Fields;
  return (index) => {
    firstWord = (address >> 2) + index * names.length;
    return cursor;
  };
}

/** A view for each struct of the array at `address`. */
export function tableAt<Fields extends object>(
  address: number,
  Struct: new () => Fields,
  count: number,
): View<Fields>[] {
  const names = Object.keys(new Struct());
  class TableView {
    readonly firstWord: number;

    constructor(readonly index: number) {
      this.firstWord = (address >> 2) + index * names.length;
    }
  }
  for (const [offset, name] of names.entries()) {
    Object.defineProperty(TableView.prototype, name, {
      get(this: TableView): number {
        return words[this.firstWord + offset]!;
      },
      set(this: TableView, value: number): void {
        words[this.firstWord + offset] = value;
      },
    });
  }
  return Array.from({ length: count }, (_, index) => new TableView(index) as unknown as View<Fields>);
}
