import { LinksealError, quote } from '../../errors.js';
import { input } from '../../kernel/memory.js';
import { LIMITS, limitExceeded } from '../../limits.js';
import { standsAt } from './delimiters.js';
import { elementAt, type Grammar, type Placement, tagOf, type XmlElement } from './element.js';
import type { XmlName } from './names.js';
import { type Namespaces, namespaceOf, namespacesAt } from './namespaces.js';
import { checkTokenLength, XmlTokenizer } from './tokenizer.js';
import { skipSpaces } from './whitespace.js';
import { InputWindow } from './window.js';

const BYTE_ORDER_MARK = '\xef\xbb\xbf';
const PLACEMENTS = 256;

/** `text` is reported only where it may hold a URL that is not exempt. */
export type XmlEvent = 'open' | 'close' | 'text';

/**
 * Checks that elements nest, and tells each one's role. After each `load`, `next` steps through the events of the
 * bytes that were added to `input`, and leaves there only those that it has read.
 */
export class XmlParser<Role extends string> {
  /** Stands at the event's tag or text. */
  readonly tokens: XmlTokenizer = new XmlTokenizer();
  readonly window: InputWindow;
  /** The element that opens or closes. */
  element!: XmlElement<Role>;
  /** Where the text before the event's tag starts, and on which line. It is all the content of a leaf that closes. */
  textStart = 0;
  textLine = 1;
  /** The event closes a leaf. */
  hasContent = false;
  /** Set this after an `open` to have all that precedes the next tag as that tag's text. */
  gathersText = false;
  isFinished = false;
  /** There are bytes at hand for `next`. */
  isLoaded = false;
  private current: XmlElement<Role> | undefined;
  private leaf: XmlElement<Role> | undefined;
  private mustClose = false;
  private line = 1;
  private rootNamespace: string | undefined;
  private readonly placements = new Array<Placement<Role> | undefined>(PLACEMENTS).fill(undefined);

  constructor(
    private readonly grammar: Grammar<Role>,
    windowSize?: number,
  ) {
    this.window = new InputWindow(windowSize);
  }

  /** False if the window needs more bytes, or the document has ended. */
  load(): boolean {
    const { window } = this;
    this.isLoaded = !this.isFinished && window.load();
    if (this.isLoaded) this.tokens.open(window.start, input.end, this.line, window.isLast);
    return this.isLoaded;
  }

  next(): XmlEvent | undefined {
    const { tokens, leaf } = this;
    if (this.mustClose) {
      this.mustClose = false;
      this.hasContent = false;
      this.textStart = tokens.start;
      return 'close';
    }
    if (!this.isLoaded) return undefined;
    this.startText();
    while (tokens.next(this.current?.name)) {
      const { type } = tokens;
      if (leaf && !(type === 'end-tag' && this.current === leaf)) this.readInLeaf(leaf);
      else if (type === 'start-tag') return this.open();
      else if (type === 'end-tag') return this.close();
      else if (this.gathersText) checkTokenLength(tokens.end - this.textStart, this.element.line);
      else if (!this.current) this.readOutsideRoot();
      else if (tokens.mayHoldUrl && !this.current.isExempt) return 'text';
      else if (type !== 'text') this.startText();
    }
    if (this.window.isLast) this.finish();
    else this.unload(this.textStart, this.textLine, true);
    return undefined;
  }

  /** Ends `input` after the current event, so that it can be edited there. The next `load` goes on from here. */
  pause(): void {
    if (this.isLoaded) this.unload(this.tokens.end, this.tokens.endLine, false);
  }

  /** Where the blank text before the event's tag starts. */
  get marginStart(): number {
    const { start } = this.tokens;
    return skipSpaces(this.textStart, start) === start ? this.textStart : start;
  }

  private startText(): void {
    this.textStart = this.tokens.end;
    this.textLine = this.tokens.endLine;
  }

  private unload(end: number, line: number, isStalled: boolean): void {
    // An unfinished leaf is read again from its start.
    this.current = this.leaf ?? this.current;
    if (this.mustClose) tagOf(this.element);
    for (let open = this.current; open; open = open.parent) tagOf(open);
    this.window.close(end, isStalled);
    this.line = line;
    this.isLoaded = false;
  }

  private finish(): void {
    if (this.current) {
      const { name, line } = this.current;
      const reason = `${quote(name.text)} is never closed; check that the file is complete`;
      throw new LinksealError('syntax', reason, { line });
    }
    if (this.rootNamespace === undefined) throw this.wrongFormat('it has no element', this.tokens.endLine);
    this.isFinished = true;
    this.isLoaded = false;
  }

