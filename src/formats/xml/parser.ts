import { LinksealError, quote } from '../../errors.js';
import { LIMITS, limitExceeded } from '../../limits.js';
import { ByteQueue } from './byte-queue.js';
import { type Namespaces, namespaceOf, namespacesAt } from './namespaces.js';
import { nameOfTag, splitName } from './tags.js';
import { checkTokenLength, type Token, XmlTokenizer } from './tokenizer.js';
import { countLineEnds, isBlank } from './whitespace.js';

/** The elements that matter to a format. A role is an element's local name, where the grammar expects it. */
export interface Grammar<Role extends string> {
  /** What such a document is called in messages. */
  readonly title: string;
  readonly root: Role;
  readonly children: { readonly [Parent in Role]?: readonly Role[] };
  /** Elements whose content is not parsed, and comes whole with the `close` event. */
  readonly leaves: readonly Role[];
}

export interface XmlElement<Role extends string> {
  /** Absent for an element that is foreign or out of place, and for all that it holds. */
  readonly role: Role | undefined;
  readonly name: string;
  readonly tag: string;
  readonly line: number;
  readonly selfClosing: boolean;
  readonly parent: XmlElement<Role> | undefined;
  readonly namespaces: Namespaces | undefined;
}

/** An event's bytes are its `margin` (blank text before it), its `content` if it has any, and `raw`. */
export type XmlEvent<Role extends string> = { readonly margin: string; readonly raw: string } & (
  | { readonly type: 'open'; readonly element: XmlElement<Role> }
  | { readonly type: 'close'; readonly element: XmlElement<Role>; readonly content: string }
  | { readonly type: 'other'; readonly line: number }
);

const BYTE_ORDER_MARK = '\xef\xbb\xbf';

/** Checks that elements nest, and tells each one's role. Its events, joined, give the document back. */
export class XmlParser<Role extends string> {
  private readonly tokenizer = new XmlTokenizer();
  private readonly leafContent = new ByteQueue();
  private leaf: XmlElement<Role> | undefined;
  private current: XmlElement<Role> | undefined;
  private rootNamespace: string | undefined;
  private depth = 0;
  private openTagsLength = 0;
  private margin = '';

  constructor(private readonly grammar: Grammar<Role>) {}

  write(bytes: string): Iterable<XmlEvent<Role>> {
    return this.events(this.tokenizer.write(bytes));
  }

  *end(): Generator<XmlEvent<Role>> {
    yield* this.events(this.tokenizer.end());
    if (this.current) {
      const { name, line } = this.current;
      throw new LinksealError('syntax', `${quote(name)} is never closed; check that the file is complete`, { line });
    }
    if (this.rootNamespace === undefined) throw this.wrongFormat('it has no element', this.tokenizer.line);
    if (this.margin) yield { type: 'other', margin: this.takeMargin(), raw: '', line: this.tokenizer.line };
  }

  private *events(tokens: Iterable<Token>): Generator<XmlEvent<Role>> {
    for (const token of tokens) {
      const { type, raw } = token;
      if (this.leaf && !(type === 'end-tag' && this.current === this.leaf)) {
        this.collect(token, this.leaf);
      } else if (type === 'start-tag') {
        const element = this.open(token);
        yield { type: 'open', margin: this.takeMargin(), raw, element };
        if (element.selfClosing) yield { type: 'close', margin: '', raw: '', element, content: '' };
        else if (element.role && this.grammar.leaves.includes(element.role)) this.leaf = element;
      } else if (type === 'end-tag') {
        const element = this.close(token);
        this.leaf = undefined;
        yield { type: 'close', margin: this.takeMargin(), raw, element, content: this.leafContent.take() };
      } else if (type === 'text' && isBlank(raw)) {
        this.margin = raw;
      } else {
        if (!this.current && type !== 'aside') this.checkTextOutsideRoot(token);
        yield { type: 'other', margin: this.takeMargin(), raw, line: token.line };
      }
    }
  }

  private collect(token: Token, leaf: XmlElement<Role>): void {
    if (token.type === 'start-tag') this.open(token);
    if (token.type === 'end-tag') this.close(token);
    this.leafContent.append(token.raw);
    checkTokenLength(this.leafContent.length, leaf.line);
  }

  private open(token: Token): XmlElement<Role> {
    const { raw: tag, line } = token;
    const name = nameOfTag(token);
    const parent = this.current;
    const namespaces = !parent || parent.role ? namespacesAt(token, parent?.namespaces) : undefined;
    const role = parent ? this.roleOf(name, parent, namespaces) : this.roleOfRoot(name, line, namespaces);
    const element = { role, name, tag, line, selfClosing: tag.endsWith('/>'), parent, namespaces };
    if (element.selfClosing) return element;

    this.current = element;
    if (++this.depth > LIMITS['XML depth']) {
      throw limitExceeded('XML depth', 'look for elements that are never closed', { line });
    }
    // Open tags stay in memory together, so they share one limit.
    this.openTagsLength += tag.length;
    checkTokenLength(this.openTagsLength, line);
    return element;
  }

  private close(token: Token): XmlElement<Role> {
    const name = nameOfTag(token);
    const element = this.current;
    if (element?.name !== name) {
      const remedy = element ? `close ${quote(element.name)} of line ${element.line} first` : 'remove it';
      throw new LinksealError('syntax', `the end tag ${quote(token.raw)} is out of place; ${remedy}`, token);
    }
    this.current = element.parent;
    this.depth--;
    this.openTagsLength -= element.tag.length;
    return element;
  }

  private roleOf(name: string, parent: XmlElement<Role>, namespaces: Namespaces | undefined): Role | undefined {
    if (!parent.role) return undefined;
    const [prefix, localName] = splitName(name);
    const role = this.grammar.children[parent.role]?.find((child) => child === localName);
    if (!role) return undefined;
    const namespace = namespaceOf(prefix, namespaces);
    return namespace === this.rootNamespace || namespace === '' ? role : undefined;
  }

  /** Any namespace will do for the root, since real files misspell it or leave it out. */
  private roleOfRoot(name: string, line: number, namespaces: Namespaces | undefined): Role {
    if (this.rootNamespace !== undefined) throw afterRoot(name, line);
    const [prefix, localName] = splitName(name);
    if (localName !== this.grammar.root) throw this.wrongFormat(`its root element is ${quote(name)}`, line);
    this.rootNamespace = namespaceOf(prefix, namespaces);
    return this.grammar.root;
  }

  private checkTextOutsideRoot({ raw, line }: Token): void {
    if (this.rootNamespace !== undefined) throw afterRoot(raw, line);
    if (raw.startsWith(BYTE_ORDER_MARK) && isBlank(raw.slice(BYTE_ORDER_MARK.length))) return;
    throw this.wrongFormat('it has text before its first element', line);
  }

  private wrongFormat(reason: string, line: number): LinksealError {
    const message = `this is not ${this.grammar.title}: ${reason}; check the file, or name its format`;
    return new LinksealError('unknown-format', message, { line });
  }

  private takeMargin(): string {
    const margin = this.margin;
    this.margin = '';
    return margin;
  }
}

/** The line on which an element's content starts. */
export function contentLine(element: XmlElement<string>): number {
  return element.line + countLineEnds(element.tag);
}

function afterRoot(found: string, line: number): LinksealError {
  return new LinksealError('syntax', `${quote(found)} follows the root element; remove it`, { line });
}
