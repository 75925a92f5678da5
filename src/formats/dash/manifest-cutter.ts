import { input, textAt } from '../../kernel/memory.js';
import { ValueRule } from '../../kernel/xml-layout.js';
import type { ScanContext } from '../scanner.js';
import { tagOf } from '../xml/element.js';
import { ItemRuns } from '../xml/item-runs.js';
import type { XmlLinks } from '../xml/links.js';
import type { XmlName } from '../xml/names.js';
import type { XmlParser } from '../xml/parser.js';
import type { ValueUse } from '../xml/shape-recorder.js';
import { XmlTokenizer } from '../xml/tokenizer.js';
import { contentSpan } from '../xml/values.js';
import type { BaseUrls } from './base-urls.js';
import { ElementWarnings } from './element-warnings.js';
import { isCallbackStream, isExemptAttribute } from './exemptions.js';
import { isTemplated, type TemplateExpander } from './expander.js';
import { isFileRole, isLevel, isSegment, type MpdElement, type Role } from './grammar.js';
import type { KeptTemplates } from './kept-templates.js';
import { Layout } from './layout.js';
import { type LinkTargets, namesManifest } from './link-targets.js';
import { insert, type Markup } from './markup.js';
import { withListProfile } from './profiles.js';
import type { Scope } from './scope.js';

const UNSIGNED_TEMPLATE =
  'a SegmentTemplate stands for many paths, which one token cannot cover; sign the manifest to turn it into a list';

/** What the first pass has learned. */
export interface Manifest {
  readonly scopes: readonly Scope[];
  readonly baseUrls: BaseUrls;
  readonly targets: LinkTargets;
  /** Present if the manifest has templates and they are to be replaced. */
  readonly expander: TemplateExpander | undefined;
  /** Present if templates stay, and are links. */
  readonly templates: KeptTemplates | undefined;
}

/** The second pass: reports a manifest's links, and swaps templates for lists on the way. */
export class ManifestCutter {
  private scope!: Scope;
  private scopesSeen = 0;
  /** The blank text before the start tag of each open scope. */
  private readonly margins: string[] = [];
  private readonly warnings: ElementWarnings;
  private readonly runs: ItemRuns<Role>;
  /** The last tag opened an Event whose message may be a link. */
  private isInMessage = false;
  /** The template that is being left out, and where it starts in the block. */
  private dropped: MpdElement | undefined;
  private droppedFrom = 0;
  private insertion: Iterator<void> | undefined;

  constructor(
    private readonly manifest: Manifest,
    private readonly parser: XmlParser<Role>,
    private readonly links: XmlLinks,
    private readonly purpose: ScanContext['purpose'],
  ) {
    this.warnings = new ElementWarnings(manifest.scopes, manifest.targets);
    const basesIn = () => manifest.baseUrls.forFileElement(this.scope, 'SegmentURL');
    this.runs = new ItemRuns(parser, { isItem: isSegment, useOf: (...place) => this.useOf(...place), basesIn }, links);
  }

  /** Adds some of the manifest to the block. False if the parser needs more bytes. */
  advance(): boolean {
    if (this.insertion && !this.insertion.next().done) return true;
    this.insertion = undefined;
    this.droppedFrom = input.end;
    if (!this.parser.load()) return false;
    this.readEvents();
    if (this.dropped) input.end = this.droppedFrom;
    return true;
  }

  private readEvents(): void {
    const { parser, links, runs } = this;
    const { tokens } = parser;
    links.forgetEncoding();
    for (let event = runs.next(); event !== undefined; event = runs.next()) {
      const { element } = parser;
      if (this.isInMessage) this.readMessage();
      if (this.dropped) {
        if (event === 'close' && element === this.dropped) this.endDropping();
      } else if (event === 'text') {
        links.unread.add(tokens.start, tokens.end, tokens.line);
      } else if (event === 'close') {
        this.close(element);
      } else if (element.role === 'SegmentTemplate' && this.manifest.expander) {
        this.dropped = element;
        this.droppedFrom = parser.marginStart;
      } else {
        this.open(element);
      }
      if (links.sink.isFull) parser.pause();
    }
  }

  /** An extension in a segment's element may be a link with other bases, or call for a warning. */
  private useOf(element: MpdElement, attribute?: XmlName): ValueUse | undefined {
    const { role } = element;
    if (!isSegment(element) || attribute?.localName === 'href') return undefined;
    const target = attribute && isFileRole(role) && this.manifest.targets.ofFile(this.scope, role, attribute.text);
    return target ? this.links.useOf(target.kind) : { rule: ValueRule.noUrl };
  }

  private endDropping(): void {
    this.parser.pause();
    input.end = this.droppedFrom;
    this.dropped = undefined;
  }

