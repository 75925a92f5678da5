import { input } from '../kernel/memory.js';
import { ValueRule } from '../kernel/xml-layout.js';
import { Kind } from '../links/kind.js';
import type { BaseChain } from '../links/span.js';
import type { LinkSink, ScanContext, Scanner } from './scanner.js';
import { type Grammar, tagOf, type XmlElement } from './xml/element.js';
import { ItemRuns, WIDE_WINDOW } from './xml/item-runs.js';
import { BLOCK_LENGTH, type LinkTarget, XmlLinks } from './xml/links.js';
import type { XmlName } from './xml/names.js';
import { XmlParser } from './xml/parser.js';
import type { ValueUse } from './xml/shape-recorder.js';
import { findAttribute } from './xml/tags.js';
import { attributeText } from './xml/values.js';

type Role = 'playlist' | 'trackList' | 'track' | 'location' | 'image';
type Bases = readonly [BaseChain] | undefined;

/** Elements and attributes whose URLs are names or web pages, which no player fetches as media. */
const REFERENCES = ['info', 'identifier', 'link', 'license', 'attribution'];
const IDENTIFIERS = ['rel', 'application', 'xml:base'];

const XSPF: Grammar<Role> = {
  title: 'an XSPF playlist',
  root: 'playlist',
  children: {
    playlist: ['image', 'trackList'],
    trackList: ['track'],
    track: ['location', 'image'],
  },
  leaves: ['location', 'image'],
  isExempt: (localName, parentRole) =>
    localName === 'location' ? parentRole === 'playlist' : parentRole !== undefined && REFERENCES.includes(localName),
};

/** Finds each track's `location` and each `image` in an XSPF playlist, as it streams by. */
export class XspfScanner implements Scanner {
  private readonly parser = new XmlParser(XSPF, WIDE_WINDOW);
  private readonly links: XmlLinks;
  private readonly runs: ItemRuns<Role>;
  private readonly location: LinkTarget = { kind: Kind.entry, bases: () => this.basesAt(this.parser.element) };
  private readonly image: LinkTarget = { ...this.location, kind: Kind.other };
  /** For the last element at each depth that was asked about. */
  private readonly knownBases: { readonly element: XmlElement<Role>; readonly bases: Bases }[] = [];

  constructor(private readonly context: ScanContext) {
    this.links = new XmlLinks(context);
    this.runs = new ItemRuns(
      this.parser,
      {
        isItem: ({ role }) => role === 'track',
        useOf: (...place) => this.useOf(...place),
        basesIn: (list) => this.basesAt(list),
      },
      this.links,
    );
  }

  push(chunk: Buffer, isLast: boolean): void {
    this.parser.window.push(chunk, isLast);
  }

  next(sink: LinkSink): boolean {
    this.links.startBlock(sink);
    while (input.length < BLOCK_LENGTH && !sink.isFull && this.parser.load()) this.readEvents(sink);
    return input.length > 0;
  }

  finish(): void {}

  get hasNoStrayUrls(): boolean {
    return this.links.unread.isEmpty;
  }

  lineOfStrayUrl(at: number): number | undefined {
    return this.links.unread.lineAt(at);
  }

  private readEvents(sink: LinkSink): void {
    const { parser, links, runs } = this;
    const { tokens } = parser;
    links.forgetEncoding();
    for (let event = runs.next(); event !== undefined; event = runs.next()) {
      const { role, isExempt } = parser.element;
      if (event === 'text') {
        links.unread.add(tokens.start, tokens.end, tokens.line);
      } else if (event === 'open') {
        if (tokens.mayHoldUrl && !isExempt) this.leaveAttributes();
      } else if (role === 'location' || role === 'image') {
        links.readValue(parser.textStart, tokens.start, parser.textLine, 'text', this[role]);
        if (sink.isFull) parser.pause();
      }
    }
  }

  private useOf({ role, isExempt }: XmlElement<Role>, attribute?: XmlName): ValueUse | undefined {
    if (!attribute && (role === 'location' || role === 'image')) return this.links.useOf(this[role].kind);
    if (attribute?.text === 'xml:base') return undefined;
    const needsNoToken = isExempt || (attribute && IDENTIFIERS.includes(attribute.text));
    return { rule: needsNoToken ? ValueRule.anything : ValueRule.noUrl };
  }

  private leaveAttributes(): void {
    const { attributes } = this.parser.tokens;
    for (let index = 0; index < attributes.count; index++) {
      const attribute = attributes.at(index);
      if (!IDENTIFIERS.includes(attribute.name.text)) this.links.leaveAttribute(attribute);
    }
  }

  private basesAt(innermost: XmlElement<Role> | undefined): Bases {
    let element = innermost;
    while (element && !element.hasAttributes) element = element.parent;
    if (!element) return undefined;
    const known = this.knownBases[element.depth];
    if (known?.element === element) return known.bases;
    const outer = this.basesAt(element.parent);
    const base = findAttribute(tagOf(element), 'xml:base');
    const reference = base && attributeText(base.raw, element.line, this.context.charset);
    const bases: Bases = reference === undefined ? outer : [[...(outer?.[0] ?? []), reference]];
    this.knownBases[element.depth] = { element, bases };
    return bases;
  }
}
