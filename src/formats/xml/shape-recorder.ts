import { CLOSING_BRACKET, LESS_THAN } from '../../kernel/ascii.js';
import { bytes, textAt } from '../../kernel/memory.js';
import { ValueRule } from '../../kernel/xml-layout.js';
import type { Escaping } from '../../links/escaping.js';
import { delimiterOf } from './attributes.js';
import { textOfCdata } from './delimiters.js';
import type { XmlElement } from './element.js';
import { escapingFor, IN_CDATA } from './escaping.js';
import type { XmlName } from './names.js';
import { declaredPrefix } from './namespaces.js';
import type { XmlEvent, XmlParser } from './parser.js';
import type { ShapePart } from './shapes.js';
import { dropSpaces, skipSpaces } from './whitespace.js';

/** What the kernel is to ask of a value. `kind` is a link's Kind, or a number's place in its record. */
export interface ValueUse {
  readonly rule: ValueRule;
  readonly kind?: number;
}

/** Tells that for an attribute, or else for the element's text. Nothing if the scanner must see such a value itself. */
export type ValueUses<Role extends string> = (element: XmlElement<Role>, attribute?: XmlName) => ValueUse | undefined;

/** Takes down the shape of one item from the parser's events. Its bytes must stay in the workspace meanwhile. */
export class ShapeRecorder<Role extends string> {
  readonly parts: ShapePart[] = [];
  /** Those of its links. */
  readonly escapings: Set<Escaping> = new Set();
  private markupStart: number;
  private lastTagEnd: number;
  private lastOpened: XmlElement<Role> | undefined;

  /** The parser has just opened the item. */
  constructor(
    private readonly parser: XmlParser<Role>,
    private readonly useOf: ValueUses<Role>,
  ) {
    this.markupStart = this.lastTagEnd = parser.marginStart;
  }

  /** False if the item has more than elements, values and blank text between them. */
  note(event: XmlEvent): boolean {
    const { element, tokens } = this.parser;
    if (event === 'text' || (event === 'close' && element.isSelfClosing)) return true;
    const from = this.lastTagEnd;
    const isContent = event === 'close' && element === this.lastOpened;
    this.lastTagEnd = tokens.end;
    this.lastOpened = event === 'open' ? element : undefined;
    if (isContent) return this.addContent(from, tokens.start, this.useOf(element));
    return skipSpaces(from, tokens.start) === tokens.start && (event === 'close' || this.addAttributes());
  }

  /** The parser has just closed the item. */
  finish(): void {
    this.parts.push({ markup: textAt(this.markupStart, this.lastTagEnd) });
  }

  private addAttributes(): boolean {
    const { element, tokens } = this.parser;
    for (let index = 0; index < tokens.attributes.count; index++) {
      const attribute = tokens.attributes.at(index);
      const { name, start, end } = attribute;
      // Another namespace would give the same markup another meaning.
      const use = declaredPrefix(name.text) === undefined && this.useOf(element, name);
      if (!use || !this.addValue(start, end, bytes[end]!, escapingFor(delimiterOf(attribute)), use)) return false;
    }
    return true;
  }

  private addContent(from: number, to: number, use: ValueUse | undefined): boolean {
    if (!use) return false;
    const section = textOfCdata(skipSpaces(from, to), dropSpaces(from, to));
    if (section) return this.addValue(...section, CLOSING_BRACKET, IN_CDATA, use);
    return !textAt(from, to).includes('<') && this.addValue(from, to, LESS_THAN, escapingFor('text'), use);
  }

  private addValue(from: number, to: number, delimiter: number, escaping: Escaping, use: ValueUse): boolean {
    const isLink = (use.rule & ValueRule.link) !== 0;
    const start = isLink ? skipSpaces(from, to) : from;
    this.parts.push({ markup: textAt(this.markupStart, start), delimiter, ...use });
    this.markupStart = isLink ? dropSpaces(start, to) : to;
    if (isLink) this.escapings.add(escaping);
    return !isLink || start < to;
  }
}
