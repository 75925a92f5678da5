// What the kernel and formats/xml/ agree on. Both compilers read this file, as they do layout.ts.

/**
 * A stretch of an item's markup, and the value after it. Steps form a tree at MESSAGES, whose root is the first.
 * Each is followed by the bytes of its markup, filled up to whole Steps, and is named by its index.
 */
export class Step {
  length: i32 = 0;
  lineEnds: i32 = 0;
  /** A ValueRule. */
  rule: i32 = 0;
  /** The byte that ends the value: a quote, `<` after text, or `]` after the text of a CDATA section. */
  delimiter: i32 = 0;
  /** The Kind of a link, or the place of a number in its item's record. */
  kind: i32 = 0;
  /** The first of the Steps that may follow the value, or NO_STEP if the item ends with this markup. */
  next: i32 = 0;
  /** The Step to try if the markup is not this one's, or NO_STEP. */
  alternative: i32 = 0;
}

export const NO_STEP: i32 = 0;

/** What a value must be like for the kernel to read it. */
export enum ValueRule {
  anything = 0,
  noUrl = 1,
  notBlank = 2,
  /** It is a link that stands letter for letter, but for any `&amp;`. */
  link = 4,
  /** With `link`: it cannot be a file's name with `#` or `?` in it. */
  unambiguous = 8,
  /** With `link`: it has no `#`, `?` or `%`. */
  literal = 16,
  /** It is all digits, and goes into its item's record. */
  number = 32,
  /** With `number`. */
  notZero = 64,
}

/** Where a parser stands, before and after a run of items. */
export class ItemRun {
  at: usize = 0;
  line: i32 = 0;
  /** The bytes before this are known to be sound UTF-8. */
  soundEnd: usize = 0;
  /** A link of the run has an `&amp;`. */
  hasEscapes: i32 = 0;
  /** Where the next record goes. Each item that has a number gets one. */
  recordsEnd: usize = 0;
}

/** A record is this many 64-bit integers. Those that its item lacks are the least that there is. */
export const NUMBERS_IN_RECORD: i32 = 4;

/** Segments of one duration, back to back, are this many 64-bit floats: a number, a time, the duration and a count. */
export const SEGMENT_VALUE_COUNT: i32 = 4;

/** Segments whose elements are to be written. Each has one link. */
export class SegmentRun {
  /** Where the next element goes. */
  at: usize = 0;
  /** TemplateParts. A field is the complement of a value's place plus SEGMENT_VALUE_COUNT times its least width. */
  template: usize = 0;
  bytesBeforeLink: usize = 0;
  bytesAfterLink: usize = 0;
  /** The stretches that are left. The kernel moves the first on, segment by segment. */
  values: usize = 0;
  valuesEnd: usize = 0;
  kind: i32 = 0;
  line: i32 = 0;
}
