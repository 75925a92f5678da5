import { Kind } from '../../links/kind.js';

export interface LinkTag {
  readonly kind: Kind;
  /** The attributes that are links. */
  readonly names: readonly string[];
  readonly staysRelative?: boolean;
}

const URI = ['URI'];

/** The tags whose attributes hold links: RFC 8216, its successor draft, and Roku's image playlists. */
export const LINK_TAGS: ReadonlyMap<string, LinkTag> = new Map([
  ['#EXT-X-KEY', { kind: Kind.key, names: URI }],
  ['#EXT-X-SESSION-KEY', { kind: Kind.key, names: URI }],
  ['#EXT-X-MAP', { kind: Kind.init, names: URI }],
  ['#EXT-X-MEDIA', { kind: Kind.playlist, names: URI }],
  ['#EXT-X-I-FRAME-STREAM-INF', { kind: Kind.playlist, names: URI }],
  ['#EXT-X-IMAGE-STREAM-INF', { kind: Kind.playlist, names: URI }],
  ['#EXT-X-RENDITION-REPORT', { kind: Kind.playlist, names: URI, staysRelative: true }],
  ['#EXT-X-PART', { kind: Kind.segment, names: URI }],
  ['#EXT-X-PRELOAD-HINT', { kind: Kind.segment, names: URI }],
  ['#EXT-X-SESSION-DATA', { kind: Kind.other, names: URI }],
  ['#EXT-X-CONTENT-STEERING', { kind: Kind.other, names: ['SERVER-URI'] }],
  ['#EXT-X-DATERANGE', { kind: Kind.other, names: ['X-ASSET-URI', 'X-ASSET-LIST', 'X-URI'] }],
]);

/** What a preload hint leads to, by its TYPE, where that is not a segment. */
export const HINT_KINDS: ReadonlyMap<string | undefined, Kind> = new Map([
  ['MAP', Kind.init],
  ['KEY', Kind.key],
]);
