// The kernel is not public, so the core suite bundles these from source.
export { batchQueue, messages } from '../src/kernel/md5-queue.js';
export { input, output, textAt } from '../src/kernel/memory.js';
