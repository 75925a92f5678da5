import { LinksealError, quote } from '../../errors.js';
import type { AttributeList } from '../xml/attributes.js';
import { tagOf } from '../xml/element.js';
import { type Attribute, attributesOf, findAttribute } from '../xml/tags.js';
import type { SizeBudget } from './budget.js';
import type { MpdElement, Role } from './grammar.js';
import { integerIn, integerOf, plainValue } from './numbers.js';
import { lineage, type Scope } from './scope.js';
import { checkSegmentCount, fileNamedBy, type Template, type TemplateChild } from './template.js';
import { noFolderToken } from './template-url.js';
import { Timeline, type TimelineEntry } from './timeline.js';

/** Attributes of a template that say the same as a child element with a `sourceURL`. */
const SHORTHANDS = { initialization: 'Initialization', bitstreamSwitching: 'BitstreamSwitching' } as const;

/** Reads each SegmentTemplate into its scope during the first pass, and refuses those that no list can replace. */
export class TemplateCollector {
  private isStatic = false;
  private timelineEntries = 0;

  constructor(
    private readonly budget: SizeBudget,
    /** Why the templates cannot carry a token, if the scheme has tokens for folders. */
    private readonly obstacle?: { readonly message: string; readonly line?: number },
  ) {}

  open(element: MpdElement, attributes: AttributeList, scope: Scope): void {
    const { role, line } = element;
    if (role === 'SegmentTemplate') {
      this.requireStatic(scope, line);
      if (scope.template) {
        throw new LinksealError('syntax', `this ${scope.level} has two templates; keep one`, { line });
      }
      scope.template = this.template(element);
    } else if (role === 'SegmentTimeline') {
      scope.template!.timeline = new Timeline();
    } else if (role === 'S') {
      // Each entry is at least one segment.
      checkSegmentCount(++this.timelineEntries, line);
      scope.template!.timeline!.push(timelineEntry(attributes, line));
    }
  }

  /** The entries that the kernel has read after the last that was opened. */
  addEntries(records: BigInt64Array, { template }: Scope): void {
    this.timelineEntries += template!.timeline!.pushRecords(records);
    checkSegmentCount(this.timelineEntries, template!.line);
  }

  /** For a template's children other than its timeline. */
  addChild(element: MpdElement, content: string, { template }: Scope): void {
    const { role, line } = element;
    if (!template) return;
    if (!role) throw cannotExpand(`the element ${quote(element.name.text)}`, line);
    template.children.set(role, { attributes: this.attributes(element), content: this.budget.keep(content, line) });
    template.length += tagOf(element).length + content.length;
  }

  private template(element: MpdElement): Template {
    const { line } = element;
    const attributes = this.attributes(element);
    const children = new Map<Role, TemplateChild>();
    for (const [name, role] of Object.entries(SHORTHANDS)) {
      const attribute = attributes.get(name);
      if (attribute) children.set(role, fileNamedBy(attribute));
      attributes.delete(name);
    }
    return { line, attributes, children, timeline: undefined, length: tagOf(element).length };
  }

  private attributes(element: MpdElement): Map<string, Attribute> {
    const { line } = element;
    const attributes = new Map<string, Attribute>();
    for (const attribute of attributesOf(this.budget.keep(tagOf(element), line))) {
      if (attribute.name.endsWith(':href')) throw cannotExpand(`the attribute ${quote(attribute.name)}`, line);
      if (attribute.name === 'k') refuseSegmentSequence(attribute, line);
      this.budget.spendOnRecord(0, line);
      attributes.set(attribute.name, attribute);
    }
    return attributes;
  }

  private requireStatic(scope: Scope, line: number): void {
    if (this.isStatic) return;
    const mpd = lineage(scope).at(-1)!;
    const type = findAttribute(mpd.tag, 'type');
    this.isStatic = !type || plainValue(type, mpd.line) !== 'dynamic';
    if (this.isStatic) return;
    const cause = 'a SegmentTemplate in a dynamic MPD stands for segments that do not exist yet';
    const reason = `${cause}, and ${this.obstacle?.message ?? noFolderToken()}, or have the packager write a SegmentList`;
    throw new LinksealError('unsupported', reason, { line: this.obstacle?.line ?? line });
  }
}

function timelineEntry(attributes: AttributeList, line: number): TimelineEntry {
  refuseSegmentSequence(attributes.copyOf('k'), line);
  const duration = integerIn(attributes, 'd', line, 1n);
  if (duration === undefined) throw new LinksealError('syntax', 'an S element has no duration; give it a d', { line });
  return {
    time: integerIn(attributes, 't', line, 0n),
    number: integerIn(attributes, 'n', line, 0n),
    duration,
    repeats: integerIn(attributes, 'r', line) ?? 0n,
  };
}

function refuseSegmentSequence(k: Attribute | undefined, line: number): void {
  if ((integerOf(k, line) ?? 1n) > 1n) throw cannotExpand('partial segments (k)', line);
}

function cannotExpand(feature: string, line: number): LinksealError {
  const reason = `a SegmentTemplate with ${feature} cannot be turned into a list; package the presentation without that`;
  return new LinksealError('unsupported', reason, { line });
}
