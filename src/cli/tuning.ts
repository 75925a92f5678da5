// V8's flags change the whole process, so only the command sets them.

/**
 * Code that runs once a file grows hot just as a tree is finished, and compiling it takes the core that a worker
 * needs. Waiting longer to compile gains 23% on 2,000 files.
 */
const LATE_COMPILING = '--interrupt-budget=2000000';
/** For the same reason, the kernel is compiled in less time, and a thread collects its young garbage alone. */
const NO_HELPERS = ['--no-wasm-loop-unrolling', '--no-parallel-scavenge'];
const SLOW_GROWTH = '--heap-growing-percent=20';
/** Little outlives one file or batch, yet V8 would grow its young generation to 32 MB over a long run. */
const NO_YOUNG_GROWTH = '--semi-space-growth-factor=1';
/** A run that lasts longer has a large listing, and time to spare for collecting garbage. */
const LONG_RUN_MILLISECONDS = 1000;

export function tuneForManyFiles(hasSpareCore: boolean): void {
  setFlags([NO_YOUNG_GROWTH, SLOW_GROWTH, ...(hasSpareCore ? [] : [LATE_COMPILING, ...NO_HELPERS])]);
  // This saves a few megabytes more on 20,000 files.
  setTimeout(() => setFlags(['--optimize-for-size']), LONG_RUN_MILLISECONDS).unref();
}

/** Code that runs once a batch is no more worth compiling than code that runs once a file. */
export function tuneForLargeFile(): void {
  setFlags([LATE_COMPILING]);
}

/** Dozens of requests are under way, and a small young generation would pass them all on to the old one. */
export function tuneForBuckets(): void {
  setFlags([SLOW_GROWTH]);
}

/** A token that is computed on strings leaves garbage for each link. */
export function tuneForComputedTokens(): void {
  setFlags([NO_YOUNG_GROWTH, SLOW_GROWTH]);
}

function setFlags(flags: readonly string[]): void {
  // The flags belong to Node 20's V8; later ones count differently.
  if (!process.versions.v8.startsWith('11.')) return;
  const set = (): void => process.getBuiltinModule('node:v8').setFlagsFromString(flags.join(' '));
  set();
  // V8 resets the growth factor whenever a thread starts.
  process.on('worker', (worker) => worker.once('online', set));
}
