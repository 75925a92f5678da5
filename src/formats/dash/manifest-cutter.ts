import { Kind } from '../../links/kind.js';
import type { Piece, PieceContext } from '../pieces.js';
import { type AttributeUse, contentPieces, tagPieces } from '../xml/links.js';
import { contentLine } from '../xml/parser.js';
import { type Attribute, splitName } from '../xml/tags.js';
import { ExemptElements, unreadContent } from '../xml/unread.js';
import { contentSpan } from '../xml/values.js';
import type { BaseUrls } from './base-urls.js';
import { ElementWarnings } from './element-warnings.js';
import { isExemptAttribute, isExemptElement } from './exemptions.js';
import { isTemplated, type TemplateExpander } from './expander.js';
import { isLevel, type MpdElement, type MpdEvent } from './grammar.js';
import { Layout } from './layout.js';
import { LinkTargets, namesManifest } from './link-targets.js';
import { withListProfile } from './profiles.js';
import type { Scope } from './scope.js';

const UNSIGNED_TEMPLATE =
  'a SegmentTemplate stands for many paths, which one token cannot cover; sign the manifest to turn it into a list';

/** What the first pass has learned. */
export interface Manifest {
  readonly scopes: readonly Scope[];
  readonly baseUrls: BaseUrls;
  /** Present if the manifest has templates and they are to be replaced. */
  readonly expander: TemplateExpander | undefined;
}

/** The second pass: turns a manifest's events into pieces, and swaps templates for lists on the way. */
export class ManifestCutter {
  private readonly open: { readonly scope: Scope; readonly margin: string }[] = [];
  private scopesSeen = 0;
  private readonly exemptElements = new ExemptElements(isExemptElement);
  private readonly targets: LinkTargets;
  private readonly warnings: ElementWarnings;
  /** The text so far of an Event whose message may be a link. Text, CDATA and comments come one by one. */
  private message: { content: string; readonly line: number } | undefined;

  constructor(
    private readonly manifest: Manifest,
    private readonly context: PieceContext,
  ) {
    this.targets = new LinkTargets(manifest.baseUrls);
    this.warnings = new ElementWarnings(manifest.scopes, this.targets);
  }

  *pieces(events: Iterable<MpdEvent>): Generator<Piece> {
    let droppedTemplate: MpdElement | undefined;
    for (const event of events) {
      const isExempt = this.exemptElements.cover(event);
      if (this.message && event.type !== 'other') yield* this.endMessage();
      if (droppedTemplate) {
        if (event.type === 'close' && event.element === droppedTemplate) droppedTemplate = undefined;
      } else if (event.type === 'other') {
        yield* this.text(event, isExempt);
      } else if (event.type === 'close') {
        yield* this.close(event);
      } else if (event.element.role === 'SegmentTemplate' && this.manifest.expander) {
        droppedTemplate = event.element;
      } else {
        yield* this.start(event.element, event.margin, isExempt);
      }
    }
  }

  private get scope(): Scope {
    return this.open.at(-1)!.scope;
  }

  private *start(element: MpdElement, margin: string, isExempt: boolean): Generator<Piece> {
    const { role, line } = element;
    const { purpose } = this.context;
    if (isLevel(role)) this.open.push({ scope: this.manifest.scopes[this.scopesSeen++]!, margin });
    if (margin) yield margin;
    if (role === 'SegmentTemplate' && purpose === 'verify') {
      yield { problem: { code: 'unsigned', message: UNSIGNED_TEMPLATE, line } };
    }
    const warning = purpose !== 'strip' && this.warnings.of(element, this.scope);
    if (warning) yield { warning };

    const useOf = (attribute: Attribute): AttributeUse =>
      this.targets.ofAttribute(element, attribute, this.scope) ??
      (isExempt || isExemptAttribute(element, attribute.name) ? 'exempt' : undefined);
    yield* tagPieces(this.fitForLists(element), useOf, this.context);
    if (this.targets.isAlternativeMpd(element)) this.message = { content: '', line: contentLine(element) };
  }

  /** Where lists replace templates, profiles must allow them, and a Representation must have room for one. */
  private fitForLists(element: MpdElement): MpdElement {
    if (!element.role || !this.manifest.expander?.expandsWithin(this.scope)) return element;
    const tag = withListProfile(element.tag);
    const makesRoom = element.selfClosing && this.gainsList(element);
    return { ...element, tag: makesRoom ? `${tag.slice(0, -'/>'.length).trimEnd()}>` : tag };
  }

  private *text({ margin, raw, line }: MpdEvent & { type: 'other' }, isExempt: boolean): Generator<Piece> {
    if (this.message) {
      this.message.content += margin + raw;
      return;
    }
    if (margin) yield margin;
    yield* isExempt ? [raw] : unreadContent(raw, line);
  }

  private endMessage(): Iterable<Piece> {
    const { content, line } = this.message!;
    this.message = undefined;
    const span = contentSpan(content);
    const isLink = span && namesManifest(content.slice(span.start, span.end));
    return isLink ? contentPieces(content, line, { kind: Kind.playlist }, this.context) : unreadContent(content, line);
  }

  private *close({ element, content, margin, raw }: MpdEvent & { type: 'close' }): Generator<Piece> {
    if (content) {
      const target = this.targets.ofContent(element, this.scope);
      if (target) yield* contentPieces(content, contentLine(element), target, this.context);
      else yield* element.role === 'BaseURL' ? [content] : unreadContent(content, contentLine(element));
    }
    if (this.gainsList(element)) yield* this.closeWithList(element, margin, raw);
    else if (raw) yield margin + raw;
    if (isLevel(element.role)) this.open.pop();
  }

  private gainsList({ role }: MpdElement): boolean {
    return role === 'Representation' && isTemplated(this.scope);
  }

  /** The schema puts the list after a Representation's other children. */
  private *closeWithList({ name }: MpdElement, margin: string, endTag: string): Generator<Piece> {
    const { baseUrls, expander } = this.manifest;
    const layout = new Layout(this.open.at(-1)!.margin, this.open.at(-2)!.margin);
    const [prefix] = splitName(name);
    yield* expander!.segmentList(this.scope, { bases: baseUrls.within(this.scope), prefix, layout });
    yield (margin || layout.margin(0)) + (endTag || `</${name}>`);
  }
}
