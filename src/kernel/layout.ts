// What the kernel and the TypeScript around it agree on: where things lie in the workspace, and their shapes.
// Both compilers read this file. Every field of a class is a 32-bit word, and a `usize` is an address.

/** One link of the table. Each stage fills the columns under its name, for a whole batch. */
export class Row {
  // scan
  /** The bytes of the input block that a new link replaces. */
  start: usize = 0;
  end: usize = 0;
  /** The same with what a new link may change around itself, such as a cell's quotes. */
  outerStart: usize = 0;
  outerEnd: usize = 0;
  /** The link as a player reads it. Once it is unescaped or percent-encoded, it lies outside the block. */
  textStart: usize = 0;
  textEnd: usize = 0;
  kind: i32 = 0;
  line: i32 = 0;
  /** Milliseconds of playback until the link is no longer needed. */
  neededFor: i32 = 0;
  /** The item's own lifetime as written; empty if it has none. */
  ttlStart: usize = 0;
  ttlEnd: usize = 0;
  expiresStart: usize = 0;
  expiresEnd: usize = 0;
  /** Stands for the URL that a relative link resolves against. */
  baseId: i32 = 0;
  flags: i32 = 0;

  // resolve
  /** The index of its CDN, or NO_SITE if it is to be left alone or has failed. */
  site: i32 = 0;
  /** The index of its UrlPrefix. */
  prefix: i32 = 0;
  /** The path on the wire is the folder followed by the name. */
  folderStart: usize = 0;
  folderEnd: usize = 0;
  nameStart: usize = 0;
  nameEnd: usize = 0;
  /** Where the path ends in the text, and where the fragment starts. */
  pathEnd: usize = 0;
  fragmentStart: usize = 0;
  /** With its `?`, and without any token that has been removed. */
  queryStart: usize = 0;
  queryEnd: usize = 0;

  // read tokens
  /** What the last reading found: a TokenState. */
  match: i32 = 0;
  /** The rest of the name after a token in the path, or else the name. */
  coveredStart: usize = 0;
  /** Where a token starts: in the name, or in the query if nothing else follows it there. Otherwise zero. */
  tokenStart: usize = 0;
  /** The TokenState of the scheme's own token, once it has been removed. */
  oldToken: i32 = 0;
  /** The position of the key that a proven token matches. */
  key: i32 = 0;

  // sign
  /** A token that the kernel is given and does not make: one that is kept, or that a vendor's file has computed. */
  givenStart: usize = 0;
  givenEnd: usize = 0;
  /** Where a computed token goes in the path, or IN_QUERY. */
  tokenOffset: i32 = 0;
  /** The new link, unless `newEnd` is zero. */
  newStart: usize = 0;
  newEnd: usize = 0;
}

export enum RowFlag {
  /** The scanner could not read the item, so there is no link to resolve. */
  unreadable = 1,
  /** The link does not stand in the document letter for letter. */
  embedded = 2,
  /** The format forbids a full URL here. */
  staysRelative = 4,
  /** Its path had to be percent-encoded. */
  encoded = 8,
  /** A token was taken out of its path, so the path is written whole, from the root. */
  newPath = 16,
  /** A token of another scheme was taken out. */
  hadOtherToken = 32,
  /** It keeps the token that it was last published with. */
  kept = 64,
  /** Its computed token matches a key, and the CDN would still refuse it. */
  disallowed = 128,
  /** Its computed token holds its query, which is then not written again. */
  queryInToken = 256,
  /** The player fills in the `$` identifiers of its path. */
  template = 512,
  /** Its token is one that the run would make, so the link stays as it is unless it is due. */
  current = 1024,
  /** Its item's expiry is past, and it is to have no token. */
  lapsed = 2048,
}

export const NO_SITE: i32 = -1;
export const IN_QUERY: i32 = -1;

/** From worst to best. */
export enum TokenState {
  absent,
  /** A parameter that the token needs is in use for something else. */
  blocked,
  /** The same, where it could as well be a broken token. */
  clashing,
  malformed,
  wellFormed,
  /** Its hash matches a key. */
  proven,
}

/** What keeps a link from being resolved. */
export enum PathFault {
  backslash,
  encodedDots,
  tooLong,
}

/** How a link begins: its protocol and host, its first slash, or its dot segments. Links share these. */
export class UrlPrefix {
  baseId: i32 = 0;
  textStart: usize = 0;
  textEnd: usize = 0;
  site: i32 = 0;
  /** Its `baseId`, if it is ours and a name may follow it directly; else -1. */
  continuesInBase: i32 = 0;
  /** How many of its bytes are protocol and host. */
  originLength: i32 = 0;
  /** What `--absolute` must put before it follows the folder, up to here. */
  addedEnd: usize = 0;
  /** The path that it resolves to, and whether that is its own and not the document's. */
  folderStart: usize = 0;
  folderEnd: usize = 0;
  isRooted: i32 = 0;
  /** The protocol and host that it resolves to, followed by the folder. */
  hostStart: usize = 0;
  /** A bit for each kind of link with this prefix that the reference signer has judged. */
  sampledKinds: i32 = 0;
}

/** How the kernel may take the bytes of a batch's links that are not ASCII. */
export enum TextReading {
  /** It must ask. */
  unknown,
  /** They are sound UTF-8. */
  utf8,
  /** CHARACTERS is the table for their encoding. */
  byTable,
}

