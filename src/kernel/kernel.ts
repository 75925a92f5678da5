/** The few operations that all byte work is made of. Every argument is an address in `buffer`. */
export interface Kernel {
  readonly buffer: ArrayBuffer;
  /** The first byte in [from, to) that is in the set (see ByteSet), or `to`. */
  find(set: number, from: number, to: number): number;
  /** Copies [from, to) to `target` and returns the copy's end. May overwrite COPY_OVERRUN bytes after it. */
  copy(target: number, from: number, to: number): number;
  /** 1 if the two ranges hold the same bytes, else 0. */
  equal(left: number, right: number, length: number): number;
  /** For each job (message start, message length, target), writes the MD5 in hex at the target. */
  md5(jobs: number, count: number): void;
  /** Only the SIMD kernel has these. Without them, every link goes through the general rule. */
  readonly shortcuts?: Shortcuts;
}

/**
 * Filling the link table (see segment-run.ts), and the steps of applying a stencil to it (see stencil.ts).
 * Texts are forms,
 * `room` is space for messages, and `free` is space for results, whose new start is returned.
 */
export interface Shortcuts {
  readSegments(run: number, to: number, kind: number, rows: number, first: number, capacity: number): number;
  /** Selects the unclaimed rows that fit. The other steps work on this selection. */
  select(
    rows: number,
    count: number,
    kind: number,
    ttl: number,
    expires: number,
    before: number,
    after: number,
    firstReserved: number,
    secondReserved: number,
    special: number,
    flags: number,
    free: number,
  ): number;
  /** Keeps those whose hash is that of their message. */
  prove(messageBefore: number, messageAfter: number, hashOffset: number, room: number): void;
  /** Writes each anew, with the hash of its message. */
  rewrite(
    before: number,
    after: number,
    messageBefore: number,
    messageAfter: number,
    hashOffset: number,
    room: number,
    free: number,
  ): number;
  /** Marks them as claimed, and returns how many they are. */
  claim(mark: number): number;
  /** Copies input from `copied` to `target` with the rows [first, last) replaced, and returns the copy's end. */
  splice(rows: number, first: number, last: number, copied: number, target: number): number;
}

/** The kernel's own data lies below this address. */
export const FIRST_FREE_ADDRESS = 128 * 1024;
/**
 * Fixed, so that views never detach. Pages that are never touched cost nothing,
 * but past 64 MiB V8 collects garbage at once, which adds a tenth to start-up.
 */
export const MEMORY_SIZE = 51 * 1024 * 1024;

export const COPY_OVERRUN = 32;
export const WORDS_PER_JOB = 3;
/** Room that `md5` needs after each message. */
export const PADDING_ROOM = 80;
export const HEX_DIGEST_LENGTH = 32;
