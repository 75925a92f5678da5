import { Kind } from '../../links/kind.js';
import type { Piece, PieceContext } from '../pieces.js';
import { contentPieces, type LinkTarget, tagPieces } from '../xml/links.js';
import { namespaceOf } from '../xml/namespaces.js';
import { splitName } from '../xml/tags.js';
import type { BaseUrls } from './base-urls.js';
import { isTemplated, type TemplateExpander } from './expander.js';
import { FILE_ELEMENTS, isFileRole, isLevel, type MpdElement, type MpdEvent } from './grammar.js';
import { Layout } from './layout.js';
import type { Scope } from './scope.js';

/** The namespace, and its usual prefix for manifests that forget to declare it. */
const XLINK = ['http://www.w3.org/1999/xlink', 'xlink'];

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

  constructor(
    private readonly manifest: Manifest,
    private readonly context: PieceContext,
  ) {}

  *pieces(events: Iterable<MpdEvent>): Generator<Piece> {
    let droppedTemplate: MpdElement | undefined;
    for (const event of events) {
      if (droppedTemplate) {
        if (event.type === 'close' && event.element === droppedTemplate) droppedTemplate = undefined;
      } else if (event.type === 'other' || !event.element.role) {
        if (event.margin || event.raw) yield event.margin + event.raw;
      } else if (event.type === 'close') {
        yield* this.close(event);
      } else if (event.element.role === 'SegmentTemplate' && this.manifest.expander) {
        droppedTemplate = event.element;
      } else {
        yield* this.start(event.element, event.margin);
      }
    }
  }

  private get scope(): Scope {
    return this.open.at(-1)!.scope;
  }

  private *start(element: MpdElement, margin: string): Generator<Piece> {
    const { role, tag, line } = element;
    if (isLevel(role)) this.open.push({ scope: this.manifest.scopes[this.scopesSeen++]!, margin });
    if (margin) yield margin;
    if (role === 'SegmentTemplate' && this.context.purpose === 'verify') {
      yield { problem: { code: 'unsigned', message: UNSIGNED_TEMPLATE, line } };
    }
    const makesRoom = element.selfClosing && this.gainsList(element);
    const opened = makesRoom ? { ...element, tag: `${tag.slice(0, -'/>'.length).trimEnd()}>` } : element;
    yield* tagPieces(opened, (name) => this.attributeTarget(element, name), this.context);
  }

  private *close({ element, content, margin, raw }: MpdEvent & { type: 'close' }): Generator<Piece> {
    if (content) {
      const target = this.contentTarget(element);
      yield* target ? contentPieces(element, content, target, this.context) : [content];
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

  private attributeTarget({ role, namespaces }: MpdElement, name: string): LinkTarget | undefined {
    if (isFileRole(role)) {
      const { attribute, kind } = FILE_ELEMENTS[role];
      const bases = () => this.manifest.baseUrls.forFileElement(this.scope, role);
      if (name === attribute) return { kind, bases };
      if (name === 'index' && role === 'SegmentURL') return { kind: Kind.other, bases };
    }
    const [prefix, localName] = splitName(name);
    const isXlink = prefix && localName === 'href' && XLINK.includes(namespaceOf(prefix, namespaces));
    return isXlink ? { kind: Kind.other } : undefined;
  }

  private contentTarget({ role }: MpdElement): LinkTarget | undefined {
    const { baseUrls } = this.manifest;
    if (role === 'Location') return { kind: Kind.playlist };
    if (role === 'PatchLocation' || role === 'ContentSteering') return { kind: Kind.other };
    if (role !== 'BaseURL' || !baseUrls.nameFiles(this.scope)) return undefined;
    return { kind: Kind.segment, bases: () => baseUrls.within(this.scope.parent) };
  }
}
