// What the kernel and the scanners of lines agree on. Both compilers read this file, as they do layout.ts.

export enum LineSyntax {
  list,
  pls,
  /** A playlist whose entries people may have written. */
  m3u,
  /** A playlist with HLS tags, up to its first segment. */
  hlsHead,
  /** A packager writes all segments alike, so once one is a link, a line is a link whatever it holds. */
  hls,
}

/** Where a scanner stands, before and after a run of ordinary lines, and what it knows of them. */
export class LineRun {
  at: usize = 0;
  line: i32 = 0;
  syntax: i32 = 0;
  /** That of a link with a line of its own. */
  kind: i32 = 0;
  /** Relative entries are file names. */
  isLiteral: i32 = 0;
  /** For each byte, whether it can be a part of padding. */
  paddingBytes: usize = 0;
  /** Milliseconds up to the end of the latest segment. */
  playback: i32 = 0;
  /** The TTL that an `#EXTINF` has given to the next link. */
  ttlStart: usize = 0;
  ttlEnd: usize = 0;

  // Only for M3U and HLS.
  /** It was taken for HLS, so its tags count, and so do its durations. */
  isHls: i32 = 0;
  /** An `#EXTINF` has had no link yet. */
  awaitsLink: i32 = 0;
  /** A bit for each NameMeaning of a tag that was only noted. */
  notedTags: i32 = 0;
  /** The run's first link with a line of its own, unless the syntax was `hls` from the start. Its line is 0 if none. */
  firstStart: usize = 0;
  firstEnd: usize = 0;
  firstLine: i32 = 0;
  /** Name tables: of `#EXT-X-` tags, and of the attributes of `#EXTINF`. */
  tags: usize = 0;
  infoAttributes: usize = 0;
  /** The Kind of a `catchUp` URL; or `needsCare` where no host is named, as it may then be a stranger's. */
  catchUpKind: i32 = 0;
}

/** A longer line that starts with `#` is a comment. */
export const LONGEST_SPREADSHEET_ERROR: usize = 20;

/**
 * A name table has an entry of this size for each name: a byte for its length, a byte for its meaning, and its text.
 * A length of zero ends the table.
 */
export const NAME_ENTRY_SIZE: i32 = 32;

/** A lower meaning is a Kind: that of an attribute's value, or of a tag's `URI`. */
export enum NameMeaning {
  ttl = 8,
  nothing,
  needsCare,
  /** A link if it is a URL, in whose query the player may fill in fields. */
  catchUp,
  targetDuration,
  endList,
}
