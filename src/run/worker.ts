// The entry point of every worker thread. One that is given a port helps with a single document. Any other answers
// each batch of files with its result, in the order in which they came.

import { parentPort } from 'node:worker_threads';
import { serveCheck } from '../check/check-thread.js';
import { type Command, createJob, type Settings } from '../pipeline/job.js';
import { serveTasks } from '../pipeline/token-threads.js';
import { openDisk } from '../storage/disk.js';
import type { WriteOptions } from '../storage/storage.js';
import type { PortTask } from '../threads.js';
import { type Batch, processBatch } from './batch.js';
import type { DocumentOptions } from './document.js';

export interface WorkerSetup extends Pick<DocumentOptions, 'notePlaylists' | 'knownPaths'> {
  readonly command: Command;
  readonly settings: Settings;
  readonly writing: WriteOptions;
}

export type WorkerMessage = PortTask | WorkerSetup | Batch | 'stop';

const port = parentPort!;
const stop = new AbortController();
let options: DocumentOptions;
let queue = Promise.resolve();

port.on('message', (message: WorkerMessage) => {
  if (message === 'stop') {
    stop.abort();
  } else if ('port' in message) {
    (message.task === 'check' ? serveCheck : serveTasks)(message.port);
  } else if ('command' in message) {
    const { command, settings, writing, ...rest } = message;
    options = { ...rest, job: createJob(command, settings), storage: openDisk(writing), signal: stop.signal };
  } else {
    queue = queue.then(async () => port.postMessage(await processBatch(message, options)));
    // Only a bug gets here. Thrown outside a promise, it ends the thread whatever Node does with rejections.
    queue.catch((error) =>
      setImmediate(() => {
        throw error;
      }),
    );
  }
});
