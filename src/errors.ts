/** Why a CDN would refuse a link. */
export type VerdictCode = 'unsigned' | 'malformed' | 'expired' | 'expiring' | 'mismatch' | 'unsafe';

/** Stable names for what can go wrong. docs/errors.md explains each. */
export type ErrorCode =
  | VerdictCode
  | 'usage'
  | 'no-key'
  | 'io'
  | 'bucket'
  | 'unreadable'
  | 'changed'
  | 'aborted'
  | 'unknown-format'
  | 'encoding'
  | 'syntax'
  | 'incomplete'
  | 'limit'
  | 'unsupported'
  | 'archive'
  | 'no-links'
  | 'no-base'
  | 'many-hosts'
  | 'foreign-host'
  | 'variable'
  | 'bad-ttl'
  | 'bad-expiry'
  | 'strict'
  | 'self-check'
  | 'refused'
  | 'not-found'
  | 'redirect'
  | 'http-error'
  | 'network';

export interface Place {
  readonly file?: string | undefined;
  /** In a workbook, the row. */
  readonly line?: number | undefined;
  /** Only in a workbook: a sheet's name, or that of another part, and a cell such as `C7`. */
  readonly sheet?: string | undefined;
  readonly cell?: string | undefined;
}

/** Just the place. Only one in a workbook has `sheet` and `cell`. */
export function placeOf({ file, line, sheet, cell }: Place): Place {
  return sheet === undefined ? { file, line } : { file, line, sheet, cell };
}

/** Something wrong with a link or an input. `message` says what, and what to do. */
export interface Problem extends Place {
  readonly code: ErrorCode;
  readonly message: string;
}

/** The one error that linkseal throws. */
export class LinksealError extends Error {
  override readonly name = 'LinksealError';
  readonly code: ErrorCode;
  readonly file: string | undefined;
  readonly line: number | undefined;
  declare readonly sheet?: string | undefined;
  declare readonly cell?: string | undefined;
  /** @internal The message without its place. */
  readonly reason: string;

  constructor(code: ErrorCode, reason: string, place: Place = {}) {
    const where = describePlace(place);
    super(where ? `${where}: ${reason}` : reason);
    this.code = code;
    this.file = place.file;
    this.line = place.line;
    if (place.sheet !== undefined) Object.assign(this, placeOf(place));
    this.reason = reason;
  }
}

export function describePlace({ file, line, sheet, cell }: Place): string {
  if (sheet !== undefined) return `${file === undefined ? '' : `${file}:`}${sheet}${cell ? `!${cell}` : ''}`;
  if (line === undefined) return file ?? '';
  return file === undefined ? `line ${line}` : `${file}:${line}`;
}

export function errorFrom(problem: Problem): LinksealError {
  return new LinksealError(problem.code, problem.message, problem);
}

/** Our own errors become problems; anything else is a bug and is thrown on. */
export function problemFrom(error: unknown, place: Place = {}): Problem {
  if (!(error instanceof LinksealError)) throw error;
  const { file = place.file, line = place.line, code, reason } = error;
  return { ...placeOf(error), file, line, code, message: reason };
}

const LONGEST_QUOTATION = 120;

/** A piece of the user's input, short and harmless enough to stand in a message. */
export function quote(text: string): string {
  const shown = text.length > LONGEST_QUOTATION ? `${text.slice(0, LONGEST_QUOTATION)}…` : text;
  // A copy, as a slice would keep all of a huge input alive for as long as the message.
  return `"${printable(Buffer.from(shown).toString())}"`;
}

/** Spells out the characters that could move a terminal's cursor or reorder its text. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

const FILE_FAULTS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file or folder; check the path',
  ENOTDIR: 'a part of its path is not a folder; check the path',
  EEXIST: 'a file stands where a folder is needed; check the path',
  EISDIR: 'it is a folder; name a file',
  ELOOP: 'its symbolic links form a loop; mend them',
  ENAMETOOLONG: 'its name is too long; shorten it',
  EILSEQ: 'its name is not UTF-8; rename it, for instance with convmv',
  EACCES: 'permission is denied; check its owner and mode',
  EPERM: 'permission is denied; check its owner and mode',
  EROFS: 'the file system is read-only; write elsewhere with -o',
  ENOSPC: 'the disk is full, so the run stops here; free some space and run again',
  EDQUOT: 'the disk quota is used up, so the run stops here; free some space and run again',
  EFBIG: 'the file would be too large; raise the limit on file size',
  EMFILE: 'too many files are open; lower --jobs',
};

export function isReadFailure({ code }: Problem): boolean {
  return code === 'unreadable' || code === 'io' || code === 'changed';
}

/** Whether the problem is one that every later file of the run would have too. */
export function isOutOfSpace({ code, message }: Problem): boolean {
  return code === 'io' && [FILE_FAULTS.ENOSPC!, FILE_FAULTS.EDQUOT!].some((fault) => message.endsWith(fault));
}

/** The operating system's error as one of ours. Anything else passes unchanged. */
export function fileError(error: unknown, action: 'read' | 'write', file: string): unknown {
  if (error instanceof LinksealError || !(error instanceof Error) || !('code' in error)) return error;
  // A listing gives a name that is not UTF-8 with U+FFFD in it, and no file goes by that name.
  const code = error.code === 'ENOENT' && file.includes('\ufffd') ? 'EILSEQ' : String(error.code);
  const fault = FILE_FAULTS[code] ?? `the system answered ${code}`;
  return new LinksealError('io', `cannot ${action} it: ${fault}`, { file });
}

/** The result of `work`, or nothing if it throws a LinksealError. */
export function unlessRefused<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof LinksealError) return undefined;
    throw error;
  }
}
