/** What a link leads to. `entry` is an item of a list or catalog, whose file name must tell. */
export const Kind = { segment: 0, playlist: 1, key: 2, init: 3, other: 4, entry: 5 } as const;
export type Kind = (typeof Kind)[keyof typeof Kind];

export type KindName = Exclude<keyof typeof Kind, 'entry'>;
const NAMES: readonly KindName[] = ['segment', 'playlist', 'key', 'init', 'other'];

export const PLAYLIST_EXTENSION = /\.(m3u8?|mpd|pls|xspf)$/i;

export function kindName(kind: Kind, path: string): KindName {
  if (kind !== Kind.entry) return NAMES[kind]!;
  if (PLAYLIST_EXTENSION.test(path)) return 'playlist';
  return /\.(ts|m4s)$/i.test(path) ? 'segment' : 'other';
}