  private open(): XmlEvent {
    const placement = this.placement();
    this.element = this.enter(placement);
    this.gathersText = false;
    this.mustClose = this.element.isSelfClosing;
    if (placement.isLeaf && !this.mustClose) this.leaf = this.element;
    return 'open';
  }

  private close(): XmlEvent {
    this.element = this.leave();
    this.gathersText = false;
    this.hasContent = this.leaf !== undefined;
    this.leaf = undefined;
    return 'close';
  }

  private readInLeaf(leaf: XmlElement<Role>): void {
    const { type, end } = this.tokens;
    if (type === 'start-tag') this.enter(this.placement());
    if (type === 'end-tag') this.leave();
    checkTokenLength(end - this.textStart, leaf.line);
  }

  private enter(placement: Placement<Role>): XmlElement<Role> {
    const element = elementAt(this.tokens, placement, this.current);
    if (element.isSelfClosing) return element;
    const { depth, openLength, line } = element;
    if (depth > LIMITS['XML depth']) {
      throw limitExceeded('XML depth', 'look for elements that are never closed', { line });
    }
    // Open tags stay in memory together, so they share one limit.
    checkTokenLength(openLength, line);
    this.current = element;
    return element;
  }

  private leave(): XmlElement<Role> {
    const { current: element, tokens } = this;
    if (element === undefined || element.name.text !== tokens.name.text) {
      const remedy = element ? `close ${quote(element.name.text)} of line ${element.line} first` : 'remove it';
      const reason = `the end tag ${quote(tokens.raw)} is out of place; ${remedy}`;
      throw new LinksealError('syntax', reason, { line: tokens.line });
    }
    this.current = element.parent;
    return element;
  }

  private placement(): Placement<Role> {
    const { current: parent, tokens } = this;
    const { name } = tokens;
    const parentRole = parent?.role;
    const namespaces = !parent || parentRole ? namespacesAt(tokens, parent?.namespaces) : undefined;
    if (!parent) return this.place(name, this.roleOfRoot(name, namespaces), parentRole, namespaces);
    const known = this.placements[name.slot % PLACEMENTS];
    if (known?.name === name && known.parentRole === parentRole && known.namespaces === namespaces) return known;
    const placement = this.place(name, this.roleOf(name, parentRole, namespaces), parentRole, namespaces);
    this.placements[name.slot % PLACEMENTS] = placement;
    return placement;
  }

  private place(name: XmlName, role?: Role, parentRole?: Role, namespaces?: Namespaces): Placement<Role> {
    const isLeaf = role !== undefined && this.grammar.leaves.includes(role);
    const isExempt = role === undefined && this.grammar.isExempt(name.localName, parentRole);
    return { name, parentRole, namespaces, role, isLeaf, isExempt };
  }

  private roleOf({ prefix, localName }: XmlName, parentRole?: Role, namespaces?: Namespaces): Role | undefined {
    const role = parentRole && this.grammar.children[parentRole]?.find((child) => child === localName);
    if (!role) return undefined;
    const namespace = namespaceOf(prefix, namespaces);
    return namespace === this.rootNamespace || namespace === '' ? role : undefined;
  }

  /** Any namespace will do for the root, since real files misspell it or leave it out. */
  private roleOfRoot({ text, prefix, localName }: XmlName, namespaces: Namespaces | undefined): Role {
    const { line } = this.tokens;
    if (this.rootNamespace !== undefined) throw afterRoot(text, line);
    if (localName !== this.grammar.root) throw this.wrongFormat(`its root element is ${quote(text)}`, line);
    this.rootNamespace = namespaceOf(prefix, namespaces);
    return this.grammar.root;
  }

  private readOutsideRoot(): void {
    const { type, start, end, line } = this.tokens;
    if (type !== 'text') this.startText();
    if (type === 'aside' || skipSpaces(start, end) === end) return;
    if (this.rootNamespace !== undefined) throw afterRoot(this.tokens.raw, line);
    if (standsAt(BYTE_ORDER_MARK, start, end) && skipSpaces(start + BYTE_ORDER_MARK.length, end) === end) return;
    throw this.wrongFormat('it has text before its first element', line);
  }

  private wrongFormat(reason: string, line: number): LinksealError {
    const message = `this is not ${this.grammar.title}: ${reason}; check the file, or name its format`;
    return new LinksealError('unknown-format', message, { line });
  }
}

function afterRoot(found: string, line: number): LinksealError {
  return new LinksealError('syntax', `${quote(found)} follows the root element; remove it`, { line });
}
