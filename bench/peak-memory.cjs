// Preloaded into a process to report its peak resident memory, threads included.
process.on('exit', () => require('node:fs').writeSync(2, `peak KiB ${process.resourceUsage().maxRSS}\n`));
