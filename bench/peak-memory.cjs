// Preloaded into a process to report its peak resident memory, threads included.
const { existsSync, readFileSync, writeSync } = require('node:fs');

const STATUS = '/proc/self/status';

// On Linux, maxRSS would include the peak of the process that this one was forked from.
process.on('exit', () => {
  const own = existsSync(STATUS) && /VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, 'latin1'))?.[1];
  writeSync(2, `peak KiB ${own || process.resourceUsage().maxRSS}\n`);
});
