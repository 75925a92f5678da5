import { LESS_THAN } from '../../kernel/ascii.js';
import { bytes, textAt } from '../../kernel/memory.js';
import { ValueRule } from '../../kernel/xml-layout.js';
import type { Kind } from '../../links/kind.js';
import { delimiterOf } from './attributes.js';
import type { XmlElement } from './element.js';
import type { Surroundings } from './escaping.js';
import type { XmlName } from './names.js';
import { declaredPrefix } from './namespaces.js';
import type { XmlEvent, XmlParser } from './parser.js';
import type { ShapePart } from './shapes.js';
import { dropSpaces, skipSpaces } from './whitespace.js';

/** What the kernel is to ask of a value. `kind` is for a link. */
export interface ValueUse {
  readonly rule: ValueRule;
  readonly kind?: Kind;
}

/** Tells that for an attribute, or else for the element's text. Nothing if the scanner must see such a value itself. */
export type ValueUses<Role extends string> = (element: XmlElement<Role>, attribute?: XmlName) => ValueUse | undefined;

const ONE_CDATA = /^([^<:]*<!\[CDATA\[)[^\]]*(\]\]>[^<:]*)$/;
const CLOSING_BRACKET = 0x5d;

/** Takes down the shape of one item from the parser's events. Its bytes must stay in the workspace meanwhile. */
export class ShapeRecorder<Role extends string> {
  readonly parts: ShapePart[] = [];
  /** Where its links stand. */
  readonly surroundings: Set<Surroundings> = new Set();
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
      if (!use || !this.addValue(start, end, bytes[end]!, delimiterOf(attribute), use)) return false;
    }
    return true;
  }

  private addContent(from: number, to: number, use: ValueUse | undefined): boolean {
    if (!use) return false;
    const content = textAt(from, to);
    if (!content.includes('<')) return this.addValue(from, to, LESS_THAN, 'text', use);
    const [, before, after] = ONE_CDATA.exec(content) ?? [];
    if (!before || !after || use.rule & ValueRule.link) return false;
    return this.addValue(from + before.length, to - after.length, CLOSING_BRACKET, 'text', use);
  }

  private addValue(from: number, to: number, delimiter: number, within: Surroundings, use: ValueUse): boolean {
    const isLink = (use.rule & ValueRule.link) !== 0;
    const start = isLink ? skipSpaces(from, to) : from;
    this.parts.push({ markup: textAt(this.markupStart, start), delimiter, ...use });
    this.markupStart = isLink ? dropSpaces(start, to) : to;
    if (isLink) this.surroundings.add(within);
    return !isLink || start < to;
  }
}
