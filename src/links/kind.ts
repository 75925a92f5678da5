/** What a link leads to. `entry` is an item of a list or catalog, whose file name must tell. */
export const Kind = { segment: 0, playlist: 1, key: 2, init: 3, other: 4, entry: 5 } as const;
export type Kind = (typeof Kind)[keyof typeof Kind];

export type KindName = Exclude<keyof typeof Kind, 'entry'>;
export const KIND_NAMES: readonly KindName[] = ['segment', 'playlist', 'key', 'init', 'other'];

const KINDS_BY_EXTENSION = Object.entries({
  '.m3u8': Kind.playlist,
  '.m3u': Kind.playlist,
  '.mpd': Kind.playlist,
  '.pls': Kind.playlist,
  '.xspf': Kind.playlist,
  '.ts': Kind.segment,
  '.m4s': Kind.segment,
}).map(([extension, kind]) => ({ extension, kind }));

/** The kind that the file name in [from, to) tells. */
export function kindOfName(bytes: Uint8Array, from: number, to: number): Kind {
  for (const { extension, kind } of KINDS_BY_EXTENSION) {
    let left = extension.length;
    const start = to - left;
    // Setting this bit makes a letter lower case, and leaves a dot or a digit as it is.
    while (left > 0 && (bytes[start + left - 1]! | 0x20) === extension.charCodeAt(left - 1)) left--;
    if (left === 0 && start >= from) return kind;
  }
  return Kind.other;
}

export function kindOfPath(path: string): Kind {
  const tail = Buffer.from(path.slice(-'.m3u8'.length));
  return kindOfName(tail, 0, tail.length);
}
