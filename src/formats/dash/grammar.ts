import { Kind } from '../../links/kind.js';
import type { Grammar, XmlElement } from '../xml/element.js';
import { isExemptElement } from './exemptions.js';

/** The children of SegmentBase, SegmentList and SegmentTemplate that name a file, and the attribute that does. */
export const FILE_ELEMENTS = {
  Initialization: { attribute: 'sourceURL', kind: Kind.init },
  RepresentationIndex: { attribute: 'sourceURL', kind: Kind.other },
  BitstreamSwitching: { attribute: 'sourceURL', kind: Kind.init },
  SegmentURL: { attribute: 'media', kind: Kind.segment },
} as const;

/** The URLs of a SegmentTemplate: its attributes, and the `sourceURL` of its children. */
export const TEMPLATE_URLS = {
  media: Kind.segment,
  index: Kind.other,
  initialization: Kind.init,
  bitstreamSwitching: Kind.init,
  Initialization: Kind.init,
  RepresentationIndex: Kind.other,
  BitstreamSwitching: Kind.init,
} as const;

export type TemplateUrlName = keyof typeof TEMPLATE_URLS;
export type FileRole = keyof typeof FILE_ELEMENTS;
export type Addressing = 'SegmentBase' | 'SegmentList' | 'SegmentTemplate';
export type Level = 'MPD' | 'Period' | 'AdaptationSet' | 'Representation';
export type Role =
  | Level
  | Addressing
  | FileRole
  | 'BaseURL'
  | 'Location'
  | 'PatchLocation'
  | 'ContentSteering'
  | 'ServiceDescription'
  | 'InitializationSet'
  | 'ImportedMPD'
  | 'Preselection'
  | 'SubRepresentation'
  | (typeof PROPERTIES)[number]
  | (typeof ALTERNATIVES)[number]
  | 'Event'
  | 'EventStream'
  | 'InbandEventStream'
  | 'FailoverContent'
  | 'SegmentTimeline'
  | 'S';

export type MpdElement = XmlElement<Role>;

const SEGMENT_INFORMATION = ['BaseURL', 'SegmentBase', 'SegmentList', 'SegmentTemplate'] as const;
const PROPERTIES = ['EssentialProperty', 'SupplementalProperty'] as const;
const ALTERNATIVES = ['InsertPresentation', 'ReplacePresentation', 'AlternativeMPD'] as const;
const SINGLE_FILES = ['Initialization', 'RepresentationIndex', 'BitstreamSwitching'] as const;

/** The part of ISO/IEC 23009-1 that bears on links. */
export const MPD: Grammar<Role> = {
  title: 'a DASH manifest',
  root: 'MPD',
  children: {
    MPD: [
      'Period',
      'BaseURL',
      'Location',
      'PatchLocation',
      'ContentSteering',
      'ServiceDescription',
      'InitializationSet',
      ...PROPERTIES,
    ],
    ServiceDescription: ['ContentSteering'],
    InitializationSet: PROPERTIES,
    Period: [
      'AdaptationSet',
      'EventStream',
      'ImportedMPD',
      'Preselection',
      'ServiceDescription',
      ...PROPERTIES,
      ...SEGMENT_INFORMATION,
    ],
    EventStream: ['Event'],
    Event: ALTERNATIVES,
    Preselection: PROPERTIES,
    AdaptationSet: ['Representation', 'InbandEventStream', ...PROPERTIES, ...SEGMENT_INFORMATION],
    Representation: ['SubRepresentation', 'InbandEventStream', ...PROPERTIES, ...SEGMENT_INFORMATION],
    SubRepresentation: PROPERTIES,
    SegmentBase: SINGLE_FILES,
    SegmentList: ['SegmentURL', ...SINGLE_FILES],
    SegmentTemplate: ['SegmentTimeline', 'FailoverContent', ...SINGLE_FILES],
    SegmentTimeline: ['S'],
  },
  leaves: [
    'BaseURL',
    'Location',
    'PatchLocation',
    'ContentSteering',
    'ImportedMPD',
    'FailoverContent',
    ...SINGLE_FILES,
  ],
  isExempt: isExemptElement,
};

export function isLevel(role: Role | undefined): role is Level {
  return role === 'MPD' || role === 'Period' || role === 'AdaptationSet' || role === 'Representation';
}

export function isAddressing(role: Role | undefined): role is Addressing {
  return role === 'SegmentBase' || role === 'SegmentList' || role === 'SegmentTemplate';
}

/** One of the many elements that list or time segments. A SegmentList's timeline bears on no link, so it has no role. */
export function isSegment({ role, name, parent }: MpdElement): boolean {
  return role === 'SegmentURL' || (name.localName === 'S' && parent?.name.localName === 'SegmentTimeline');
}

/** Which URL of a template an attribute holds, if any. */
export function templateUrlName({ role, parent }: MpdElement, attribute: string): TemplateUrlName | undefined {
  if (role === 'SegmentTemplate') {
    return Object.hasOwn(TEMPLATE_URLS, attribute) && !isFileRole(attribute)
      ? (attribute as TemplateUrlName)
      : undefined;
  }
  const isChild = parent?.role === 'SegmentTemplate' && isFileRole(role) && role !== 'SegmentURL';
  return isChild && attribute === 'sourceURL' ? role : undefined;
}

export function isFileRole(role: string | undefined): role is FileRole {
  return (
    role === 'SegmentURL' ||
    role === 'Initialization' ||
    role === 'RepresentationIndex' ||
    role === 'BitstreamSwitching'
  );
}
