// The places in a manifest whose URLs need no token: they are names, or lead to services other than the CDN's files.

import { tagOf, type XmlElement } from '../xml/element.js';
import type { XmlName } from '../xml/names.js';
import { findAttribute } from '../xml/tags.js';

/** By local name, since vendors use several namespaces for the same thing. */
const ELEMENTS = new Set([
  ...['ContentProtection', 'Laurl', 'laurl'],
  ...['UTCTiming', 'ProgramInformation'],
  ...['Metrics', 'Reporting', 'ClientDataReporting', 'Tracking', 'TrackingEvents', 'Impression'],
  ...['AssetIdentifier', 'Role', 'Accessibility', 'Rating', 'Viewpoint'],
]);

const ATTRIBUTES = new Set([
  ...['id', 'mpdId', 'schemeIdUri', 'serviceLocation', 'defaultServiceLocation'],
  ...['profiles', 'segmentProfiles', 'containerProfiles'],
  'reportingUrl',
]);

export function isExemptElement(localName: string): boolean {
  return ELEMENTS.has(localName);
}

export function isCallbackStream(element: XmlElement<string>): boolean {
  if (element.role !== 'EventStream') return false;
  return /callback|tracking|beacon/i.test(findAttribute(tagOf(element), 'schemeIdUri')?.raw ?? '');
}

export function isExemptAttribute({ role, isExempt }: XmlElement<string>, { text, localName }: XmlName): boolean {
  // A template whose URLs are no links is reported as a whole.
  if (isExempt || role === 'SegmentTemplate') return true;
  if (text === 'value') return role === 'EventStream' || role === 'InbandEventStream';
  return ATTRIBUTES.has(localName);
}
