import { LinksealError, quote } from '../../errors.js';
import { LIMITS, limitExceeded } from '../../limits.js';
import { type Attribute, attributesOf, findAttribute } from '../xml/tags.js';
import type { SizeBudget } from './budget.js';
import type { MpdElement, Role } from './grammar.js';
import { integerOf, plainValue } from './numbers.js';
import { lineage, type Scope } from './scope.js';

export interface Template {
  readonly line: number;
  readonly attributes: Map<string, Attribute>;
  /** Its children other than the timeline. */
  readonly children: Map<Role, TemplateChild>;
  timeline: TimelineEntry[] | undefined;
  /** The bytes that `attributes` and `children` were read from. */
  length: number;
}

export interface TemplateChild {
  readonly attributes: ReadonlyMap<string, Attribute>;
  readonly content: string;
}

/** An `S` element. */
export interface TimelineEntry {
  readonly time: bigint | undefined;
  readonly number: bigint | undefined;
  readonly duration: bigint;
  /** Negative: until the next entry, or the end of the Period. */
  readonly repeats: bigint;
}

/** Attributes of a template that say the same as a child element with a `sourceURL`. */
const SHORTHANDS = { initialization: 'Initialization', bitstreamSwitching: 'BitstreamSwitching' } as const;

/** Reads each SegmentTemplate into its scope during the first pass, and refuses those that no list can replace. */
export class TemplateCollector {
  private isStatic = false;
  private timelineEntries = 0;

  constructor(private readonly budget: SizeBudget) {}

  open(element: MpdElement, scope: Scope): void {
    const { role, line } = element;
    if (role === 'SegmentTemplate') {
      this.requireStatic(scope, line);
      if (scope.template) {
        throw new LinksealError('syntax', `this ${scope.level} has two templates; keep one`, { line });
      }
      scope.template = this.template(element);
    } else if (role === 'SegmentTimeline') {
      scope.template!.timeline = [];
    } else if (role === 'S') {
      // Each entry is at least one segment.
      checkSegmentCount(++this.timelineEntries, line);
      scope.template!.timeline!.push(timelineEntry(element));
    }
  }

  close(element: MpdElement, content: string, { template }: Scope): void {
    const { role, line, parent } = element;
    if (!template || parent?.role !== 'SegmentTemplate' || role === 'SegmentTimeline') return;
    if (!role) throw cannotExpand(`the element ${quote(element.name)}`, line);
    template.children.set(role, { attributes: this.attributes(element), content: this.budget.keep(content, line) });
    template.length += element.tag.length + content.length;
  }

  private template(element: MpdElement): Template {
    const { line, tag } = element;
    const attributes = this.attributes(element);
    const children = new Map<Role, TemplateChild>();
    for (const [name, role] of Object.entries(SHORTHANDS)) {
      const attribute = attributes.get(name);
      if (attribute) children.set(role, fileNamedBy(attribute));
      attributes.delete(name);
    }
    return { line, attributes, children, timeline: undefined, length: tag.length };
  }

  private attributes({ tag, line }: MpdElement): Map<string, Attribute> {
    const attributes = new Map<string, Attribute>();
    for (const attribute of attributesOf(this.budget.keep(tag, line))) {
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
    const reason =
      'a SegmentTemplate in a dynamic MPD stands for segments that do not exist yet, and a token covers one path; ' +
      'have the packager write a SegmentList, or sign the manifest once it is static';
    throw new LinksealError('unsupported', reason, { line });
  }
}

/** What nested templates, innermost first, say together. An attribute or child overrides its namesake further out. */
export function mergeTemplates(templates: readonly Template[]): Template {
  const outermostFirst = templates.toReversed();
  return {
    line: (templates.find(({ attributes }) => attributes.has('media')) ?? templates[0]!).line,
    attributes: new Map(outermostFirst.flatMap(({ attributes }) => [...attributes])),
    children: new Map(outermostFirst.flatMap(({ children }) => [...children])),
    timeline: templates.find(({ timeline }) => timeline)?.timeline,
    length: templates.reduce((sum, { length }) => sum + length, 0),
  };
}

/** The child element that says the same as a template's attribute. */
export function fileNamedBy(attribute: Attribute): TemplateChild {
  return { attributes: new Map([['sourceURL', { ...attribute, name: 'sourceURL' }]]), content: '' };
}

export function checkSegmentCount(count: number | bigint, line: number): void {
  if (count <= LIMITS['template segments']) return;
  throw limitExceeded('template segments', 'use longer segments, or one file for each Representation', { line });
}

function timelineEntry({ tag, line }: MpdElement): TimelineEntry {
  refuseSegmentSequence(findAttribute(tag, 'k'), line);
  const duration = integerOf(findAttribute(tag, 'd'), line, 1n);
  if (duration === undefined) throw new LinksealError('syntax', 'an S element has no duration; give it a d', { line });
  return {
    time: integerOf(findAttribute(tag, 't'), line, 0n),
    number: integerOf(findAttribute(tag, 'n'), line, 0n),
    duration,
    repeats: integerOf(findAttribute(tag, 'r'), line) ?? 0n,
  };
}

function refuseSegmentSequence(k: Attribute | undefined, line: number): void {
  if ((integerOf(k, line) ?? 1n) > 1n) throw cannotExpand('partial segments (k)', line);
}

function cannotExpand(feature: string, line: number): LinksealError {
  const reason = `a SegmentTemplate with ${feature} cannot be turned into a list; package the presentation without that`;
  return new LinksealError('unsupported', reason, { line });
}
