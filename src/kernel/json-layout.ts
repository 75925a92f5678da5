// What assembly/json.ts and formats/json/ agree on. Both compilers read this file.

/** What may come next. */
export enum Expected {
  value,
  firstItem,
  name,
  firstName,
  colon,
  comma,
  lineEnd,
}

/** Why the parser has stopped. After the first three it can go on. */
export enum JsonStop {
  needsBytes,
  eventsFull,
  newName,
  unexpectedByte,
  controlCharacter,
  badEscape,
  tooLong,
  tooDeep,
}

/** The low bits of a name's word. The rest is a number of the caller's. */
export enum NameRole {
  links = 1,
  ttl = 2,
  expires = 4,
  steering = 8,
  /** Its other values are to be reported too. */
  watched = 16,
  /** Not even a URL is a link under it. */
  noLinks = 32,
}
export const NAME_ROLE_BITS: i32 = 6;

/** What a link escapes throughout, and a new link in its place must too. */
export enum JsonHabit {
  slashes = 1,
  ampersands = 2,
}

export enum JsonEventType {
  /** A string under a name that holds links, or one that starts with `http`. */
  link,
  /** The same, once its own object has closed and has given it a lifetime. */
  settledLink,
  lifetime,
  /** Each may have padding or escapes. */
  oddLifetime,
  oddString,
  /** Under a watched name. */
  value,
  nestedLifetime,
  steering,
  /** Left out for a small object that holds only the first three. */
  openObject,
  closeObject,
}

export class JsonEvent {
  type: i32 = 0;
  name: i32 = 0;
  /** A string's text is without its quotes. */
  start: usize = 0;
  end: usize = 0;
  line: i32 = 0;
  isExpiry: i32 = 0;
  lifetimeStart: usize = 0;
  lifetimeEnd: usize = 0;
}

/** Where the parser stands. */
export class JsonRun {
  at: usize = 0;
  line: i32 = 0;
  lineOfLastToken: i32 = 0;
  expected: i32 = 0;
  depth: i32 = 0;
  /** That of the next value. An array's items have the array's. */
  name: i32 = 0;
  events: i32 = 0;
  /** After `newName`: the name's text, and the JsonNameSlot to fill. */
  nameStart: usize = 0;
  nameEnd: usize = 0;
  slot: i32 = 0;
}

/** An open object or array. The first stands for the document. */
export class JsonLevel {
  closer: i32 = 0;
  name: i32 = 0;
  /** The index of its `openObject`, or -1. */
  event: i32 = 0;
}

/** An entry in the hash table of the names met in this piece of input. */
export class JsonNameSlot {
  start: usize = 0;
  end: usize = 0;
  name: i32 = 0;
  /** The slot of the name that came after it last time. */
  follower: i32 = 0;
}

/** Where the scanner stands in a series of link events, and what it knows of them. */
export class JsonSeriesRun {
  /** The events that are left. */
  next: usize = 0;
  end: usize = 0;
  /** What turns their addresses into those of the block. */
  shift: i32 = 0;
  /** The JsonHabits of the links that are to be read, or NO_ESCAPES. */
  habits: i32 = 0;
  /** Where the next link that has escapes is copied without them. */
  unescapedEnd: usize = 0;
  /** A link with no lifetime of its own has that of an object around the series. */
  inheritsLifetime: i32 = 0;
  /** A URL is a link under any name. */
  findsUrls: i32 = 0;
  /** Relative entries are file names. */
  isLiteral: i32 = 0;
  /** For each byte, whether it can be a part of padding. */
  paddingBytes: usize = 0;
}

export const NO_ESCAPES: i32 = -1;
/** A block cannot end inside a series, so these bound its links and its bytes. */
export const MOST_IN_SERIES: i32 = 1024;
export const LONGEST_SERIES: usize = 131_072;
export const MOST_JSON_DEPTH: i32 = 256;
export const LONGEST_JSON_TOKEN: usize = 4_194_304;
export const MOST_JSON_EVENTS: i32 = 2048;
export const JSON_NAME_SLOT_COUNT: i32 = 1024;

// These lie in MESSAGES of layout.ts, and last only while one piece of input is parsed.
export const JSON_RUN: usize = 1_048_576;
export const JSON_LEVELS: usize = JSON_RUN + 1024;
export const JSON_NAME_SLOTS: usize = JSON_LEVELS + 4096;
export const JSON_EVENTS: usize = JSON_NAME_SLOTS + 16384;
