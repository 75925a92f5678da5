import { findAttribute } from '../xml/tags.js';

/** The one profile that allows a SegmentList whatever the container, be it MP4, WebM, WebVTT or JPEG. */
const FULL_PROFILE = 'urn:mpeg:dash:profile:full:2011';

/** MPEG's live profiles, and those that DVB, HbbTV, DASH-IF, ATSC and CMAF build on them. */
const WITHOUT_LISTS = /isoff-(ext-)?live|isoff-(broadcast|common)|dvb-dash|hbbtv|dash-?if|atsc|dash:profile:cmaf/i;
/** These speak of the Representations that are single files, which stay as they are. */
const ON_DEMAND = /on-?demand/i;

/** A start tag whose `profiles` allow a SegmentList. A player may ignore what the declared profiles rule out. */
export function withListProfile(tag: string): string {
  const attribute = findAttribute(tag, 'profiles');
  if (!attribute) return tag;
  const { raw, offset } = attribute;
  const profiles = raw.match(/[^, \t\r\n]+/g) ?? [];
  if (!profiles.some(requiresTemplates)) return tag;
  const replaced = new Set(profiles.map((profile) => (requiresTemplates(profile) ? FULL_PROFILE : profile)));
  return tag.slice(0, offset) + [...replaced].join(',') + tag.slice(offset + raw.length);
}

function requiresTemplates(profile: string): boolean {
  return WITHOUT_LISTS.test(profile) && !ON_DEMAND.test(profile);
}
