/** The few operations that all byte work is made of. Every argument is an address in `buffer`. */
export interface Kernel {
  readonly buffer: ArrayBuffer;
  /** The first byte in [from, to) that is in the set (see ByteSet), or `to`. */
  find(set: number, from: number, to: number): number;
  /** Copies [from, to) to `target` and returns the copy's end. May overwrite 32 bytes after it. */
  copy(target: number, from: number, to: number): number;
  /** 1 if the two ranges hold the same bytes, else 0. */
  equal(left: number, right: number, length: number): number;
  /** For each job (message start, message length, target), writes the MD5 in hex at the target. */
  md5(jobs: number, count: number): void;
}

/** The kernel's own data lies below this address. */
export const FIRST_FREE_ADDRESS = 64 * 1024;
/** Fixed, so that views never detach. Pages that are never touched cost nothing. */
export const MEMORY_SIZE = 128 * 1024 * 1024;

export const WORDS_PER_JOB = 3;
/** Room that `md5` needs after each message. */
export const PADDING_ROOM = 80;
export const HEX_DIGEST_LENGTH = 32;
