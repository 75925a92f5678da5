// The places in a manifest whose URLs need no token: they are names, or lead to services other than the CDN's files.

import { findAttribute, splitName } from '../xml/tags.js';
import type { MpdElement } from './grammar.js';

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

export function isExemptElement({ name, role, tag }: MpdElement): boolean {
  if (role === 'EventStream') return /callback|tracking|beacon/i.test(findAttribute(tag, 'schemeIdUri')?.raw ?? '');
  return ELEMENTS.has(splitName(name)[1]);
}

export function isExemptAttribute({ role }: MpdElement, name: string): boolean {
  // A template that stays is reported as a whole.
  if (role === 'SegmentTemplate') return true;
  if (name === 'value') return role === 'EventStream' || role === 'InbandEventStream';
  return ATTRIBUTES.has(splitName(name)[1]);
}
