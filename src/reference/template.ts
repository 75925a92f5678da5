// A scheme's templates on strings: filling one in, and finding the text that fits one.

import { splitTemplate } from '../schemes/scheme.js';

/** The texts of a token's fields, in the order of their names. */
export type Values = readonly string[];

const PATH = -2;
const KEY = -3;

export class Template {
  /** Literal texts, and between each two the place of a value. */
  private readonly texts: string[] = [''];
  private readonly places: number[] = [];

  /** `fixed` are the fields that are the same for every link. */
  constructor(template: string, names: readonly string[], fixed: Readonly<Record<string, string>> = {}) {
    for (const [index, part] of splitTemplate(template).entries()) {
      const literal = index % 2 === 0 ? part : fixed[part];
      if (literal === undefined) this.places.push(part === 'path' ? PATH : part === 'key' ? KEY : names.indexOf(part));
      this.texts.push(literal === undefined ? '' : this.texts.pop() + literal);
    }
  }

  fill(values: Values, path = '', key = ''): string {
    const { texts, places } = this;
    let text = texts[0]!;
    for (let index = 0; index < places.length; index++) {
      const place = places[index]!;
      text += (place === PATH ? path : place === KEY ? key : values[place]) + texts[index + 1]!;
    }
    return text;
  }
}

/** An expression with a group for each field. One runs up to the literal after it, and never past one of `stops`. */
export function patternOf(template: string, stops: string): string {
  return splitTemplate(template)
    .map((part, index, parts) =>
      index % 2 === 0 ? escaped(part) : `([^${stops}${escaped(parts[index + 1]!.charAt(0))}]*)`,
    )
    .join('');
}

export function escaped(text: string): string {
  return text.replace(/[^\w=&/]/g, '\\$&');
}
