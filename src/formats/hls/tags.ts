import { NameMeaning } from '../../kernel/line-layout.js';
import { NameTable } from '../../kernel/name-table.js';
import { Kind } from '../../links/kind.js';

export interface LinkAttribute {
  readonly name: string;
  readonly kind: Kind;
}

export interface Tag {
  /** After `#EXT-X-`. */
  readonly name: string;
  /** The attributes that are links. */
  readonly links?: readonly LinkAttribute[];
  /** For a tag that says all by being there. */
  readonly meaning?: NameMeaning;
}

const uri = (kind: Kind): LinkAttribute[] => [{ name: 'URI', kind }];

/** The tags that bear on links: RFC 8216, its successor draft, and Roku's image playlists. */
const TAGS: readonly Tag[] = [
  { name: 'KEY', links: uri(Kind.key) },
  { name: 'SESSION-KEY', links: uri(Kind.key) },
  { name: 'MAP', links: uri(Kind.init) },
  { name: 'MEDIA', links: uri(Kind.playlist) },
  { name: 'I-FRAME-STREAM-INF', links: uri(Kind.playlist) },
  { name: 'IMAGE-STREAM-INF', links: uri(Kind.playlist) },
  { name: 'RENDITION-REPORT', links: uri(Kind.playlist) },
  { name: 'PART', links: uri(Kind.segment) },
  { name: 'PRELOAD-HINT', links: uri(Kind.segment) },
  { name: 'SESSION-DATA', links: uri(Kind.other) },
  { name: 'CONTENT-STEERING', links: [{ name: 'SERVER-URI', kind: Kind.other }] },
  {
    name: 'DATERANGE',
    links: [
      { name: 'X-ASSET-URI', kind: Kind.playlist },
      { name: 'X-ASSET-LIST', kind: Kind.other },
      { name: 'X-URI', kind: Kind.other },
    ],
  },
  { name: 'STREAM-INF' },
  { name: 'PREFETCH' },
  { name: 'TWITCH-PREFETCH' },
  { name: 'DEFINE' },
  { name: 'TARGETDURATION', meaning: NameMeaning.targetDuration },
  { name: 'ENDLIST', meaning: NameMeaning.endList },
  { name: 'PLAYLIST-TYPE' },
];

export const TAG_NAMES: readonly string[] = TAGS.map(({ name }) => name);
/** More than the tag's name bears on the `URI` of these. */
const WITH_SPECIAL_URI = ['PRELOAD-HINT', 'RENDITION-REPORT'];

export const TAG_TABLE: NameTable = new NameTable();
for (const { name, links: [link] = [], meaning = NameMeaning.needsCare } of TAGS) {
  TAG_TABLE.add(name, link?.name === 'URI' && !WITH_SPECIAL_URI.includes(name) ? link.kind : meaning);
}

/** The tag whose name is in [start, end). Tags, unlike attributes, are only known in capitals. */
export function tagAt(start: number, end: number): Tag | undefined {
  const index = TAG_TABLE.indexOf(start, end);
  return index < 0 ? undefined : TAGS[index];
}
