import { input, textAt } from '../../kernel/memory.js';
import { LIMITS, limitExceeded } from '../../limits.js';
import type { Grammar, XmlElement } from '../xml/element.js';
import { XmlParser } from '../xml/parser.js';
import type { Tag } from './tags.js';
import { attributeAt, type Run, runAt, utf8At } from './text.js';

/** A workbook's readers look for URLs in decoded values, so the parser need report none. */
export function grammarOf<Role extends string>(
  root: Role,
  children: Grammar<Role>['children'],
  leaves: readonly Role[] = [],
): Grammar<Role> {
  return { title: 'what the workbook says it is', root, children, leaves, isExempt: () => true };
}

export function requireFewItems(count: number): void {
  if (count > LIMITS['workbook items']) throw limitExceeded('workbook items', 'split the workbook, or save it as CSV');
}

/** Reads one XML part of a workbook. It uses the workspace, so its handlers must not drive the pipeline. */
export abstract class PartReader<Role extends string = string> {
  private readonly parser: XmlParser<Role>;
  /** Added to an address in the workspace, this gives the offset in the part. */
  private shift = -input.start;

  constructor(grammar: Grammar<Role>) {
    this.parser = new XmlParser(grammar);
  }

  protected abstract open(role: Role): void;
  protected close(_role: Role): void {}

  /**
   * A shortcut past the parser. Reads the children of `parent` at `from` that are
   * written in the usual way, and returns where they end. `xml` is the stretch in the workspace, a byte a character.
   */
  protected readUsual(_parent: Role, _xml: string, from: number): number {
    return from;
  }

  write(chunk: Buffer, isLast: boolean): void {
    const { parser } = this;
    parser.window.push(chunk, isLast);
    for (input.clear(); parser.load(); input.clear()) {
      const xml = textAt(input.start, input.end);
      for (let event = parser.next(); event; event = parser.next()) {
        const { role } = parser.element;
        if (role === undefined) continue;
        if (event === 'open') this.open(role);
        else if (event === 'close') this.close(role);
        this.skipUsual(event === 'open' ? parser.element : parser.element.parent, xml);
      }
      this.shift += input.length;
    }
  }

  private skipUsual(parent: XmlElement<Role> | undefined, xml: string): void {
    const { tokens } = this.parser;
    if (!parent?.role || parent.isSelfClosing || parent.name.prefix !== '') return;
    tokens.end = input.start + this.readUsual(parent.role, xml, tokens.end - input.start);
  }

  /** The offset in the part of a position in the `xml` of `readUsual`. */
  protected offsetOf(at: number): number {
    return input.start + at + this.shift;
  }

  /** The content between two such positions. */
  protected contentBetween(from: number, to: number): Run {
    return runAt(input.start + from, input.start + to, this.shift, 0);
  }

  /** An attribute of the element that opens, under any prefix. */
  protected attribute(localName: string): string | undefined {
    const { attributes } = this.parser.tokens;
    for (let index = 0; index < attributes.count; index++) {
      const { name, start, end, line } = attributes.at(index);
      if (name.localName === localName && name.prefix !== 'xmlns') return attributeAt(start, end, line);
    }
    return undefined;
  }

  protected get tagStart(): number {
    return this.parser.tokens.start + this.shift;
  }

  protected get tagEnd(): number {
    return this.parser.tokens.end + this.shift;
  }

  protected tag(): Tag {
    const { start, end, line } = this.parser.tokens;
    return { start: this.tagStart, end: this.tagEnd, xml: utf8At(start, end, line) };
  }

  /** The content of the leaf that closes, unless it is empty. */
  protected content(): Run | undefined {
    const { textStart, textLine, tokens } = this.parser;
    return textStart < tokens.start ? runAt(textStart, tokens.start, this.shift, textLine) : undefined;
  }
}
