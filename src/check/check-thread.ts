// The second pass costs as much as the first, so for a large file it runs on another thread, which reads the output
// back from the disk. It may lag behind, since the file does not get its name before the pass has ended.

import { readSync } from 'node:fs';
import type { MessagePort } from 'node:worker_threads';
import { errorFrom, fileError, type Problem, problemFrom } from '../errors.js';
import { startThread } from '../threads.js';
import { Checksums } from './checksums.js';
import { SecondPass, type SignedDocument, verifyingJobOf } from './second-pass.js';
import { selfCheckFailure } from './self-check.js';

/** How far the output has been written, and what the signing pass has learnt since its last order. */
interface Order {
  readonly document: SignedDocument | undefined;
  readonly descriptor: number;
  readonly length: number;
  readonly encoding: string | undefined;
  readonly excused: readonly number[];
  /** The last order has the checksums. */
  readonly expected: Int32Array | undefined;
}

const CHUNK_SIZE = 128 * 1024;

export class CheckThread {
  private document: SignedDocument | undefined;
  private length = 0;
  private sentLength = 0;
  private hasVerdict = false;
  private failure: unknown;
  private wake: (() => void) | undefined;

  /** `port` leads to `serveCheck`. `descriptor` gives that of the output's file, once something has been written. */
  constructor(
    private readonly port: MessagePort,
    private readonly descriptor: () => number,
    readonly close: () => void,
  ) {
    port.on('message', (problem: Problem | undefined) => this.settle(problem && errorFrom(problem)));
  }

  static start(descriptor: () => number): CheckThread {
    const { port1, port2 } = new (process.getBuiltinModule('node:worker_threads').MessageChannel)();
    const thread = startThread({ task: 'check', port: port2 });
    const check = new CheckThread(port1, descriptor, () => {
      port1.close();
      void thread.terminate();
    });
    thread.on('error', (error) => check.settle(error));
    return check;
  }

  /** Notes a block that is about to be written. */
  add(block: Buffer, document: SignedDocument): void {
    this.length += block.length;
    this.document ??= document;
  }

  /** Call it once the blocks so far are in the file. It empties `excused`, and throws what the thread has found. */
  follow(encoding: string | undefined, excused: Set<number>, expected?: Checksums): void {
    const { length, sentLength } = this;
    if (this.failure) throw this.failure;
    if (length === sentLength && !expected) return;
    this.port.postMessage({
      document: sentLength === 0 ? this.document : undefined,
      descriptor: this.descriptor(),
      length,
      encoding,
      excused: [...excused],
      expected: expected?.state,
    } satisfies Order);
    this.sentLength = length;
    excused.clear();
  }

  async finish(encoding: string | undefined, excused: Set<number>, expected: Checksums): Promise<void> {
    if (this.length === 0) return;
    this.follow(encoding, excused, expected);
    if (!this.hasVerdict) await new Promise<void>((resolve) => (this.wake = resolve));
    if (this.failure) throw this.failure;
  }

  private settle(failure: unknown): void {
    this.failure ??= failure;
    this.hasVerdict = true;
    this.wake?.();
  }
}

/** The other thread's side. It answers once: with the first problem that it finds, or else with nothing at the end. */
export function serveCheck(port: MessagePort): void {
  const chunk = Buffer.allocUnsafe(CHUNK_SIZE);
  const excused = new Set<number>();
  let signed: SignedDocument;
  let pass: SecondPass | undefined;
  let position = 0;

  function read(descriptor: number, length: number): Buffer {
    let count: number;
    try {
      count = readSync(descriptor, chunk, 0, Math.min(length - position, CHUNK_SIZE), position);
    } catch (error) {
      throw fileError(error, 'write', signed.info.file ?? '');
    }
    if (count === 0) throw selfCheckFailure('the file is shorter than what was written', signed.info);
    position += count;
    return chunk.subarray(0, count);
  }

  port.on('message', function obey({ document, descriptor, length, encoding, expected, ...order }: Order) {
    try {
      signed ??= document!;
      pass ??= new SecondPass(signed, excused, verifyingJobOf(signed));
      for (const ordinal of order.excused) excused.add(ordinal);
      while (position < length) pass.check(read(descriptor, length), encoding);
      if (!expected) return;
      pass.finish(new Checksums(expected));
      port.postMessage(undefined);
    } catch (error) {
      port.postMessage(problemFrom(error));
      port.off('message', obey);
    }
  });
}
