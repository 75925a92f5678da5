import { LinksealError } from '../../errors.js';
import { input, textAt } from '../../kernel/memory.js';
import { ValueRule } from '../../kernel/xml-layout.js';
import { NO_BYTES } from '../../text/backlog.js';
import { type AttributeSpan, rawValue } from '../xml/attributes.js';
import { tagOf } from '../xml/element.js';
import { ItemRuns, WIDE_WINDOW } from '../xml/item-runs.js';
import type { XmlName } from '../xml/names.js';
import { XmlParser } from '../xml/parser.js';
import type { ValueUse } from '../xml/shape-recorder.js';
import { skipSpaces, unpadded } from '../xml/whitespace.js';
import type { SizeBudget } from './budget.js';
import {
  FILE_ELEMENTS,
  type FileRole,
  isAddressing,
  isFileRole,
  isLevel,
  isSegment,
  MPD,
  type MpdElement,
  type Role,
  templateUrlName,
} from './grammar.js';
import { isFullUrl } from './media-host.js';
import type { Scope } from './scope.js';
import type { TemplateCollector } from './template-collector.js';
import { useInTimeline } from './timeline.js';

/** The first pass: a manifest's scopes in document order. Listed segments are not kept, so it stays small. */
export class Outline {
  readonly scopes: Scope[] = [];
  /** That of a listed segment. */
  firstFullUrl: string | undefined;
  private readonly parser = new XmlParser(MPD, WIDE_WINDOW);
  private readonly runs: ItemRuns<Role>;
  private scope!: Scope;

  constructor(
    private readonly budget: SizeBudget,
    private readonly templates: TemplateCollector | undefined,
  ) {
    this.runs = new ItemRuns(this.parser, {
      isItem: isSegment,
      useOf: (...place) => this.useOf(...place),
      takeRecords: (records) => templates!.addEntries(records, this.scope),
    });
  }

  read(parts: Iterable<Buffer>): void {
    for (const part of parts) this.readPart(part, false);
    this.readPart(NO_BYTES, true);
  }

  private readPart(part: Buffer, isLast: boolean): void {
    const { parser } = this;
    parser.window.push(part, isLast);
    for (input.clear(); parser.load(); input.clear()) this.readEvents();
  }

  private readEvents(): void {
    const { parser, runs } = this;
    for (let event = runs.next(); event !== undefined; event = runs.next()) {
      if (event === 'open') this.open(parser.element);
      else if (event === 'close') this.close(parser.element);
    }
  }

  /** A listed segment adds to the outline only if it has no URL, or the first full one. */
  private useOf({ role }: MpdElement, attribute?: XmlName): ValueUse | undefined {
    if (role === 'S' && attribute && this.templates) return useInTimeline(attribute.text);
    if (role !== 'SegmentURL' || attribute?.text !== FILE_ELEMENTS[role].attribute) return { rule: ValueRule.anything };
    return { rule: ValueRule.notBlank | (this.firstFullUrl === undefined ? ValueRule.noUrl : 0) };
  }

  private open(element: MpdElement): void {
    const { role, line } = element;
    const { scope } = this;
    if (!this.templates && (role === 'SegmentTemplate' || element.parent?.role === 'SegmentTemplate')) {
      this.noteTemplateUrls(element);
    }
    if (isFileRole(role)) {
      this.noteFileElement(role);
    } else if (isLevel(role)) {
      const tag = this.budget.keep(tagOf(element), line);
      this.scope = { level: role, parent: scope, tag, line, baseUrls: [], addressing: {}, files: {} };
      this.scopes.push(this.scope);
    } else {
      if (isAddressing(role)) scope.addressing[role] = true;
      if (role === 'SegmentTemplate') this.noteTemplatedFiles();
      this.templates?.open(element, this.parser.tokens.attributes, scope);
    }
  }

  private close(element: MpdElement): void {
    const { role, line, parent } = element;
    const { scope, parser } = this;
    if (isLevel(role)) {
      this.scope = scope.parent ?? scope;
    } else if (role === 'SegmentList') {
      // A segment without a URL must be noted in each list that has one.
      if (scope.files.SegmentURL?.meansBaseUrl) this.runs.forgetShapes();
    } else if (role === 'BaseURL') {
      scope.baseUrls.push({ content: this.budget.keep(this.content(), line), line: parser.textLine });
    } else if (parent?.role === 'SegmentTemplate' && role !== 'SegmentTimeline') {
      this.templates?.addChild(element, this.content(), scope);
    }
  }

  private content(): string {
    return textAt(this.parser.textStart, this.parser.tokens.start);
  }

  private noteFileElement(role: FileRole): void {
    const { files } = this.scope;
    const { attributes, mayHoldUrl } = this.parser.tokens;
    const url = attributes.find(FILE_ELEMENTS[role].attribute);
    files[role] ??= { meansBaseUrl: false };
    if (!hasValue(url)) files[role].meansBaseUrl = true;
    if (url && mayHoldUrl && role === 'SegmentURL' && this.firstFullUrl === undefined) {
      this.firstFullUrl = [unpadded(rawValue(url))].find(isFullUrl);
    }
  }

  private noteTemplateUrls(element: MpdElement): void {
    const { scope } = this;
    const { attributes } = this.parser.tokens;
    for (let index = 0; index < attributes.count; index++) {
      const attribute = attributes.at(index);
      const name = templateUrlName(element, attribute.name.text);
      if (!name || !hasValue(attribute)) continue;
      const { line } = attribute;
      scope.templateUrls ??= new Map();
      if (scope.templateUrls.has(name)) {
        throw new LinksealError('syntax', `this ${scope.level} has two templates, or two of ${name}; keep one`, {
          line,
        });
      }
      scope.templateUrls.set(name, { raw: this.budget.keep(rawValue(attribute), line), line });
    }
  }

  /** These attributes of a template override an inherited element, as an element of its own would. */
  private noteTemplatedFiles(): void {
    const { files } = this.scope;
    const { attributes } = this.parser.tokens;
    if (hasValue(attributes.find('initialization'))) files.Initialization ??= { meansBaseUrl: false };
    if (hasValue(attributes.find('bitstreamSwitching'))) files.BitstreamSwitching ??= { meansBaseUrl: false };
  }
}

function hasValue(attribute: AttributeSpan | undefined): boolean {
  return attribute !== undefined && skipSpaces(attribute.start, attribute.end) < attribute.end;
}
