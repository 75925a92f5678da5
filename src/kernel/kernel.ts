import type { JsonStop } from './json-layout.js';
import type { Algorithm, PathFault, TokenState } from './layout.js';

/**
 * The routines in assembly/. Bytes are named by their addresses in the workspace, and a function that writes text
 * returns its end. The stages work on the rows of the Batch, and on those of the TokenForm's site where they use it.
 */
export interface Kernel {
  /** The first byte in [from, to) that is in the set (see ByteSet), or `to`. */
  find(set: number, from: number, to: number): number;
  /** The same for one ASCII byte, which is quicker. */
  findByte(byte: number, from: number, to: number): number;
  /** May overwrite COPY_OVERRUN bytes after the copy. */
  copy(target: number, from: number, to: number): number;
  /** 1 if the two ranges hold the same bytes, else 0. */
  equal(left: number, right: number, length: number): number;
  percentEncode(target: number, from: number, to: number, keepsEscapes: boolean): number;
  /** Copies text as UTF-8, by the table at CHARACTERS. Returns 0 if that lacks the character at `unknownCharacter`. */
  putAsUtf8(target: number, from: number, to: number): number;
  unknownCharacter(): number;
  /** Notes that [from, to) starts with a character of `length` bytes that has this UTF-16 code. */
  addCharacter(from: number, to: number, length: number, code: number): void;
  /** Sets how messages are hashed from now on. `key` is an HMAC's, filled up to HMAC_KEY_SIZE. */
  useAlgorithm(algorithm: Algorithm, key: number): void;
  /** Writes the hex digests of up to MOST_ROWS texts, each given by its start and end. */
  hashTexts(ranges: number, count: number, target: number): void;

  /** Adds a row for each link in the ordinary lines at the LineRun, from the row `first` on. Returns the table's length. */
  readLines(to: number, baseId: number, first: number): number;
  /** The same for the ordinary cues of a thumbnail track. */
  readCues(to: number, baseId: number, first: number): number;
  /** The end of the first `count` lines in [from, to), or 0 if there are fewer. */
  endOfLines(from: number, to: number, count: number): number;
  /** Like `readLines`, for the links of a catalog's ordinary rows, at the RowRun. */
  readRows(to: number, kind: number, baseId: number, first: number): number;
  /** The milliseconds in the duration that starts an `#EXTINF`'s value. */
  durationAt(from: number, to: number): number;
  /** The place of a name in a NameTable, or -1. */
  indexOfName(table: number, from: number, to: number): number;

  /** Adds a row's cells to the CellRun at `run`, up to its end or a doubtful one. Returns where the last ends. */
  readCells(run: number, from: number, to: number, delimiter: number, hasFalseBars: number): number;
  /** The address after `http://` or `https://`, or `start` if neither stands there. */
  afterProtocol(start: number, end: number): number;
  /** Each is 1 if the entry is plainly one link of that sort from end to end, else 0. */
  isOrdinaryEntry(start: number, end: number, isLiteral: boolean): number;
  isOrdinaryPath(start: number, end: number): number;
  /** 1 if the text ends in a name, a dot, and two to five letters or digits. */
  endsInExtension(start: number, end: number): number;

  /** Moves the JsonRun (json-layout.ts) past whole tokens, and adds their events. */
  parseJson(to: number, isLast: number, isDoubleByte: number): JsonStop;
  /** The end of the series of link events that the event `first` starts. */
  endOfSeries(first: number): number;
  /** Like `readRows`, for the ordinary links of the JsonSeriesRun at `run`. */
  readSeries(run: number, to: number, kind: number, baseId: number, first: number): number;
  /** Copies a link without JSON's escapes. Returns 0 if its JsonHabits could not restore them. */
  unescapeLink(target: number, from: number, to: number): number;
  /** The JsonHabits of the link that was last unescaped. */
  habitsOfLink(): number;