/** The rows [first, last) that the stages are working on, and what they share. */
export class Batch {
  first: i32 = 0;
  last: i32 = 0;
  /** The bytes that its links take, written out whole. */
  size: usize = 0;
  /** A TextReading. */
  reading: i32 = 0;
  /** How many rows have a query, and how many a path that could hold a token. */
  queries: i32 = 0;
  tokenLikePaths: i32 = 0;
  /** Some row has a lifetime of its own. */
  hasLifetimes: i32 = 0;
  /** Of the links that have passed: how many they are, a bit for each kind, and the largest `neededFor`. */
  passed: i32 = 0;
  /** How many of those are `current`, and how many more are `lapsed`. */
  current: i32 = 0;
  lapsed: i32 = 0;
  kinds: i32 = 0;
  latestNeed: i32 = 0;
  /** Where the next byte goes in SCRATCH. */
  scratchEnd: usize = 0;
}

/** The form of token that is being read or written. Its templates are compiled by pipeline/token-form.ts. */
export class TokenForm {
  site: i32 = 0;
  /** It is the scheme's own, and not another's that may have been left behind. */
  isOwn: i32 = 0;
  isInPath: i32 = 0;
  /** Templates, one after another: `name=` and the value for each parameter, or one for a token in the path. */
  patterns: usize = 0;
  patternCount: i32 = 0;
  ignoresCase: i32 = 0;
  /** The path is hashed as nginx's `$uri`: decoded, with its slashes merged. */
  normalisesPath: i32 = 0;
  encoding: i32 = 0;
  hashLength: i32 = 0;
  timeFormat: i32 = 0;
  /** The seconds that the CDN adds to a token's time. Unsigned. */
  edgeTtl: u32 = 0;
}

/** A template is a list of these, each followed by its literal text and padded to whole words. */
export class TemplatePart {
  textLength: i32 = 0;
  /** What comes after the text: a Field. */
  field: i32 = 0;
}

/** Those below `path` are ranges that each row has in FIELDS; the numbers between are for a scheme's own fields. */
export enum Field {
  time = 0,
  hash = 1,
  firstCarried = 2,
  path = 8,
  endOfTemplate,
}

export enum Algorithm {
  md5,
  sha256,
  hmacSha256,
}

export enum Encoding {
  hex,
  base64url,
}

export enum TimeFormat {
  dec,
  hex,
  HEX,
  /** `YYYYMMDDHHmm` in UTC+8. */
  minutes,
  /** Whichever of those its length suggests. */
  any,
}

export const MOST_ROWS: i32 = 1024;
export const LONGEST_LINK: usize = 65536;
/** A batch ends once its links, written out whole, take this many bytes. That keeps it within the areas below. */
export const BATCH_BYTES: usize = 262144;
export const PREFIX_SLOT_COUNT: i32 = 16384;
export const MOST_PREFIXES: i32 = PREFIX_SLOT_COUNT / 2;
/** A copy may overwrite this many bytes after its end. */
export const COPY_OVERRUN: usize = 32;
/** A table of escapes has this many bytes for each ASCII byte: its escape, and last the length of that. */
export const ESCAPE_SIZE: usize = 8;
export const HMAC_KEY_SIZE: usize = 64;
export const CHECKSUMS_SIZE: usize = 32;

const KIB: usize = 1024;
const MIB: usize = 1024 * KIB;

export const KNOWN_TTLS_SIZE: usize = 96 * KIB;
export const CHARACTERS_SIZE: usize = 128 * KIB;

// The kernel's own data lies below the first of these.
export const BATCH: usize = 128 * KIB;
export const TOKEN_FORM: usize = BATCH + KIB;
export const LINE_RUN: usize = TOKEN_FORM + KIB;
export const ROW_RUN: usize = LINE_RUN + KIB;
export const ITEM_RUN: usize = ROW_RUN + KIB;
export const SEGMENT_RUN: usize = ITEM_RUN + KIB;
export const CHECKSUMS: usize = SEGMENT_RUN + KIB;
export const ROWS: usize = CHECKSUMS + KIB;
/** The column of expiries, in Unix seconds. They are 64-bit floats, as a token may name a time past 2106. */
export const EXPIRIES: usize = ROWS + 160 * KIB;
/** For a renewal: those of the rows' old tokens, and those that their lifetimes ask for. */
export const OLD_EXPIRIES: usize = EXPIRIES + 8 * KIB;
export const WANTED_EXPIRIES: usize = OLD_EXPIRIES + 8 * KIB;
export const FIELDS: usize = WANTED_EXPIRIES + 8 * KIB;
/** A hash table of 16-bit indexes into PREFIXES. */
export const PREFIX_SLOTS: usize = FIELDS + 64 * KIB;
export const PREFIXES: usize = PREFIX_SLOTS + 32 * KIB;
export const KNOWN_TTLS: usize = PREFIXES + 384 * KIB;
export const CHARACTERS: usize = KNOWN_TTLS + KNOWN_TTLS_SIZE;
/** Text that lasts only within one stage, such as the messages to hash. */
export const MESSAGES: usize = MIB;
/** Text that lasts for one batch. */
export const SCRATCH: usize = MESSAGES + 3 * MIB;
export const FIRST_FREE_ADDRESS: usize = SCRATCH + 8 * MIB;
/**
 * Fixed, so that views never detach. Pages that are never touched cost nothing,
 * but past 64 MiB V8 collects garbage at once, which adds a tenth to start-up.
 */
export const MEMORY_SIZE: usize = 63 * MIB;
