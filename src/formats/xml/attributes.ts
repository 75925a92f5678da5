import { QUOTE } from '../../kernel/ascii.js';
import { bytes, textAt } from '../../kernel/memory.js';
import type { XmlName } from './names.js';
import type { Attribute } from './tags.js';

/** An attribute where it stands in the workspace. */
export interface AttributeSpan {
  name: XmlName;
  /** The bytes between the quotes. */
  start: number;
  end: number;
  /** The line on which they start. */
  line: number;
}

/** The attributes of the tag that was last read. Its spans are filled again for each tag. */
export class AttributeList {
  count = 0;
  private readonly spans: AttributeSpan[] = [];

  add(name: XmlName, start: number, end: number, line: number): void {
    if (this.count === this.spans.length) this.spans.push({ name, start, end, line });
    const span = this.spans[this.count++]!;
    span.name = name;
    span.start = start;
    span.end = end;
    span.line = line;
  }

  at(index: number): AttributeSpan {
    return this.spans[index]!;
  }

  find(name: string): AttributeSpan | undefined {
    for (let index = 0; index < this.count; index++) if (this.at(index).name.text === name) return this.at(index);
    return undefined;
  }

  /** An attribute as text, which outlasts the tag. */
  copyOf(name: string): Attribute | undefined {
    const span = this.find(name);
    return span && { name, raw: rawValue(span), delimiter: delimiterOf(span) };
  }
}

export function rawValue({ start, end }: AttributeSpan): string {
  return textAt(start, end);
}

export function delimiterOf({ end }: AttributeSpan): Attribute['delimiter'] {
  return bytes[end] === QUOTE ? '"' : "'";
}