  /** Adds the links of the XML items at the ItemRun (xml-layout.ts) that match the Steps. Returns the table's length. */
  readItems(to: number, baseId: number, first: number): number;
  /** Writes the elements of the SegmentRun (xml-layout.ts), until the table has `last` rows. Returns its length. */
  writeSegments(baseId: number, first: number, last: number): number;
  /** Copies a link whose only escape is `&amp;`, without it. */
  unescapeAmpersands(target: number, from: number, to: number): number;
  /** Does so for the rows [first, last) that need it, whose text then lies at `target`. */
  unescapeRows(target: number, first: number, last: number): number;

  /** Makes a Batch of as many of the rows [first, last) as fit with `tokenRoom` for each, and resolves them. */
  resolve(first: number, last: number, tokenRoom: number): void;
  /** Writes the expiries of rows whose TTL `ttlAt` knows, from `first` on. Returns the first row with another lifetime. */
  addKnownTtls(site: number, now: number, latest: number, first: number): number;
  /** The seconds in a text that is all digits, or has been remembered; else 0. */
  ttlAt(from: number, to: number): number;
  rememberTtl(from: number, to: number, seconds: number): void;
  forgetTtls(): void;
  /** Gives `usual` to the site's rows, but for those whose expiry was just written, and rounds each up to a `step`. */
  fillExpiries(site: number, areWritten: boolean, usual: number, edgeTtl: number, step: number): void;
  /** 1 if the text has `token=`, as every computed token in a path does. */
  namesToken(from: number, to: number): number;
  /** Returns how many rows have any sign of a token. */
  readTokens(): number;
  /** Returns how many well-formed tokens are still unproven. */
  proveTokens(message: number, key: number): number;
  /** Gives their rows the RowFlag, and returns how many were removed. */
  removeTokens(least: TokenState, flag: number): number;
  copyExpiries(site: number, column: number): void;
  /** Leaves `current` only the rows whose OLD_EXPIRIES are as wanted, or are earlier and after `latestDue`. */
  keepUndue(site: number, latestDue: number): void;
  /** 1 if signing would change one of the site's links. */
  hasDueLink(site: number): number;
  /** Gives each row a token that spells only its time in a column of expiries. */
  giveBlanks(site: number, expiries: number, isInPath: boolean): void;
  /** Returns the length of the longest new link. */
  signLinks(message: number, token: number): number;
  /** The same with tokens that the rows have been given. */
  placeTokens(site: number): number;
  /** Only of the rows that have these RowFlags. */
  stripLinks(flags: number): void;
  /** Escapes each byte of the set in the new links of the rows [first, last). See ESCAPE_SIZE for the table. */
  escapeNewLinks(first: number, last: number, set: number, escapes: number): void;
  /** Copies the input [from, to) with the new links of the rows [first, last) in place of the old. */
  splice(target: number, from: number, to: number, first: number, last: number): number;

  /** Fills in the Batch's figures on the links that have passed, and returns their earliest expiry. */
  summarise(): number;
  /** Each gives the first such row from `first` on, or the Batch's end. */
  nextRefused(site: number, now: number, first: number): number;
  nextObstructed(site: number, first: number): number;
  nextUnsampled(first: number): number;

  /** The colon of the first thing in [from, to) that could be a URL, or `to`. */
  findUrl(from: number, to: number): number;
  /** Has `findUrl` pass over the URLs that begin like the one with this colon, until they are forgotten. */
  noteForeignUrl(colon: number, to: number): void;
  forgetForeignUrls(): void;
  /** The first row from `first` on that has one before it, counting from `from`; else the Batch's end. */
  findUrlBetweenLinks(from: number, first: number): number;

  fingerprintLinks(): void;
  /** Adds the links that have passed, and the bytes from `from` up to the last. Returns where that link ends. */
  addLinksToChecksums(from: number): number;
  addToChecksum(from: number, to: number): void;
}

/** What the resolve stage leaves to TypeScript. Each may fail its row. */
export interface ResolveCallbacks {
  /** Resolves a prefix that the kernel has not met, and returns the index of its UrlPrefix, or 0. */
  addPrefix(row: number, from: number, to: number): number;
  /** Writes a path as UTF-8 at MESSAGES, and returns its end, or 0. */
  toUtf8(row: number, from: number, to: number): number;
  refuse(row: number, fault: PathFault): void;
}
