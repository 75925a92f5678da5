import { LIMITS, limitExceeded } from '../../limits.js';
import type { Attribute } from '../xml/tags.js';
import type { Role } from './grammar.js';
import type { Timeline } from './timeline.js';

export interface Template {
  readonly line: number;
  readonly attributes: Map<string, Attribute>;
  /** Its children other than the timeline. */
  readonly children: Map<Role, TemplateChild>;
  timeline: Timeline | undefined;
  /** The bytes that `attributes` and `children` were read from. */
  length: number;
}

export interface TemplateChild {
  readonly attributes: ReadonlyMap<string, Attribute>;
  readonly content: string;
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
