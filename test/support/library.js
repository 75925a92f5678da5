import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { createSigner } from '../../src/index.js';
import { BASE, KEY, NOW } from './oracle.js';

export const SEEDED = { seed: 20_270_115, numRuns: 200 };

export const signerWith = (options) => createSigner({ key: KEY, now: NOW, base: BASE, ...options });

/** Signs chunks through a stream, and gives the bytes that come out. */
export function signChunks(chunks, options, streamOptions) {
  return buffer(
    Readable.from(chunks.map((chunk) => Buffer.from(chunk))).pipe(signerWith(options).signStream(streamOptions)),
  );
}

/** The signed text and the summary, with bad items left as they are. */
export function signKeepingGoing(text, options) {
  let summary;
  const onSummary = (given) => {
    summary = given;
  };
  const output = signerWith(options).signText(text, { keepGoing: true, onSummary });
  return { output, ...summary };
}

export function errorOf(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown');
}

export function cutAt(bytes, cuts) {
  const points = [0, ...cuts.map((cut) => cut % (bytes.length + 1)).sort((a, b) => a - b), bytes.length];
  return points.slice(1).map((end, index) => bytes.subarray(points[index], end));
}
