const FLAGS = [
  // Code that runs once a file grows hot just as a tree is finished, and compiling it takes the core that a worker
  // needs. Waiting longer to compile gains 23% on 2,000 files.
  '--interrupt-budget=2000000',
  // For the same reason, the kernel is compiled in less time.
  '--no-wasm-loop-unrolling',
  // Little outlives one file, yet V8 would grow its young generation to 32 MB over a long run.
  '--semi-space-growth-factor=1',
  '--heap-growing-percent=20',
].join(' ');

/** This changes the whole process, so the library leaves it alone. */
export function tuneForManyFiles(): void {
  // The flags belong to Node 20's V8; later ones count differently.
  if (!process.versions.v8.startsWith('11.')) return;
  const setFlags = (): void => process.getBuiltinModule('node:v8').setFlagsFromString(FLAGS);
  setFlags();
  // V8 resets the growth factor whenever a thread starts.
  process.on('worker', (worker) => worker.once('online', setFlags));
}
