import { words } from './memory.js';

/** An object whose fields are the words at its address, in the order in which a class of layout.ts declares them. */
export type View<Fields> = Fields & { readonly index: number };

export function wordsIn(Struct: new () => object): number {
  return Object.keys(new Struct()).length;
}

/** Returns a function that gives the view of the struct with a given index, in an array that starts at `address`. */
export function structsAt<Fields extends object>(
  address: number,
  Struct: new () => Fields,
  stride: number = 4 * wordsIn(Struct),
): (index: number) => View<Fields> {
  const names = Object.keys(new Struct());
  class StructView {
    readonly firstWord: number;

    constructor(readonly index: number) {
      this.firstWord = (address + index * stride) / 4;
    }
  }
  for (const [offset, name] of names.entries()) {
    Object.defineProperty(StructView.prototype, name, {
      get(this: StructView): number {
        return words[this.firstWord + offset]!;
      },
      set(this: StructView, value: number): void {
        words[this.firstWord + offset] = value;
      },
    });
  }
  return (index) => new StructView(index) as unknown as View<Fields>;
}