  private open(element: MpdElement): void {
    const { role, line } = element;
    const { parser, links, purpose } = this;
    if (isLevel(role)) {
      this.scope = this.manifest.scopes[this.scopesSeen++]!;
      this.margins.push(this.margin());
    }
    // A list that may have no link must not be asked for its bases.
    if (role === 'SegmentList' && this.scope.files.SegmentURL?.meansBaseUrl) this.runs.forgetShapes();
    if (isCallbackStream(element)) element.isExempt = true;
    if (role === 'SegmentTemplate' && purpose === 'verify' && !this.manifest.templates) {
      links.sink.reject({ code: 'unsigned', message: UNSIGNED_TEMPLATE, line });
    }
    const warning = purpose !== 'strip' && this.warnings.of(element, this.scope);
    if (warning) links.sink.warn(warning.code, warning.message, line);
    this.readAttributes(element, this.replaceStartTag(element) ?? parser.tokens);
    this.isInMessage = parser.gathersText = !element.isSelfClosing && this.manifest.targets.isAlternativeMpd(element);
  }

  private readAttributes(element: MpdElement, { attributes, mayHoldUrl }: XmlTokenizer): void {
    for (let index = 0; index < attributes.count; index++) {
      const attribute = attributes.at(index);
      const target =
        this.manifest.templates?.targetOf(element, attribute.name.text, this.scope) ??
        this.manifest.targets.ofAttribute(element, attribute, this.scope);
      if (target) this.links.readAttribute(attribute, target);
      else if (mayHoldUrl && !isExemptAttribute(element, attribute.name)) this.links.leaveAttribute(attribute);
    }
  }

  /**
   * Where lists replace templates, profiles must allow them; a Representation must have room for a new child; and a
   * template's URLs may move. Returns the start tag that took the place of the element's own, if one did.
   */
  private replaceStartTag(element: MpdElement): XmlTokenizer | undefined {
    const { expander, templates } = this.manifest;
    const { role } = element;
    const expands = role && expander?.expandsWithin(this.scope);
    if (!expands && role !== 'SegmentTemplate' && role !== 'Representation') return undefined;
    let tag = expands ? withListProfile(tagOf(element)) : tagOf(element);
    if (templates && role === 'SegmentTemplate') tag = templates.startTag(tag, this.scope);
    if (element.isSelfClosing && this.gainsChild(element)) tag = `${tag.slice(0, -'/>'.length).trimEnd()}>`;
    if (tag === tagOf(element)) return undefined;
    const { start } = this.parser.tokens;
    this.parser.pause();
    input.end = start;
    input.putText(tag);
    this.links.forgetEncoding();
    const tokens = new XmlTokenizer().open(start, input.end, element.line, true);
    tokens.next();
    return tokens;
  }

  private readMessage(): void {
    const { textStart, textLine, tokens } = this.parser;
    const content = textAt(textStart, tokens.start);
    const span = contentSpan(content);
    this.isInMessage = false;
    if (span && namesManifest(content.slice(span.start, span.end))) {
      this.links.readValue(textStart, tokens.start, textLine, 'text', this.manifest.targets.otherManifest);
    } else {
      this.links.unread.addContent(textStart, tokens.start, textLine);
    }
  }

  private close(element: MpdElement): void {
    const { parser, links, scope } = this;
    if (parser.hasContent) {
      const { textStart, textLine, tokens } = parser;
      const target = this.manifest.targets.ofContent(element, scope);
      if (target) links.readValue(textStart, tokens.start, textLine, 'text', target);
      else if (element.role !== 'BaseURL') links.unread.addContent(textStart, tokens.start, textLine);
    }
    if (!isLevel(element.role)) return;
    if (this.gainsChild(element)) this.closeWithChild(element);
    this.margins.pop();
    this.scope = scope.parent ?? scope;
  }

  private gainsChild({ role }: MpdElement): boolean {
    return role === 'Representation' && (this.manifest.templates?.gainsTemplate(this.scope) ?? isTemplated(this.scope));
  }

  /** The schema puts a list or a template after a Representation's other children. */
  private closeWithChild({ name, isSelfClosing }: MpdElement): void {
    const { parser, scope, margins } = this;
    const { baseUrls, expander, templates } = this.manifest;
    const layout = new Layout(margins.at(-1)!, margins.at(-2)!);
    const endTag = isSelfClosing ? `</${name.text}>` : parser.tokens.raw;
    const margin = (!isSelfClosing && this.margin()) || layout.margin(0);
    parser.pause();
    if (!isSelfClosing) input.end = parser.marginStart;
    const child =
      templates?.newTemplate(scope, name.prefix, layout.margin(1)) ??
      expander!.segmentList(scope, { bases: baseUrls.within(scope), prefix: name.prefix, layout });
    this.insertion = insert(followedBy(child, margin + endTag), this.links);
  }

  private margin(): string {
    return textAt(this.parser.marginStart, this.parser.tokens.start);
  }
}

function* followedBy(markup: Markup, text: string): Markup {
  yield* markup;
  yield text;
}
