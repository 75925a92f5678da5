import { QUOTE } from '../../kernel/ascii.js';
import { bytes, textAt } from '../../kernel/memory.js';
import { nameAt, type XmlName } from './names.js';
import type { Attribute } from './tags.js';

/** A name takes many times the memory of its bytes, so those of further attributes are read again when asked for. */
const MOST_NAMES_KEPT = 100;

/** An attribute where it stands in the workspace. */
export class AttributeSpan {
  nameStart = 0;
  keptName: XmlName | undefined = undefined;
  /** The bytes between the quotes. */
  start = 0;
  end = 0;
  /** The line on which they start. */
  line = 0;

  get name(): XmlName {
    return this.keptName ?? nameAt(this.nameStart)!;
  }
}

/** The attributes of the tag that was last read. Its spans are filled again for each tag. */
export class AttributeList {
  count = 0;
  private readonly spans: AttributeSpan[] = [];

  add(name: XmlName, nameStart: number, start: number, end: number, line: number): void {
    if (this.count === this.spans.length) this.spans.push(new AttributeSpan());
    const span = this.spans[this.count++]!;
    span.keptName = this.count <= MOST_NAMES_KEPT ? name : undefined;
    span.nameStart = nameStart;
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
